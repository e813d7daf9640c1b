"""Durations as people write them: 1,5, 1:30, 1h30, 90 min, 0 days 00:20:00, or a duration cell."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon
from core.spreadsheets.cells import Cell
from core.spreadsheets.numbers import LARGEST, DecimalMark, read_number
from core.spreadsheets.problems import CellError
from core.text import fold

HOUR = 1.0
MINUTE = 1 / 60
SECOND = 1 / 3600
DAY = 24.0
UNIT_HOURS = {"second": SECOND, "minute": MINUTE, "hour": HOUR, "day": DAY, "week": 7 * DAY}
UNITS = {word: UNIT_HOURS[unit] for word, unit in lexicon.units().items() if unit in UNIT_HOURS}
CLOCK = re.compile(
    r"(?:(\d{1,6}) ?(?:days?|jours?|d|j),? ?)?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?h?"
)
TERM = re.compile(r"(\d[\d., ]{0,20}?) ?([a-z]+)\.?(?:,| et| and)? ?")
# A duration of a day or more, formatted h:mm, comes back as a date in the first year of the workbook's calendar.
SPREADSHEET_EPOCH = datetime(1899, 12, 31)
EPOCHS = {1900: SPREADSHEET_EPOCH, 1904: datetime(1904, 1, 1)}
# Excel counts a 29 February 1900, which there never was.
AFTER_FALSE_LEAP_DAY = datetime(1900, 3, 1)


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


def _since_epoch(cell: date) -> timedelta:
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    elapsed = moment - EPOCHS[cell.year]
    if cell.year == 1900 and moment >= AFTER_FALSE_LEAP_DAY:
        return elapsed + timedelta(days=1)
    return elapsed


def _read(cell: Cell, mark: DecimalMark) -> Duration:
    if isinstance(cell, date) and cell.year in EPOCHS:
        cell = _since_epoch(cell)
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
    total = 0.0
    place = 0
    unit = None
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
