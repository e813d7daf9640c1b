"""The cells of a workbook that hold an error such as #REF!, which python-calamine gives as empty."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from core.spreadsheets import limits

# By row and column, both counted from 0.
Errors = dict[tuple[int, int], str]

ERROR_CELL = re.compile(
    rb"""<(?:\w+:)?c(?=\s)(?=[^>]*\st=["']e["'])[^>]*?\sr=["']([A-Z]{1,3})(\d{1,7})["'][^>]*(?<!/)>"""
    rb"""(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?v>(#[^<]{1,20})<"""
)
# A cell with the longest formula that Excel takes fits in this.
OVERLAP_BYTES = 64 * 1024
ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
ODS_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def errors_by_sheet(content: bytes) -> dict[str, Errors]:
    """For XLSX and ODS."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _ods_errors(archive)
        return {name: _xlsx_errors(archive, path) for name, path in _xlsx_sheets(archive)}


def _xlsx_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    members = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
        return
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        relation = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        path = posixpath.normpath(posixpath.join("/xl", targets.get(relation, ""))).lstrip("/")
        if path in members:
            yield sheet.get("name", ""), path


def _xlsx_errors(archive: zipfile.ZipFile, path: str) -> Errors:
    errors: Errors = {}
    tail = b""
    for piece in limits.pieces_of(archive, archive.getinfo(path)):
        text = tail + piece
        if b't="e"' in text or b"t='e'" in text:
            for letters, row, error in ERROR_CELL.findall(text):
                errors[int(row) - 1, limits.column_number(letters) - 1] = error.decode(errors="replace")
        tail = piece[-OVERLAP_BYTES:]
    return errors


def _ods_errors(archive: zipfile.ZipFile) -> dict[str, Errors]:
    member = archive.getinfo("content.xml")
    if not any(b'value-type="error"' in piece for piece in limits.pieces_of(archive, member)):
        return {}
    by_sheet: dict[str, Errors] = {}
    errors: Errors = {}
    row = 0
    with archive.open(member) as file:
        for _event, element in ElementTree.iterparse(file):
            if element.tag == f"{ODS_TABLE}table-row":
                errors |= {(row, column): error for column, error in _errors_in_row(element)}
                row += int(element.get(f"{ODS_TABLE}number-rows-repeated", 1))
                element.clear()
            elif element.tag == f"{ODS_TABLE}table":
                by_sheet[element.get(f"{ODS_TABLE}name", "")] = errors
                errors = {}
                row = 0
    return by_sheet


def _errors_in_row(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    column = 0
    for cell in row:
        if cell.get(ODS_VALUE_TYPE) == "error":
            yield column, "".join(cell.itertext()).strip()
        column += int(cell.get(f"{ODS_TABLE}number-columns-repeated", 1))
