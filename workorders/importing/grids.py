"""A plan drawn as a grid of crosses, under frequencies, months or week numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low

from core import formats
from core.spreadsheets import lexicon
from core.spreadsheets.cells import NO, Cell, is_blank, text_of
from core.spreadsheets.dates import looks_like_date, month_number, read_moment
from core.spreadsheets.headers import Header
from core.spreadsheets.problems import CellError
from core.spreadsheets.profiles import Profile
from core.spreadsheets.sheets import Row
from core.text import fold
from workorders.importing.frequencies import is_frequency, read_frequency

FEWEST_PERIODS = 3
LONGEST_MARK = 4
WEEKS_A_YEAR = 52
WEEK = re.compile(r"(?:(?:s|w|wk|cw|kw|sem|semaine|week|semana|woche|settimana)\.? ?)?(\d\d?)")
# What an initial may stand for. Columns go from the most frequent to the least, which settles it.
INITIALS = {
    "j": ["1 day", "1 year"],
    "d": ["1 day"],
    "h": ["1 week", "6 month"],
    "w": ["1 week"],
    "s": ["1 week", "6 month"],
    "m": ["1 month"],
    "t": ["3 month"],
    "q": ["3 month"],
    "a": ["1 year"],
    "y": ["1 year"],
}


@dataclass(frozen=True)
class Task:
    """What a row's crosses say."""

    frequency: str
    first_due: date | None = None
    # It tells apart the yearly plans of a row whose crosses are not evenly spaced.
    suffix: str = ""


def is_marked(cell: Cell) -> bool:
    return not is_blank(cell) and fold(text_of(cell)) not in NO


def _holds_marks(column: Profile) -> bool:
    return not column.is_sheet and all(
        len(text) <= LONGEST_MARK or is_frequency(text) for text in column.texts
    )


class FrequencyGrid:
    def __init__(self, frequencies: dict[int, str]) -> None:
        self.frequencies = frequencies
        self.indexes = list(frequencies)

    def tasks(self, row: Row) -> Iterator[Task]:
        for index, frequency in self.frequencies.items():
            if is_marked(row[index]):
                # A cell such as "6M" says more than the column that it was squeezed into.
                text = text_of(row[index])
                yield Task(text if is_frequency(text) and len(text) > 1 else frequency)


class CalendarGrid:
    def __init__(self, days: dict[int, date], unit: str, today: date) -> None:
        self.days = days
        self.indexes = list(days)
        self.unit = unit
        self.today = today

    def _steps(self, earlier: date, later: date) -> int:
        if self.unit == "week":
            return round((later - earlier).days / 7)
        return 12 * (later.year - earlier.year) + later.month - earlier.month

    def _frequency(self, days: list[date]) -> str:
        """Empty if the crosses are not evenly spaced all through the grid."""
        gaps = [self._steps(earlier, later) for earlier, later in pairwise(days)]
        if not gaps:
            return "1 year"
        gap = median_low(gaps)
        slack = 1 if self.unit == "week" and gap > 3 else 0
        every_day = sorted(self.days.values())
        at_ends = max(self._steps(every_day[0], days[0]), self._steps(days[-1], every_day[-1]))
        if gap < 1 or at_ends >= gap + slack or any(abs(other - gap) > slack for other in gaps):
            return ""
        return f"{gap} {self.unit}"

    def _next(self, frequency: str, days: list[date]) -> date:
        """The crosses that have passed were done, or else are not owed any more."""
        coming = [day for day in days if self._steps(self.today, day) >= 0]
        interval = read_frequency(frequency).interval
        assert interval
        return coming[0] if coming else next(interval.dates(days[-1], self.today))

    def tasks(self, row: Row) -> Iterator[Task]:
        days = sorted(day for index, day in self.days.items() if is_marked(row[index]))
        if not days:
            return
        if frequency := self._frequency(days):
            yield Task(frequency, self._next(frequency, days))
            return
        for day in days:
            yield Task(
                "1 year",
                self._next("1 year", [day]),
                formats.day(day).replace(str(day.year), "").strip(" ,/-"),
            )


def _by_initials(columns: Sequence[Profile]) -> dict[int, str]:
    found: dict[int, str] = {}
    shortest = 0.0
    for column in columns:
        for frequency in INITIALS.get(fold(column.header.lowest), []):
            interval = read_frequency(frequency).interval
            if interval and interval.days > shortest:
                found[column.index] = frequency
                shortest = interval.days
                break
    return found if len(found) >= FEWEST_PERIODS else {}


def _by_month_initials(columns: Sequence[Profile]) -> dict[int, int]:
    initials = [
        column for column in columns if len(column.header.lowest) == 1 and not column.header.lowest.isdigit()
    ]
    names = lexicon.calendar_names("months")
    pairs = list(zip(initials, names, strict=False))
    if len(initials) == 12 and all(any(n[0] == fold(c.header.lowest) for n in month) for c, month in pairs):
        return {column.index: month for month, column in enumerate(initials, 1)}
    return {}


def _month_of(header: Header) -> int | None:
    words = [word for word in lexicon.words_of(header.lowest) if not word.isdigit()]
    return month_number(words[0]) if len(words) == 1 else None


def _month_days(months: dict[int, int], year: int) -> dict[int, date]:
    """A financial year runs on into the next."""
    days = {}
    last = 0
    for index, month in months.items():
        year += month < last
        days[index] = date(year, month, 1)
        last = month
    return days


def _week_days(columns: Sequence[Profile], year: int) -> dict[int, date]:
    weeks = {c.index: int(week[1]) for c in columns if (week := WEEK.fullmatch(fold(c.header.lowest)))}
    numbers = list(weeks.values())
    if len(set(numbers)) < len(numbers):
        # Weeks 1 to 4 under each month.
        numbers = [round(place * WEEKS_A_YEAR / max(len(numbers), 48)) + 1 for place in range(len(numbers))]
    first_monday = date.fromisocalendar(year, 1, 1)
    return {
        index: first_monday + timedelta(weeks=number - 1)
        for index, number in zip(weeks, numbers, strict=True)
    }


def _dated_days(columns: Sequence[Profile]) -> dict[int, date]:
    try:
        return {
            c.index: read_moment(c.header.lowest).value.date()
            for c in columns
            if looks_like_date(c.header.lowest)
        }
    except CellError:
        return {}


def find_grid(columns: Sequence[Profile], year: int, today: date) -> FrequencyGrid | CalendarGrid | None:
    columns = [column for column in columns if _holds_marks(column)]
    if len(days := _dated_days(columns)) >= FEWEST_PERIODS:
        is_monthly = all(day.day == 1 for day in days.values())
        return CalendarGrid(days, "month" if is_monthly else "week", today)
    if len(days := _week_days(columns, year)) > FEWEST_PERIODS:
        is_monthly = len(days) == 12 and not any(
            re.search("[a-z]", c.header.key) for c in columns if c.index in days
        )
        if is_monthly:
            return CalendarGrid(_month_days(dict(zip(days, range(1, 13), strict=True)), year), "month", today)
        return CalendarGrid(days, "week", today)
    months = _by_month_initials(columns) or {
        c.index: month for c in columns if (month := _month_of(c.header))
    }
    if len(months) >= FEWEST_PERIODS:
        return CalendarGrid(_month_days(months, year), "month", today)
    worded = {column.index: column.header.lowest for column in columns if is_frequency(column.header.lowest)}
    frequencies = worded if len(worded) > 1 else _by_initials(columns)
    return FrequencyGrid(frequencies) if frequencies else None
