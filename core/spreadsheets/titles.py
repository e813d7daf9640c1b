"""What a sheet says of all its rows, in its titles or in its name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from django.utils.translation import gettext as _

from core.spreadsheets.cells import Cell, text_of
from core.spreadsheets.dates import looks_like_date, month_number
from core.spreadsheets.lexicon import words_of
from core.spreadsheets.numbers import is_number, read_number
from core.spreadsheets.problems import Finding
from core.spreadsheets.profiles import Profile
from core.spreadsheets.table import SHEET_STEP, Table
from core.spreadsheets.wording import wording_of

YEAR = re.compile(r"(?<![\d/.-])((?:19|20)\d\d)(?!\d)")
WORD_START = re.compile(r"(?<![^\s:(])\w")
LONGEST_TITLE = 200
MOST_DATE_WORDS = 5


def title_cells(table: Table, row_number: int = 0) -> Iterator[Cell]:
    """Those of the sheet that this row is on, the nearest to the header first, and then the sheet's name."""
    for row in reversed(table.titles):
        if row.number // SHEET_STEP == row_number // SHEET_STEP:
            yield from (cell for cell in row.cells if cell != "")
    if name := table.sheet_of(row_number):
        yield name


def _date_in(cell: Cell) -> Cell | None:
    if not isinstance(cell, str):
        return cell if looks_like_date(cell) else None
    for start in WORD_START.finditer(cell[:LONGEST_TITLE]):
        words = cell[start.start() :].split()
        for count in range(1, MOST_DATE_WORDS + 1):
            if looks_like_date(text := " ".join(words[:count]).rstrip(".,;)")):
                return text
    return None


def title_date(table: Table, row_number: int = 0) -> Cell | None:
    """As it is written, so that it is read as a cell of a date column would be."""
    return next(filter(None, map(_date_in, title_cells(table, row_number))), None)


def title_year(table: Table, row_number: int = 0) -> int | None:
    years = (YEAR.search(text_of(cell)) for cell in title_cells(table, row_number))
    return next((int(year[1]) for year in years if year), None)


def _title_month(table: Table) -> int | None:
    words = (word for cell in title_cells(table) for word in words_of(text_of(cell)))
    return next(filter(None, map(month_number, words)), None)


def with_days_dated(table: Table) -> Table:
    """A sheet for one month, named in its title, may give each row only its day."""
    columns = table.profiles[:100]
    if any(column.dated >= 0.5 or column.wording.says("month") for column in columns):
        return table
    days = next(filter(_holds_days, columns), None)
    month = _title_month(table)
    year = title_year(table)
    if not (days and month and year):
        return table
    for row in table.rows:
        if is_number(row[days.index]):
            row.cells[days.index] = f"{year}-{month:02}-{read_number(row[days.index]):02.0f}"
    message = _("The days in column “%(column)s” take their month and year from the title: %(month)s.")
    words = {"column": table.name_of(days.index), "month": f"{year}-{month:02}"}
    return replace(table, findings=[*table.findings, Finding("date_assumed", None, message % words)])


def _holds_days(column: Profile) -> bool:
    is_named = len(column.wording.telling_words) == 1 and column.wording.says("day date")
    return (
        is_named and column.numeric >= 0.9 and all(amount in range(1, 32) for amount in column.known_amounts)
    )


def labelled_value(table: Table, meanings: str, row_number: int = 0) -> str:
    """The value after a label such as "Equipment:", in the same cell or in the next."""
    texts = [text_of(cell) for cell in title_cells(table, row_number)]
    for text, following in pairwise([*texts, ""]):
        label, colon, value = text.partition(":")
        words = wording_of(label).telling_words
        if colon and len(words) == 1 and wording_of(label).says(meanings):
            return value.strip() or following
    return ""
