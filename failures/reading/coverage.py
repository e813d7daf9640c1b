"""The period that a file covers, and its events sorted into one history an asset."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, time

from django.utils.translation import gettext as _

from core import formats
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding, TableError
from failures.history.doubts import doubts_about
from failures.history.events import Event, History, Period, shifted
from failures.history.periods import default_period, period_of_asset


def _midnight(day: date | None) -> datetime | None:
    return datetime.combine(day, time()) if day else None


def within_stated_period(
    events: list[Event], options: ReadOptions, dated: bool
) -> tuple[list[Event], list[Event]]:
    """The events that start in the period, and the earlier ones whose outage reaches into it."""
    if not options.start and not options.until:
        return events, []
    if not dated:
        raise TableError(_("The file has no dates, so no period can apply to it."), "period")
    start = _midnight(options.start) or datetime.min
    until = _midnight(options.until) or datetime.max
    if start >= until:
        raise TableError(_("The period must end after it starts."), "period")
    inside = [event for event in events if event.failed_at and start <= event.failed_at < until]
    earlier = [
        e for e in events if e.failed_at and e.failed_at < start < shifted(e.failed_at, e.outage_hours or 0)
    ]
    return inside, earlier


def histories_of(
    events: list[Event],
    earlier: list[Event],
    options: ReadOptions,
    findings: list[Finding],
    *,
    unit: str,
    is_totals: bool,
) -> tuple[list[History], Period | None]:
    groups: dict[str, list[Event]] = defaultdict(list)
    for event in events:
        groups[event.asset].append(event)
    doubts = {name: doubts_about(group) for name, group in groups.items()}
    if options.uptime_from == "dates":
        groups = {name: [_without_stated_uptime(e) for e in group] for name, group in groups.items()}
    start = _midnight(options.start)
    until = _midnight(options.until)
    period = default_period(groups.values())
    if period:
        period = Period(start or period.start, until or period.end, period.opened_by_failure and not start)
        if not (start and until):
            message = _("The records were taken to cover %(start)s to %(end)s, as far as the file shows.")
            findings.append(Finding("period_assumed", None, message % _days(period), "period"))
    histories = []
    for name, group in groups.items():
        if not name:
            continue
        own = period and period_of_asset(group, period, trim_start=not start, trim_end=not until)
        if own and period and _days(own) != _days(period):
            message = _(
                "“%(name)s” is silent for so long that it was taken as in service from %(start)s to %(end)s "
                "only."
            )
            findings.append(Finding("period_assumed", None, message % {"name": name, **_days(own)}, "period"))
        histories.append(
            History(
                name=name,
                failures=[event for event in group if event.failed],
                timeline=[event for event in earlier if event.asset == name] + group,
                periods=[own] if own else [],
                doubts=doubts[name],
                unit=unit,
                is_totals=is_totals,
            )
        )
    return histories, period


def _without_stated_uptime(event: Event) -> Event:
    return replace(event, uptime=None) if event.failed_at else event


def _days(period: Period) -> dict[str, str]:
    return {"start": formats.day(period.start), "end": formats.day(period.end)}
