"""Reading a table with one row a part and one column a period."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from core.spreadsheets.cells import Cell, text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.locate import find_table
from core.spreadsheets.numbers import DecimalMark, decimal_mark_of, read_number
from core.spreadsheets.problems import CellError, TableError
from core.text import fold
from inventory.policies.rules import Floats

LABELS = {
    "part",
    "piece",
    "code",
    "reference",
    "article",
    "item",
    "designation",
    "name",
    "nom",
    "description",
    "sku",
}


@dataclass(frozen=True)
class DemandTable:
    demand: Floats
    # Parts with a missing period.
    left_out: int


def _demand(cell: Cell, mark: DecimalMark) -> float:
    if (value := read_number(cell, mark)) < 0:
        raise CellError(_("is negative"))
    return value


def read_demand(content: bytes, sheet: str | None = None, mark: DecimalMark | None = None) -> DemandTable:
    table = find_table(content, lambda headers: len(headers) > 1 and headers[0].key in LABELS, sheet)
    periods = [
        index
        for index, header in enumerate(table.headers)
        if index and header.text and header.key not in LABELS and not fold(header.text).startswith("total")
    ]
    if not periods:
        raise TableError(_("The file needs a column of parts, then one column for each period."))
    columns = Columns(table, table.rows)
    cells = (row[index] for row in table.rows for index in periods)
    used = mark or decimal_mark_of(cells) or ("," if table.separator == ";" else ".")
    values = np.array(
        [columns.read(index, lambda cell: _demand(cell, used)) for index in periods], dtype=float
    ).T
    if columns.rejections:
        row = min(columns.rejections)
        raise TableError(f"{_('Row %(row)s') % {'row': row}}: {columns.rejections[row]}")
    values = values[[bool(text_of(row[0])) for row in table.rows] | ~np.isnan(values).all(1)]
    complete = ~np.isnan(values).any(1)
    if not complete.any():
        raise TableError(_("Every part has an empty period. Write 0 where nothing was used."))
    return DemandTable(values[complete], int((~complete).sum()))
