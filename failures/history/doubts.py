"""What looks wrong in an asset's records. They are still used as they stand."""

from collections.abc import Sequence
from dataclasses import fields
from operator import attrgetter

from django.utils.translation import gettext as _

from core import formats
from failures.history.events import Doubt, Event
from failures.history.stoppages import stoppages_of

DAY_PRECISION = 24.0
CLOCK_PRECISION = 2 / 60
MAX_DAYS_BETWEEN_DATES = 90
_all_it_says = attrgetter(
    *(field.name for field in fields(Event) if field.compare and field.name != "source")
)


def dates_disagree(event: Event) -> bool:
    if event.other_date is None or event.failed_at is None:
        return False
    return abs((event.other_date.date() - event.failed_at.date()).days) > MAX_DAYS_BETWEEN_DATES


def _differ(stated: float, by_dates: float, date_only: bool) -> bool:
    return abs(stated - by_dates) > (DAY_PRECISION if date_only else CLOCK_PRECISION) + 1e-6


def doubts_about_record(event: Event) -> list[Doubt]:
    doubts = []
    if event.uptime is not None and (by_dates := event.uptime_by_dates) is not None:
        if _differ(event.uptime, by_dates, event.date_only):
            doubts.append(Doubt("uptime_disagrees_with_dates", event.source, (event.uptime, by_dates)))
    if event.downtime is not None and event.restored_at:
        by_dates = event.downtime_by_dates or 0.0
        if _differ(event.downtime, by_dates, event.date_only or event.end_date_only):
            doubts.append(Doubt("downtime_disagrees_with_dates", event.source, (event.downtime, by_dates)))
    if event.failed_at and event.other_date and dates_disagree(event):
        doubts.append(Doubt("dates_disagree", event.source, dates=(event.failed_at, event.other_date)))
    return doubts


def doubts_about(events: Sequence[Event]) -> list[Doubt]:
    """For the events of one asset."""
    doubts = [doubt for event in events for doubt in doubts_about_record(event)]
    for stoppage in stoppages_of(events):
        if len(stoppage.events) > 1:
            figures = (float(len(stoppage.events)),)
            doubts.append(Doubt("overlapping_outages", stoppage.events[1].source, figures, (stoppage.began,)))
    return doubts


def duplicates_among(events: Sequence[Event]) -> list[Doubt]:
    """Records that say exactly what an earlier one says."""
    firsts: dict[tuple[object, ...], int | None] = {}
    return [
        Doubt("duplicate_rows", event.source)
        for event in events
        if firsts.setdefault(_all_it_says(event), event.source) != event.source
    ]


def describe(doubt: Doubt) -> str:
    hours = dict(zip(("stated", "by_dates"), (formats.hours(x, 4) for x in doubt.figures), strict=False))
    days = dict(zip(("date", "other"), map(formats.day, doubt.dates), strict=False))
    match doubt.code:
        case "uptime_disagrees_with_dates":
            return _("The stated uptime is %(stated)s, but the dates give %(by_dates)s.") % hours
        case "downtime_disagrees_with_dates":
            return _("The stated downtime is %(stated)s, but the dates give %(by_dates)s.") % hours
        case "dates_disagree":
            return _("The failure is dated %(date)s, but the same record also says %(other)s.") % days
        case "overlapping_outages":
            message = _(
                "%(count)s failures from %(date)s overlap or share a date: they count as one stoppage."
            )
            return message % {"count": int(doubt.figures[0]), **days}
        case "duplicate_rows":
            return _("It is identical to an earlier record. Both are counted.")
        case "period_assumed":
            message = _(
                "No observation period covers this failure, so records were taken as complete "
                "from %(date)s to %(other)s only."
            )
            return message % days
        case "outside_readings":
            return (
                _("This failure of %(date)s lies outside the counter's readings: it ends no measured life.")
                % days
            )
        case "outside_periods":
            return (
                _("This failure of %(date)s lies outside every observation period: it ends no life.") % days
            )
    raise ValueError(doubt.code)
