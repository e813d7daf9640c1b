"""When records were kept. Time outside these periods is not uptime."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from failures.history.doubts import dates_disagree
from failures.history.events import Event, Period, clock_hours, hours_between, shifted
from failures.history.stoppages import stoppages_of

SILENCE_MIN_STOPPAGES = 5
SILENCE_MEAN_LIVES = 10


def span_of(events: Iterable[Event]) -> Period | None:
    """From one asset's first failure, or the restart recorded before it, to the end of its last outage."""
    dated = [(event.failed_at, event) for event in events if event.failed_at]
    trusted = [pair for pair in dated if not dates_disagree(pair[1])] or dated
    if not trusted:
        return None
    first_at, first = min(trusted, key=lambda pair: clock_hours(pair[0]))
    start = first.started_at or shifted(first_at, -(first.uptime or 0))
    ends = [at for at, _event in trusted]
    stoppages = stoppages_of(event for _at, event in trusted)
    ends += [shifted(stoppage.began, stoppage.downtime or 0) for stoppage in stoppages]
    return Period(start, max(ends, key=clock_hours), opened_by_failure=start >= first_at and not first.uptime)


def default_period(groups: Iterable[Sequence[Event]]) -> Period | None:
    """The period of a file that states none, given its events asset by asset."""
    groups = list(groups)
    trusted = [[event for event in group if not dates_disagree(event)] for group in groups]
    spans = [span for group in (trusted if any(trusted) else groups) if (span := span_of(group))]
    if not spans:
        return None
    return replace(min(spans, key=lambda span: span.start), end=max(span.end for span in spans))


def period_of_asset(events: Sequence[Event], period: Period, *, trim_start: bool, trim_end: bool) -> Period:
    """An asset that is silent at either end for over ten of its mean lives was probably not in service."""
    inside = [event for event in events if event.failed_at and period.start <= event.failed_at <= period.end]
    own = span_of(inside)
    if own is None:
        return period
    if trim_start and own.start <= period.start:
        period = replace(period, opened_by_failure=own.opened_by_failure)
    stoppages = stoppages_of(inside)
    if len(stoppages) < SILENCE_MIN_STOPPAGES:
        return period
    running = stoppages[-1].start - stoppages[0].start - sum(s.downtime or 0 for s in stoppages[:-1])
    silence = SILENCE_MEAN_LIVES * running / (len(stoppages) - 1)
    if trim_start and hours_between(period.start, own.start) > silence:
        period = replace(own, end=period.end)
    if trim_end and hours_between(own.end, period.end) > silence:
        period = replace(period, end=own.end)
    return period


def merged(periods: Iterable[Period]) -> list[Period]:
    joined: list[Period] = []
    for period in sorted(periods, key=lambda p: (clock_hours(p.start), p.opened_by_failure)):
        if joined and period.start <= joined[-1].end:
            joined[-1] = replace(joined[-1], end=max(joined[-1].end, period.end))
        else:
            joined.append(period)
    return joined


def clipped(periods: Iterable[Period], start: datetime | None, end: datetime | None) -> list[Period]:
    kept = []
    for period in periods:
        if start and start > period.start:
            period = Period(start, period.end)
        if end and end < period.end:
            period = replace(period, end=end)
        if period.start <= period.end:
            kept.append(period)
    return kept


def without(periods: Iterable[Period], gaps: Iterable[Period]) -> list[Period]:
    """An asset that is down when it comes back says nothing of the rate."""
    kept = list(periods)
    for gap in gaps:
        pieces = []
        for period in kept:
            if period.start < gap.start:
                pieces.append(replace(period, end=min(period.end, gap.start)))
            if period.start > gap.end:
                pieces.append(period)
            elif period.end >= gap.end:
                pieces.append(Period(gap.end, period.end, opened_by_failure=True))
        kept = pieces
    return kept


def covers(periods: Iterable[Period], moment: datetime) -> bool:
    return any(period.start <= moment <= period.end for period in periods)
