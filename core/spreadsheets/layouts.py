"""A grid or a wide table, brought to one record a row."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from core.spreadsheets import limits
from core.spreadsheets.cells import Cell
from core.spreadsheets.headers import read_header
from core.spreadsheets.matching import Matching
from core.spreadsheets.problems import Finding
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import Table
from core.text import shorten


@dataclass(frozen=True)
class Reshaped:
    """Its rows keep the numbers of those that they came from, so several may have the same."""

    table: Table
    matching: Matching
    # By field, the file's columns that it was made from.
    sources: Mapping[str, Sequence[int]]


# Given the rows that the user's filters keep. It gives None for a table that is plain already.
Layout = Callable[[Table, Sequence[Row], Matching], Reshaped | None]


def reshape(
    table: Table,
    matching: Matching,
    sources: Mapping[str, Sequence[int]],
    records: Iterable[tuple[Row, Mapping[str, Cell]]],
    findings: Sequence[Finding] = (),
) -> Reshaped:
    """Each record is a row of the file, with its cells for the fields in `sources`. The others stay as matched."""
    kept = matching.without(*sources)
    consumed = {index for indexes in sources.values() for index in indexes}
    kept = kept.without(*(name for name, index in kept.columns.items() if index in consumed))
    headers = [table.headers[index] for index in kept.columns.values()]
    for indexes in sources.values():
        headers.append(read_header(shorten(", ".join(map(table.name_of, indexes[:10])), 80)))
    rows = []
    for row, cells in records:
        own = [row[index] for index in kept.columns.values()]
        rows.append(Row(row.number, own + [cells.get(name, "") for name in sources]))
        limits.check_rows(len(rows))
    columns = {name: place for place, name in enumerate([*kept.columns, *sources])}
    plain = replace(table, headers=headers, rows=rows, sheet_column=None)
    return Reshaped(plain, Matching(columns, [*kept.findings, *findings]), sources)
