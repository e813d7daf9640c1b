"""Which of the rows under a header are data, and which are sums, repeated headers or filling."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon, limits
from core.spreadsheets.cells import Cell, is_blank, is_empty, text_of
from core.spreadsheets.dates import looks_like_date
from core.spreadsheets.header_rows import Heading, filled_count, is_unit_row, type_of
from core.spreadsheets.numbers import is_number
from core.spreadsheets.problems import Finding
from core.spreadsheets.sheets import Row, all_rows
from core.spreadsheets.table import Table
from core.text import fold, name_key

TOTAL_WORDS = lexicon.values("total").pattern
TOTAL = re.compile(rf"(?:{TOTAL_WORDS}) ?:?")
NAMED_TOTAL = re.compile(rf"(?:{TOTAL_WORDS})\b.*|.* total")
# What a formula shows while the cells that it reads are empty.
NOUGHT = re.compile(
    r"[€$£]? ?0+(?:[.,:]0+)* ?[%€$£h]?|00[-/.]01[-/.]1900|1899-12-3[01].*|#DIV/0!|#VALUE!|False"
)
MARKDOWN = re.compile(r"```\w*|~~~|:?-{2,}:?")


def table_under(heading: Heading) -> Table:
    below = [row for row in all_rows(heading.sheet) if row.number > heading.last_row]
    limits.check_cells(len(below) * len(heading.headers))
    width = heading.width
    has_row_numbers = heading.is_dated and heading.headers[0].wording.says("number")
    totals = []
    rows = []
    for row in below:
        if _is_filling(row, width, has_row_numbers) or _is_markdown(row) or _repeats(row, heading.rows):
            continue
        if _is_total(row):
            totals.append(row.number)
        else:
            rows.append(row)
    strays = [row for row in heading.above[1:] if _looks_like_data(row, width)]
    message = _("It lies above the header, and was passed over.")
    unit_rows = sum(map(is_unit_row, heading.rows[1:]))
    return Table(
        heading.headers,
        rows,
        passed_over=len(below) - len(rows) + len(strays) + unit_rows,
        sheet=heading.sheet.name,
        sheet_names=[],
        separator=heading.sheet.separator if len(heading.headers) > 1 else None,
        totals=totals,
        titles=heading.above,
        findings=[Finding("row_above_header", row.number, message) for row in strays],
    )


def _looks_like_data(row: Row, width: int) -> bool:
    has_values = any(type_of(cell) in ("date", "figure") for cell in row.cells)
    return has_values and filled_count(row) >= max(3, 0.6 * width)


def _is_nought(cell: Cell) -> bool:
    return is_blank(cell) or NOUGHT.fullmatch(str(cell)) is not None


def _is_filling(row: Row, width: int, has_row_numbers: bool) -> bool:
    """A row that is ready for the next entry, and holds only what its formulas give."""
    cells = row.cells[1:] if has_row_numbers and is_number(row[0]) else row.cells
    return width > 1 and all(map(_is_nought, cells))


def _is_markdown(row: Row) -> bool:
    return all(is_empty(cell) or MARKDOWN.fullmatch(str(cell)) for cell in row.cells)


def _repeats(row: Row, header_rows: Sequence[Row]) -> bool:
    return any(
        all(
            name_key(text_of(row[index])) == name_key(text_of(cell))
            for index, cell in enumerate(header.cells)
        )
        for header in header_rows
    )


def _is_total(row: Row) -> bool:
    """ "Total loss of power" on a dated row, or beside other words, is a failure and no sum."""
    cells = [cell for cell in row.cells if not is_empty(cell)]
    if not isinstance(cells[0], str) or not NAMED_TOTAL.fullmatch(label := fold(cells[0])):
        return False
    if any(looks_like_date(cell) for cell in cells[1:]):
        return False
    return bool(TOTAL.fullmatch(label)) or not any(str(cell)[0].isalpha() for cell in cells[1:])
