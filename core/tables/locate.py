"""Finding the table: which sheet or separator, which row is the header, which rows are data."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from core.tables.cells import Cell, is_blank, is_empty, text_of
from core.tables.dates import looks_like_date
from core.tables.headers import Header, read_header
from core.tables.names import fill_down
from core.tables.problems import TableError
from core.tables.sheets import Row, Sheet, all_rows, read_sheets
from core.text import fold, name_key

HEADER_SEARCH_ROWS = 40
SAMPLE_ROWS = 200
TOTAL_WORDS = r"(?:(?:sous|sub|grand)[- ]?)?(?:total|totaux|totals)(?: general)?|somme|sum|moyenne|average"
TOTAL = re.compile(rf"(?:{TOTAL_WORDS}) ?:?")
NAMED_TOTAL = re.compile(rf"(?:{TOTAL_WORDS})\b.*|.* total")

# How many of these headers the kind of file being read knows.
Recognise = Callable[[Sequence[Header]], int]


@dataclass(frozen=True)
class Table:
    headers: list[Header]
    rows: list[Row]
    passed_over: int
    sheet: str | None
    sheet_names: list[str]
    separator: str | None
    # The numbers of the rows that were passed over as sums.
    totals: list[int]
    other_sheets: Sequence[Sheet] = ()

    def beside(self, titles: Sequence[str]) -> "Table | None":
        """The sheet of the same workbook that has one of these titles, with its header on its first row."""
        keys = set(map(name_key, titles))
        for sheet in self.other_sheets:
            if name_key(sheet.name or "") in keys and (rows := list(sheet.rows())):
                return Table(_headers(rows[0]), rows[1:], 0, sheet.name, [], None, [])
        return None

    def column(self, index: int) -> list[Cell]:
        return [row[index] for row in self.rows]

    def fill_down(self, index: int) -> None:
        """Give the rows under a label that label, where the column is kept that way."""
        labels = fill_down([text_of(cell) for cell in self.column(index)])
        for row, label in zip(self.rows, labels, strict=True):
            if label and is_empty(row[index]):
                row.cells.extend([""] * (index + 1 - len(row.cells)))
                row.cells[index] = label

    def name_of(self, index: int) -> str:
        """Unique in the table, and accepted by `index_of`: a repeated or empty header goes by its place."""
        text = self.headers[index].text
        earlier = {name_key(header.text) for header in self.headers[:index]}
        return text if text and name_key(text) not in earlier else f"{text} #{index + 1}".strip()

    @property
    def names(self) -> list[str]:
        return list(map(self.name_of, range(len(self.headers))))

    def indexes_of(self, names: Sequence[str]) -> set[int]:
        keys = set(map(name_key, names))
        return {index for index, name in enumerate(self.names) if name_key(name) in keys} if keys else set()

    def sample_of(self, index: int) -> list[Cell]:
        return list(islice((row[index] for row in self.rows if not is_blank(row[index])), SAMPLE_ROWS))

    def index_of(self, name: str, option: str) -> int:
        names = self.names
        for index, known in enumerate(names):
            if name_key(known) == name_key(name):
                return index
        alike = [i for i, header in enumerate(self.headers) if header.key == read_header(name).key != ""]
        if len(alike) == 1:
            return alike[0]
        message = _("The file has no column “%(name)s”. Its columns are: %(columns)s.")
        raise TableError(message % {"name": name, "columns": ", ".join(names)}, option)


def find_table(
    content: bytes, recognise: Recognise, sheet_name: str | None = None, titles: Sequence[str] = ()
) -> Table:
    """A sheet with one of these titles and known headers is the one, even if it is empty."""
    sheets = every_sheet = read_sheets(content)
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    if sheet_name and names:
        sheets = [sheet for sheet in sheets if name_key(sheet.name or "") == name_key(sheet_name)]
        if not sheets:
            message = _("The workbook has no sheet “%(name)s”. Its sheets are: %(sheets)s.")
            raise TableError(message % {"name": sheet_name, "sheets": ", ".join(names)}, "sheet")
    candidates = [found for sheet in sheets if (found := _header_of(sheet, recognise))]
    if not candidates:
        raise TableError(_("The file is empty."))
    keys = set(map(name_key, titles))
    titled = [
        (score, sheet, row)
        for score, sheet, row in candidates
        if name_key(sheet.name or "") in keys and recognise(_headers(row)) > 2
    ]
    _score, sheet, header_row = max(titled or candidates, key=lambda found: found[0])
    headers = _headers(header_row)
    below = [row for row in all_rows(sheet) if row.number > header_row.number]
    totals = {row.number for row in below if _is_total(row)}
    rows = [row for row in below if row.number not in totals and not _repeats(row, headers)]
    if not rows and len(names) > 1:
        raise TableError(
            _("The sheet “%(name)s” has a header but no rows under it.") % {"name": sheet.name}, "sheet"
        )
    if not rows:
        raise TableError(_("The file has a header but no rows under it."))
    separator = sheet.separator if len(headers) > 1 else None
    others = [other for other in every_sheet if other is not sheet and other.name]
    return Table(headers, rows, len(below) - len(rows), sheet.name, names, separator, sorted(totals), others)


def _headers(row: Row) -> list[Header]:
    return [read_header(text_of(cell)) for cell in row.cells]


def _filled(row: Row) -> int:
    return sum(not is_empty(cell) for cell in row.cells)


def _header_of(sheet: Sheet, recognise: Recognise) -> tuple[tuple[float, ...], Sheet, Row] | None:
    sample = list(islice(sheet.rows(), SAMPLE_ROWS))
    if not sample:
        return None
    header = max(sample[:HEADER_SEARCH_ROWS], key=lambda row: (recognise(_headers(row)), _filled(row)))
    below = [row for row in sample if row.number > header.number]
    aligned = sum(len(row.cells) == len(header.cells) for row in below)
    return (bool(below), recognise(_headers(header)), aligned * _filled(header)), sheet, header


def _repeats(row: Row, headers: Sequence[Header]) -> bool:
    return all(name_key(text_of(row[index])) == name_key(h.text) for index, h in enumerate(headers))


def _is_total(row: Row) -> bool:
    """ "Total loss of power" on a dated row, or beside other words, is a failure and no sum."""
    cells = [cell for cell in row.cells if not is_empty(cell)]
    if not isinstance(cells[0], str) or not NAMED_TOTAL.fullmatch(label := fold(cells[0])):
        return False
    if any(looks_like_date(cell) for cell in cells[1:]):
        return False
    return bool(TOTAL.fullmatch(label)) or not any(str(cell)[0].isalpha() for cell in cells[1:])
