"""A plain table: one header for each column, and the rows under them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.spreadsheets.cells import Cell, is_blank, is_empty, text_of
from core.spreadsheets.headers import Header, read_header
from core.spreadsheets.names import fill_down
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.profiles import SAMPLE_ROWS, Profile, spread
from core.spreadsheets.sheets import Row, Sheet
from core.text import name_key

# In joined sheets, a row's number also says which sheet it is on: the second sheet's count from here.
SHEET_STEP = 10_000_000
SHEET_COLUMN = gettext_lazy("Sheet")


def in_each_language(label: object) -> list[str]:
    texts = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts.append(str(label))
    return texts


def row_on_sheet(number: int) -> int:
    return number % SHEET_STEP


def row_label(number: int, joined: Sequence[str]) -> str:
    """As its author would look for it."""
    if not joined:
        return str(number)
    return f"{row_on_sheet(number)} ({joined[number // SHEET_STEP]})"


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
    # The rows above the header.
    titles: Sequence[Row] = ()
    # If several sheets were read as one: their names, and the column that holds each row's.
    joined: Sequence[str] = ()
    sheet_column: int | None = None
    # What was done to make a plain table of it.
    findings: Sequence[Finding] = ()

    def beside(self, titles: Sequence[str]) -> "Table | None":
        """The sheet of the same workbook that has one of these titles, with its header on its first row."""
        keys = set(map(name_key, titles))
        for sheet in self.other_sheets:
            if name_key(sheet.name or "") in keys and (rows := list(sheet.rows())):
                headers = [read_header(text_of(cell)) for cell in rows[0].cells]
                return Table(headers, rows[1:], 0, sheet.name, [], None, [])
        return None

    @cached_property
    def profiles(self) -> list[Profile]:
        sample = spread(self.rows, SAMPLE_ROWS)
        return [
            Profile(index, header, self.rows, sample, is_sheet=index == self.sheet_column)
            for index, header in enumerate(self.headers)
        ]

    def sheet_of(self, number: int) -> str | None:
        return self.joined[number // SHEET_STEP] if self.joined else self.sheet

    def label_of(self, number: int) -> str:
        return row_label(number, self.joined)

    def placed(self, finding: Finding) -> Finding:
        """With the sheet of its row, and the number that the row has there."""
        if not self.joined or finding.row is None or finding.sheet:
            return finding
        return replace(finding, row=row_on_sheet(finding.row), sheet=self.sheet_of(finding.row))

    def column(self, index: int) -> list[Cell]:
        return [row[index] for row in self.rows]

    def fill_down(self, index: int) -> None:
        """Give the rows under a label that label, where the column is kept that way."""
        for _sheet, group in groupby(self.rows, lambda row: row.number // SHEET_STEP):
            rows = list(group)
            labels = fill_down([text_of(row[index]) for row in rows])
            for row, label in zip(rows, labels, strict=True):
                if label and is_empty(row[index]):
                    row.cells.extend([""] * (index + 1 - len(row.cells)))
                    row.cells[index] = label

    @cached_property
    def names(self) -> list[str]:
        """Unique in the table, and accepted by `index_of`: a repeated or empty header goes by its place."""
        names = []
        earlier: set[str] = set()
        for place, header in enumerate(self.headers, 1):
            key = name_key(header.text)
            is_own = header.text and key not in earlier
            names.append(header.text if is_own else f"{header.text} #{place}".strip())
            earlier.add(key)
        return names

    @cached_property
    def _indexes(self) -> dict[str, int]:
        indexes: dict[str, int] = {}
        for index, name in enumerate(self.names):
            indexes.setdefault(name_key(name), index)
        if self.sheet_column is not None:
            # What was said in one language must hold for a colleague who works in another.
            for name in in_each_language(SHEET_COLUMN):
                indexes.setdefault(name_key(name), self.sheet_column)
        return indexes

    def name_of(self, index: int) -> str:
        return self.names[index]

    def indexes_of(self, names: Sequence[str]) -> set[int]:
        return {self._indexes[key] for key in map(name_key, names) if key in self._indexes}

    def sample_of(self, index: int) -> list[Cell]:
        return list(islice((row[index] for row in self.rows if not is_blank(row[index])), SAMPLE_ROWS))

    def index_of(self, name: str, option: str) -> int:
        if name_key(name) in self._indexes:
            return self._indexes[name_key(name)]
        alike = [i for i, header in enumerate(self.headers) if header.key == read_header(name).key != ""]
        if len(alike) == 1:
            return alike[0]
        message = _("The file has no column “%(name)s”. Its columns are: %(columns)s.")
        raise TableError(message % {"name": name, "columns": ", ".join(self.names)}, option)
