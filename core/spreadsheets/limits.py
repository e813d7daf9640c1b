"""A file that is too large is refused before it is parsed, which could take all the memory there is."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from core.formats import number
from core.spreadsheets.problems import TableError

MEGABYTE = 1024 * 1024
MAX_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_ROWS = 1_000_000
# The parser holds a sheet as a full rectangle, however few of its cells are filled.
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384
# Titles and the header.
OTHER_ROWS = 40
FILLED_LINE = re.compile(r'[^\s;,|"][^\r\n]*')
FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^>/]*><(?!/)""")
REPEATED_ROW = re.compile(
    rb'number-rows-repeated="(\d{1,12})"[^>]*>(?:<[^>]*/>){0,20}<[^>]*office:value-type'
)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        message = _("The file is larger than the limit of %(limit)s MB. Split it into several files.")
        raise TableError(message % {"limit": MAX_BYTES // MEGABYTE})


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        message = _("The file has more than the limit of %(limit)s rows. Split it into several files.")
        raise TableError(message % {"limit": number(MAX_ROWS)})


def check_lines(text: str) -> None:
    """A spreadsheet may save a million blank lines under fifty rows."""
    lines = max(text.count("\n"), text.count("\r") // (2 if "\r\r\n" in text else 1))
    check_rows(lines // 2)
    if lines > MAX_ROWS and next(islice(FILLED_LINE.finditer(text), MAX_ROWS + 1, None), None):
        check_rows(lines)


def check_width(cells: int) -> None:
    if cells > MAX_COLUMNS:
        raise TableError(
            _("The file has more than the limit of %(limit)s columns.") % {"limit": number(MAX_COLUMNS)}
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        message = _("The file has more than the limit of %(limit)s cells. Split it into several files.")
        raise TableError(message % {"limit": number(MAX_CELLS)})


def check_workbook(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        unpacked = 0
        _check_unpacked(sum(member.file_size for member in members))
        for member in members:
            # An archive may understate it, and Python would stop there where the parser goes on.
            member.file_size = MAX_UNPACKED_BYTES + 1
            rows = 0
            for piece in pieces_of(archive, member):
                _check_unpacked(unpacked := unpacked + len(piece))
                if b"row>" in piece:
                    rows += piece.count(b"</c></row>")
                    rows += (
                        sum(map(int, REPEATED_ROW.findall(piece))) if member.filename == "content.xml" else 0
                    )
                check_rows(rows - OTHER_ROWS)
        sheets = [member for member in members if re.search(r"worksheets/[^/]*\.xml$", member.filename)]
        # Every sheet is held in memory at once.
        check_cells(sum(_checked_extent(pieces_of(archive, sheet)) for sheet in sheets))


def pieces_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with archive.open(member) as file:
        yield from iter(lambda: file.read(4 * MEGABYTE), b"")


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        message = _("The workbook unpacks to more than the limit of %(limit)s MB.")
        raise TableError(message % {"limit": MAX_UNPACKED_BYTES // MEGABYTE})


def column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _checked_extent(pieces: Iterator[bytes]) -> int:
    column = b"A"
    row = 0
    tail = b""
    for piece in pieces:
        if cells := FILLED_CELL.findall(tail + piece):
            column = max({column, *(letters for letters, _row in cells)}, key=lambda name: (len(name), name))
            row = max(row, *(int(digits) for _letters, digits in cells))
        tail = piece[-200:]
        if row * column_number(column) > MAX_CELLS:
            message = _(
                "A sheet reaches column %(column)s and row %(row)s, which is past the limit of %(limit)s "
                "cells. Clear its stray cells, or split it."
            )
            raise TableError(message % {"column": column.decode(), "row": row, "limit": number(MAX_CELLS)})
    return row * column_number(column)
