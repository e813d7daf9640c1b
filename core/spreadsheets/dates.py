"""Dates and times of day as people write them. Day and month order is settled for a whole column."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Literal

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon
from core.spreadsheets.cells import Cell
from core.spreadsheets.durations import EPOCHS
from core.spreadsheets.problems import CellError
from core.text import fold

DateOrder = Literal["dmy", "mdy"]

MONTH_NAMES = [" ".join(sorted(names)) for names in lexicon.calendar_names("months")]
LEADING_WORD = re.compile(r"([a-z]{2,}(?:-feira)?)\.?,? ")
YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)|((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0$)?(?!\d)")
YEAR_LAST = re.compile(r"(\d\d?) ?[-/. ] ?(\d\d?) ?[-/. ] ?(\d{4}|\d\d)(?![\d:h])")
DAY_THEN_NAME = re.compile(
    r"(\d\d?)(?:er|st|nd|rd|th)?(?: de |\. |[-/. ])?([a-z]{3,10})\.?,?(?: del? |[-/. ])?(\d{4}|\d\d)(?![\d:h])"
)
NAME_THEN_DAY = re.compile(r"([a-z]{3,9})\.?[-/ ]?(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)(?![\d:h])")
SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
TIME = re.compile(
    r"(\d\d?) ?(?:[:h] ?(\d\d)?(?:[:m](\d\d)(?:[.,]\d+)?)?|(?=[ap])) ?(?:([ap])\.? ?m\.?|mn|min| ?uhr|hs|hrs)?"
)
OFFSET = re.compile(r" ?(?:z|utc|gmt|(?:utc|gmt)?([-+])([01]\d):?([0-5]\d)?)$")
SERIAL_EPOCH = datetime(1899, 12, 30)
YEARS = range(1901, 2200)


@dataclass(frozen=True, slots=True)
class Moment:
    value: datetime
    date_only: bool


@dataclass(frozen=True, slots=True)
class _Written:
    year: int
    first: int
    second: int
    # Whether `first` and `second` are day and month in an order still to settle; else they are month, day.
    unsettled: bool
    clock: str


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    word = fold(word).rstrip(".")
    months = [n for n, names in enumerate(MONTH_NAMES, 1) if any(x.startswith(word) for x in names.split())]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < 69 else 1900)


@lru_cache(maxsize=1024)
def is_weekday(word: str) -> bool:
    word = fold(word).rstrip(".")
    names = (name for day in lexicon.calendar_names("weekdays") for name in day)
    return len(word) >= 2 and any(name.startswith(word) for name in names)


@lru_cache(maxsize=65536)
def _written(cell: str) -> _Written | None:
    text = fold(cell)
    written = _written_from_start(text)
    if written is None and (word := LEADING_WORD.match(text)) and is_weekday(word[1]):
        return _written_from_start(text[word.end() :])
    return written


def _written_from_start(text: str) -> _Written | None:
    if match := YEAR_FIRST.match(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return _Written(year, month, day, False, text[match.end() :])
    if match := YEAR_LAST.match(text):
        return _Written(_full_year(match[3]), int(match[1]), int(match[2]), True, text[match.end() :])
    for pattern, name_at, day_at in ((DAY_THEN_NAME, 2, 1), (NAME_THEN_DAY, 1, 2)):
        if (match := pattern.match(text)) and (named := month_number(match[name_at])):
            return _Written(_full_year(match[3]), named, int(match[day_at]), False, text[match.end() :])
    return None


def looks_like_date(cell: Cell) -> bool:
    """Bare serial numbers do not: they are dates only in a column already known to hold dates."""
    if isinstance(cell, date):
        return cell.year not in EPOCHS
    return isinstance(cell, str) and _written(cell) is not None


def is_serial(cell: Cell) -> bool:
    return SERIAL.fullmatch(str(cell)) is not None


def order_evidence(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells can only be "dmy", can only be "mdy", or change with the order ("either")."""
    evidence: Counter[str] = Counter()
    for cell in cells:
        written = _written(cell) if isinstance(cell, str) else None
        if written and written.unsettled and written.first != written.second:
            if min(written.first, written.second) <= 12:
                if written.first > 12:
                    evidence["dmy"] += 1
                elif written.second > 12:
                    evidence["mdy"] += 1
                else:
                    evidence["either"] += 1
    return evidence


def read_time(cell: Cell) -> timedelta:
    """The time since midnight. 24:00 is a whole day, and so falls on the next date."""
    if isinstance(cell, datetime):
        cell = cell.time()
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta) and timedelta(0) <= cell <= timedelta(days=1):
        return cell
    if re.fullmatch(r"0|0[.,]\d{1,20}|0\.0", str(cell)):
        return timedelta(seconds=round(float(str(cell).replace(",", ".")) * 86400))
    if match := TIME.fullmatch(fold(str(cell))):
        hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
        if match[4] and hours <= 12:
            hours = hours % 12 + (12 if match[4] == "p" else 0)
        if minutes < 60 and seconds < 60 and (hours, minutes, seconds) <= (24, 0, 0):
            return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    raise CellError(_("is not a time of day"))


def looks_like_time(cell: Cell) -> bool:
    try:
        read_time(cell)
    except CellError:
        return False
    return not isinstance(cell, datetime) or cell.year <= 1900


def read_moment(cell: Cell, order: DateOrder = "dmy") -> Moment:
    """The value carries an offset only if the cell does."""
    try:
        moment = _read_moment(cell, order)
    except (ValueError, OverflowError):
        moment = None
    if moment is None or moment.value.year not in YEARS:
        raise CellError(_("is not a date"))
    return moment


def _read_moment(cell: Cell, order: DateOrder) -> Moment | None:
    if isinstance(cell, datetime):
        return Moment((cell + timedelta(milliseconds=500)).replace(microsecond=0), False)
    if isinstance(cell, date):
        return Moment(datetime.combine(cell, time()), True)
    if is_serial(cell):
        days = float(str(cell).replace(",", "."))
        return Moment(SERIAL_EPOCH + timedelta(seconds=round(days * 86400)), days.is_integer())
    written = _written(str(cell))
    if written is None:
        return None
    swapped = written.unsettled and order == "dmy"
    month, day = (written.second, written.first) if swapped else (written.first, written.second)
    midnight = datetime(written.year, month, day)
    clock = re.sub(r"^[-t, ]*(?:at |a )?", "", written.clock)
    if not clock:
        return Moment(midnight, True)
    if offset := OFFSET.search(clock):
        shift = timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        midnight = midnight.replace(tzinfo=timezone(-shift if offset[1] == "-" else shift))
        clock = clock[: offset.start()]
    return Moment(midnight + read_time(clock), False)
