"""Durations as people write them: 1,5, 1:30, 1h30, 90 min, 0 days 00:20:00, or a duration cell."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from django.utils.translation import gettext as _

from core.tables.cells import Cell
from core.tables.numbers import LARGEST, DecimalMark, read_number
from core.tables.problems import CellError
from core.text import fold

HOUR, MINUTE, SECOND, DAY = 1.0, 1 / 60, 1 / 3600, 24.0
UNIT_WORDS = {
    HOUR: "h hr hrs hour hours heure heures",
    MINUTE: "m mn min mins minute minutes",
    SECOND: "s sec secs second seconds seconde secondes",
    DAY: "d j jr jrs day days jour jours",
    7 * DAY: "week weeks semaine semaines",
}
UNITS = {word: hours for hours, words in UNIT_WORDS.items() for word in words.split()}
CLOCK = re.compile(
    r"(?:(\d{1,6}) ?(?:days?|jours?|d|j),? ?)?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?h?"
)
TERM = re.compile(r"(\d[\d., ]{0,20}?) ?([a-z]+)\.?(?:,| et| and)? ?")
# Spreadsheets count from here, so a duration of over a day may come back as a date in January 1900.
SPREADSHEET_EPOCH = datetime(1899, 12, 31)


@dataclass(frozen=True, slots=True)
class Duration:
    """`amount` is in hours if the cell gave its own unit, and a bare number otherwise."""

    amount: float
    has_unit: bool


def hours_per_unit(word: str) -> float | None:
    return UNITS.get(fold(word).strip(" ."))


def read_duration(cell: Cell, mark: DecimalMark = ".") -> Duration:
    duration = _read(cell, mark)
    if duration.amount < 0:
        raise CellError(_("is negative"))
    if duration.amount >= LARGEST:
        raise CellError(_("is too large"))
    return duration


def _read(cell: Cell, mark: DecimalMark) -> Duration:
    if isinstance(cell, datetime) and cell.year == 1900:
        cell = cell - SPREADSHEET_EPOCH
    if isinstance(cell, timedelta):
        return Duration(cell.total_seconds() / 3600, True)
    if isinstance(cell, time):
        return Duration(cell.hour + cell.minute * MINUTE + cell.second * SECOND, True)
    try:
        return Duration(read_number(cell, mark), False)
    except CellError:
        text = fold(str(cell))
        hours = _hours_in(text.lstrip("- "), mark)
        if hours is None:
            raise CellError(_("is not a duration")) from None
        return Duration(-hours if text.startswith("-") else hours, True)


def _hours_in(text: str, mark: DecimalMark) -> float | None:
    if clock := CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return days * DAY + hours + minutes * MINUTE + seconds * SECOND
    total, place, unit = 0.0, 0, None
    while term := TERM.match(text, place):
        unit = UNITS.get(term[2])
        if unit is None:
            return None
        total += read_number(term[1], mark) * unit
        place = term.end()
    rest = text[place:]
    if unit == HOUR and re.fullmatch(r"[0-5]?\d", rest):
        return total + int(rest) * MINUTE
    return None if rest or unit is None else total


def is_duration(cell: Cell) -> bool:
    try:
        _read(cell, ".")
    except CellError:
        return False
    return True
