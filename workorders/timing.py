"""The hours of a timer, day by day."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from core.access.models import Site

HUNDREDTH = Decimal("0.01")
# Longer than any shift: a timer that ran for more was probably forgotten.
LONGEST_SHIFT_HOURS = 12


def seems_forgotten(start: datetime, end: datetime) -> bool:
    return end.timestamp() - start.timestamp() > LONGEST_SHIFT_HOURS * 3600


def hours_by_day(site: Site, start: datetime, end: datetime) -> dict[date, Decimal]:
    """Days are the site's. The running total is what is rounded, so that the days add up to the whole."""
    days = {}
    counted = Decimal(0)
    day = start.astimezone(site.zone).date()
    while site.midnight(day).timestamp() < end.timestamp():
        following = day + timedelta(days=1)
        until = min(end.timestamp(), site.midnight(following).timestamp())
        so_far = Decimal(max(until - start.timestamp(), 0) / 3600).quantize(HUNDREDTH)
        if so_far > counted:
            days[day] = so_far - counted
        counted = so_far
        day = following
    return days
