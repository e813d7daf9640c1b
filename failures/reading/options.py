"""What the user can say about a file, on the command line or on the import page."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from core.tables.dates import DateOrder
from core.tables.numbers import DecimalMark

UNIT_HOURS = {"h": 1.0, "min": 1 / 60, "d": 24.0}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    sheet: str | None = None
    # Field to column. An empty column means that the field is not to be read.
    columns: dict[str, str] = field(default_factory=dict)
    # Column and value. Values of one column are alternatives; all columns must match.
    only: tuple[tuple[str, str], ...] = ()
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    unit: Literal["h", "min", "d"] | None = None
    start: date | None = None
    until: date | None = None
    uptime_from: Literal["column", "dates"] = "column"
