"""From a file's bytes to grids of cells. Formats are told apart by content, never by name."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from core.spreadsheets import limits
from core.spreadsheets.cells import Cell, is_empty
from core.spreadsheets.error_cells import Errors, errors_by_sheet
from core.spreadsheets.problems import TableError

SEPARATORS = ";\t,|"
LEGACY_ENCODINGS = ["cp1252", "cp1256", "mac_roman"]
ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
TEXT_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
MARKDOWN_BOLD = re.compile(r"^\*\*(.*)\*\*$")
QUOTED_LINE = re.compile(r'"((?:[^"]|"")*)";*\s*')
LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[Cell]

    def __getitem__(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class MergedCell:
    """A cell that is merged across columns."""

    row: int
    first: int
    last: int


@dataclass(frozen=True)
class WorkbookSheet:
    name: str
    grid: list[Row]
    spans: Sequence[MergedCell] = ()
    separator = None

    @property
    def row_count(self) -> int:
        return len(self.grid)

    def rows(self) -> Iterator[Row]:
        return iter(self.grid)


@dataclass(frozen=True)
class TextSheet:
    """A text file as one separator would split it. The reading that gives the best header is kept."""

    lines: list[str]
    first_line: int
    separator: str
    name = None
    spans = ()

    @property
    def row_count(self) -> int:
        return len(self.lines)

    def rows(self) -> Iterator[Row]:
        for line, cells in self._records():
            if not all(map(is_empty, cells)):
                if self.separator == "|":
                    cells = [MARKDOWN_BOLD.sub(r"\1", cell.replace("<br>", " ").strip()) for cell in cells]
                yield Row(line, [cell.strip() for cell in cells])

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        done = self.first_line
        while done < len(self.lines):
            start = done
            rest = (self.lines[index] for index in range(start, len(self.lines)))
            reader = csv.reader(rest, delimiter=self.separator, skipinitialspace=True, strict=True)
            try:
                for cells in reader:
                    yield done + 1, cells
                    done = start + reader.line_num
            except csv.Error:
                # A stray quote must not swallow the rows after it: take this one line as it stands.
                cells = self.lines[done].split(self.separator)
                done += 1
                yield done, [re.sub(r'^\s*"([^"]*)"\s*$', r"\1", cell) for cell in cells]


Sheet = WorkbookSheet | TextSheet


def all_rows(sheet: Sheet) -> list[Row]:
    rows = list(islice(sheet.rows(), limits.MAX_ROWS + 2))
    limits.check_rows(len(rows) - 1)
    return rows


def read_sheets(content: bytes) -> list[Sheet]:
    limits.check_size(len(content))
    if content.startswith((ZIP_MARK, OLD_OFFICE_MARK)):
        return list(_workbook_sheets(content))
    text = _decode(content)
    limits.check_lines(text)
    # A file that is one endless line is refused on its start.
    _check_width(LINE.findall(text[: limits.MEGABYTE]))
    lines = LINE.findall(text) if text.strip(SEPARATORS + ' "\r\n') else []
    _check_width(lines)
    # Blank lines, of which a spreadsheet may save a million, take no room.
    if max(map(text.count, SEPARATORS)) + len(lines) > limits.MAX_CELLS:
        filled = [line for line in lines if line.strip(SEPARATORS + ' "\r\n')]
        limits.check_cells(max(sum(line.count(mark) + 1 for line in filled) for mark in SEPARATORS))
    lines = _unwrapped(lines)
    declared = re.match(r'"?sep=(.)"?\s*$', lines[0], re.IGNORECASE) if lines else None
    if declared and declared[1] in SEPARATORS:
        return [TextSheet(lines, 1, declared[1])]
    return [TextSheet(lines, 0, separator) for separator in SEPARATORS]


def _unwrapped(lines: list[str]) -> list[str]:
    """A spreadsheet that expects semicolons opens a file with commas as one column, and saves it so."""
    first = lines[:20]
    is_wrapped = [QUOTED_LINE.fullmatch(line) is not None or line.rstrip().endswith(";") for line in first]
    if (
        len(first) < 2
        or not all(is_wrapped)
        or first[0].count(",") < 2
        or ";" in first[0].rstrip().rstrip(";")
    ):
        return lines
    return [
        quoted[1].replace('""', '"') + "\n"
        if (quoted := QUOTED_LINE.fullmatch(line))
        else line.rstrip().rstrip(";") + "\n"
        for line in lines
    ]


def _check_width(lines: list[str]) -> None:
    limits.check_width(max(map(max(lines, key=len, default="").count, SEPARATORS)))


def _not_a_spreadsheet() -> TableError:
    return TableError(_("This is not a spreadsheet. Give a CSV, TSV, XLSX, XLS or ODS file."))


def _decode(content: bytes) -> str:
    if content.startswith(b"%PDF"):
        raise _not_a_spreadsheet()
    encoding = next((name for mark, name in TEXT_MARKS.items() if content.startswith(mark)), None)
    head = content[:4096]
    if encoding is None and head.count(0) > len(head) / 10:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise _not_a_spreadsheet() from None
        text = _decode_legacy(content)
    text = text.rstrip("\x00\x1a")
    if len(re.findall("[\x00-\x08\x0e-\x1f]", text[:4096])) > 2 + len(text[:4096]) / 50:
        raise _not_a_spreadsheet()
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise TableError(
            _("This is a web page or an XML file. Open it in a spreadsheet and save it as XLSX.")
        )
    return text.replace("\x00", "")


def _decode_legacy(content: bytes) -> str:
    from charset_normalizer import from_bytes

    mostly_utf8 = content.decode("utf-8-sig", errors="surrogateescape")
    limits.check_lines(mostly_utf8)
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\x80-\u07ff\u2010-\u20ff]", mostly_utf8)) >= len(stray.findall(mostly_utf8)):
        # A few bytes pasted in from a Windows program must not garble every other accent.
        return stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), mostly_utf8)
    # Only the words with an accent tell one code page from another; the rest would drown them.
    telling = b" ".join(
        re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", content[: limits.MEGABYTE])
    )
    usual = telling.decode("cp1252", errors="replace")
    if not re.search(r"[^ -~]{4}|[^ -~\u00a0°€£µØø²³×«»’‘“”–—…œŒÀÂÇÉÈÊËÎÏÔÙÛÜà-ÿ]|\w[’‘“”–—…]{2}", usual):
        return content.decode("cp1252", errors="replace")
    guess = from_bytes(telling, cp_isolation=LEGACY_ENCODINGS, threshold=1).best()
    return content.decode(guess.encoding if guess else "cp1252", errors="replace")


def _workbook_sheets(content: bytes) -> list[WorkbookSheet]:
    from python_calamine import CalamineWorkbook, PasswordError

    try:
        errors: dict[str, Errors] = {}
        if content.startswith(ZIP_MARK):
            limits.check_workbook(content)
            errors = errors_by_sheet(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
            return [_sheet(sheet, errors.get(sheet.name, {})) for sheet in sheets if sheet.start is not None]
    except PasswordError:
        raise TableError(_("The workbook is protected by a password. Save a copy without it.")) from None
    except (TableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust parser is no Exception
        raise TableError(
            _("The file is damaged, or is not a workbook. Save it again as XLSX or CSV from a spreadsheet.")
        ) from None


def _sheet(sheet: Any, errors: Errors) -> WorkbookSheet:
    cells = sheet.to_python()
    top, left = sheet.start
    for (row, column), error in errors.items():
        if 0 <= row - top < len(cells) and 0 <= column - left < len(cells[0]):
            cells[row - top][column - left] = error
    merged = sheet.merged_cell_ranges or []
    spans = [
        MergedCell(row + 1, first - left, last - left)
        for (row, first), (_last_row, last) in merged
        if left <= first < last
    ]
    return WorkbookSheet(sheet.name, _grid(cells, sheet.start, merged), spans)


def _grid(
    cells: list[list[Cell]], origin: tuple[int, int], merged: list[tuple[tuple[int, int], tuple[int, int]]]
) -> list[Row]:
    top, left = origin
    filled = [index for index, row in enumerate(cells) if not all(map(is_empty, row))]
    for (first, column), (last, _last_column) in merged:
        if 0 <= first - top < len(cells) and 0 <= column - left < len(cells[0]):
            for row in cells[first - top + 1 : last - top + 1]:
                row[column - left] = cells[first - top][column - left]
    return [
        Row(top + index + 1, [cell.strip() if isinstance(cell, str) else cell for cell in cells[index]])
        for index in filled
    ]
