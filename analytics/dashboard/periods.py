"""Whole days in a site's zone."""

from dataclasses import dataclass
from datetime import date, timedelta

from babel.dates import format_date
from django.utils.translation import gettext as _

from core import formats
from core.access.models import Site
from failures.history.events import clock_hours
from workorders.scheduling.recurrence import Interval

DAY = timedelta(days=1)
MONTH = Interval(1, "month")
MOST_MONTHS = 37


@dataclass(frozen=True)
class Days:
    """Both are included."""

    since: date
    until: date

    def __str__(self) -> str:
        return _("from %(start)s to %(end)s") % {
            "start": formats.day(self.since),
            "end": formats.day(self.until),
        }

    @classmethod
    def months(cls, last: date, count: int = 1) -> "Days":
        """Whole ones, ending with that of this day."""
        first = last.replace(day=1)
        return cls(MONTH.after(first, 1 - count), MONTH.after(first) - DAY)

    def clock(self, site: Site) -> tuple[float, float]:
        """Its ends in clock hours. What has not happened yet is no part of it."""
        start, end = (clock_hours(site.midnight(day)) for day in (self.since, self.until + DAY))
        # A failure filed this minute may be a little ahead of the clock.
        return start, max(start, min(end, clock_hours(site.now()) + 1e-5))

    @property
    def month_count(self) -> int:
        return 12 * (self.until.year - self.since.year) + self.until.month - self.since.month + 1

    @property
    def previous(self) -> "Days":
        """As many whole months where it is made of them, and otherwise as many days."""
        if self == Days.months(self.until, self.month_count):
            return Days.months(self.since - DAY, self.month_count)
        return Days(self.since - DAY - (self.until - self.since), self.since - DAY)

    @property
    def is_by_year(self) -> bool:
        return self.month_count > MOST_MONTHS

    def steps(self) -> list[tuple[str, "Days"]]:
        """Its months, or its years if those are too many, each with its name."""
        first = self.since.replace(day=1)
        step = MONTH
        if self.is_by_year:
            first = first.replace(month=1)
            step = Interval(1, "year")
        steps = []
        while first <= self.until:
            name = str(first.year) if self.is_by_year else month_name(first)
            steps.append((name, Days(max(first, self.since), min(step.after(first) - DAY, self.until))))
            first = step.after(first)
        return steps


def month_name(day: date, pattern: str = "MMM y") -> str:
    return format_date(day, pattern, locale=formats.current_locale())


def last_years(today: date, years: int) -> Days:
    return Days(Interval(years, "year").after(today, -1) + DAY, today)
