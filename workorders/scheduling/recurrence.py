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
        year, month = divmod(
            12 * anchor.year + anchor.month - 1 + times * self.every * (12 if self.unit == "year" else 1), 12
        )
        return date(year, month + 1, min(anchor.day, monthrange(year, month + 1)[1]))

    def dates(self, anchor: date, since: date) -> Iterator[date]:
        """Those on or after `since`."""
        times = max(int((since - anchor).days / self.days) - 1, 0)
        while (day := self.after(anchor, times)).year <= LAST_YEAR:
            if day >= since:
                yield day
            times += 1

    def latest(self, anchor: date, today: date) -> date:
        """The last that has come, or else the anchor."""
        recent = self.dates(anchor, today - timedelta(days=self.days + 4))
        return max(takewhile(lambda day: day <= today, recent), default=anchor)
