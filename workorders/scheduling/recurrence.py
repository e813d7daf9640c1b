"""Calendar arithmetic. Each date comes from the anchor, never from the one before, so none drifts."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import takewhile

MEAN_DAYS = {"day": 1, "week": 7, "month": 30.4375, "year": 365.25}
LAST_YEAR = 2999


@dataclass(frozen=True)
class Interval:
    every: int
    unit: str

    @property
    def days(self) -> float:
        return self.every * MEAN_DAYS[self.unit]

    def after(self, anchor: date, times: int = 1) -> date:
        """The 31st falls on the last day of a shorter month, and is the 31st again after it."""
        if self.unit in ("day", "week"):
            return anchor + timedelta(days=times * self.days)
        months = times * self.every
        if self.unit == "year":
            months *= 12
        return _add_months(anchor, months)

    def dates(self, anchor: date, since: date) -> Iterator[date]:
        """Those on or after `since`."""
        intervals_passed = int((since - anchor).days / self.days)
        # Months differ in length, so that count may be one too many.
        times = max(intervals_passed - 1, 0)
        while (day := self.after(anchor, times)).year <= LAST_YEAR:
            if day >= since:
                yield day
            times += 1

    def latest(self, anchor: date, today: date) -> date:
        """The last that has come, or else the anchor."""
        # The four days allow for an interval that is longer than the mean one.
        one_interval_ago = today - timedelta(days=self.days + 4)
        recent = self.dates(anchor, since=one_interval_ago)
        past = takewhile(lambda day: day <= today, recent)
        return max(past, default=anchor)


def _add_months(day: date, months: int) -> date:
    years, months_after_january = divmod(day.month - 1 + months, 12)
    year = day.year + years
    month = months_after_january + 1
    _weekday, days_in_month = monthrange(year, month)
    return date(year, month, min(day.day, days_in_month))
