"""What the user can say about a file, on the command line or on the import page."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from core.spreadsheets.dates import DateOrder
from core.spreadsheets.numbers import DecimalMark
from core.text import name_key

UNIT_HOURS = {"h": 1.0, "min": 1 / 60, "d": 24.0}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    sheet: str | None = None
    # Read with it, as one table.
    more_sheets: tuple[str, ...] = ()
    # Field to column. An empty column means that the field is not to be read.
    columns: dict[str, str] = field(default_factory=dict)
    # Columns that no field may take.
    ignored: tuple[str, ...] = ()
    # By field, what each of the site's own codes means. Under "name" are the slips, with the names that they stand for.
    meanings: dict[str, dict[str, str]] = field(default_factory=dict)
    # Column and value. Values of one column are alternatives; all columns must match.
    only: tuple[tuple[str, str], ...] = ()
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    unit: Literal["h", "min", "d"] | None = None
    start: date | None = None
    until: date | None = None
    uptime_from: Literal["column", "dates"] = "column"

    @property
    def sheets(self) -> list[str]:
        return [self.sheet, *self.more_sheets] if self.sheet else []

    def meanings_of(self, topic: str) -> dict[str, str]:
        """By the key of each code."""
        return {name_key(code): meaning for code, meaning in self.meanings.get(topic, {}).items()}


def meanings_from(means: list[tuple[str, str]], same_as: list[tuple[str, str]]) -> dict[str, dict[str, str]]:
    """From pairs such as ("kind:PM02", "planned"), and pairs of names."""
    meanings = {"name": dict(same_as)} if same_as else {}
    for subject, meaning in means:
        topic, _colon, code = subject.partition(":")
        meanings.setdefault(topic, {})[code] = meaning
    return meanings
