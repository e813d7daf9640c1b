"""Keeping only the rows that the user asks for."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from django.utils.translation import gettext as _

from core.spreadsheets.cells import text_of
from core.spreadsheets.problems import TableError
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import Table
from core.text import name_key

MOST_LISTED = 12


def listing(counts: Counter[str]) -> str:
    shown = [f"{value} ({count})" for value, count in counts.most_common(MOST_LISTED)]
    return ", ".join(shown + ["…"] * (len(counts) > MOST_LISTED))


def filtered(table: Table, only: Sequence[tuple[str, str]]) -> list[Row]:
    wanted: dict[int, list[str]] = defaultdict(list)
    for column, value in only:
        wanted[table.index_of(column, "only")].append(value)
    rows = table.rows
    for index, values in wanted.items():
        keys = {name_key(text_of(value)) for value in values}
        kept = [row for row in rows if name_key(text_of(row[index])) in keys]
        if not kept:
            message = _("No row has “%(value)s” in column “%(column)s”. Its values are: %(values)s.")
            found = listing(Counter(text_of(row[index]) for row in rows))
            names = {"value": ", ".join(values), "column": table.name_of(index), "values": found}
            raise TableError(message % names, "only")
        rows = kept
    return rows
