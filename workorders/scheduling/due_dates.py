"""The times that a plan is due on an asset and has no occurrence yet, from the first on."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import count

from workorders.models.plans import Side, Trigger
from workorders.scheduling.forecast import daily_use, trend_crossing
from workorders.scheduling.plan_state import PlanState
from workorders.scheduling.recurrence import LAST_YEAR

DAY_SECONDS = 86400
MOST_READINGS = 400
TREND_READINGS = 50
FARTHEST_DAYS = 100 * 365


@dataclass(frozen=True)
class Due:
    key: str
    # None when there is too little to forecast it from.
    on: date | None
    # Its order should exist by now.
    is_ripe: bool = False
    # It has come, so that if the next has too, this one was missed.
    is_past: bool = False
    is_estimate: bool = False
    total: Decimal | None = None
    crossed_at: datetime | None = None
    # For a trend: when it should reach the limit, and the late bound. `on` is the early one.
    expected: date | None = None
    latest: date | None = None


def dues(track: PlanState, today: date) -> Iterator[Due]:
    plan = track.plan
    if plan.trigger == Trigger.CONDITION:
        return _crossings(track)
    if plan.trigger == Trigger.PREDICTIVE:
        return _predicted(track, today)
    if plan.from_completion:
        return _from_completion(track, today)
    return _fixed_dates(track, today) if plan.trigger == Trigger.CALENDAR else _fixed_totals(track, today)


def _within_notice(track: PlanState, day: date | None, today: date) -> bool:
    return day is not None and (day - today).days <= track.plan.notice_days


def _fixed_dates(track: PlanState, today: date) -> Iterator[Due]:
    plan = track.plan
    since = max(plan.since, track.last.due_on + timedelta(days=1)) if track.last else plan.since
    for day in plan.interval.dates(plan.first_due, since):
        yield Due(day.isoformat(), day, _within_notice(track, day, today), day <= today)


class _Counter:
    def __init__(self, track: PlanState, today: date) -> None:
        self.track = track
        self.today = today
        self.recent = list(track.readings.reverse().values_list("at", "total")[:MOST_READINGS])[::-1]
        self.rate = daily_use(
            [(at.timestamp() / DAY_SECONDS, float(total or 0)) for at, total in self.recent]
        )

    def has_reached(self, total: Decimal) -> bool:
        return bool(self.recent) and (self.recent[-1][1] or 0) >= total

    def day_of(self, total: Decimal) -> date | None:
        """That of the first reading to show it, or else a forecast, which is never in the past."""
        if self.has_reached(total):
            return self.track.day_of(next(at for at, seen in self.recent if (seen or 0) >= total))
        if not self.rate or (days := float(total - (self.recent[-1][1] or 0)) / self.rate) > FARTHEST_DAYS:
            return None
        return max(self.track.day_of(self.recent[-1][0] + timedelta(days=days)), self.today)

    def is_ripe(self, total: Decimal, *, may_anticipate: bool) -> bool:
        may_anticipate = may_anticipate and self.track.plan.notice_days > 0
        return self.has_reached(total) or (
            may_anticipate and _within_notice(self.track, self.day_of(total), self.today)
        )


def _first_total(track: PlanState) -> Decimal | None:
    plan = track.plan
    present = track.total_at(track.plan.armed_at)
    return (
        plan.first_total
        if plan.first_total is not None
        else None
        if present is None
        else present + plan.meter_every
    )


def _fixed_totals(track: PlanState, today: date) -> Iterator[Due]:
    plan = track.plan
    last = track.last
    counter = _Counter(track, today)
    first = last.due_total + plan.meter_every if last and last.due_total is not None else _first_total(track)
    if first is None or not track.meter:
        return
    if (armed := track.total_at(plan.armed_at)) is not None and armed >= first:
        # Those passed while the plan did not apply were not missed.
        first += (armed - first) // plan.meter_every * plan.meter_every
    # A forecast alone opens one order, and no second until the counter has really got there.
    is_next = not (last and last.due_total is not None and not counter.has_reached(last.due_total))
    for step in count():
        total = first + step * plan.meter_every
        is_past = counter.has_reached(total)
        is_ripe = counter.is_ripe(total, may_anticipate=is_next and step == 0)
        yield Due(f"at {total.normalize():f}", counter.day_of(total), is_ripe, is_past, not is_past, total)


def _from_completion(track: PlanState, today: date) -> Iterator[Due]:
    """Only the first is known: the others suppose that each is done on its day."""
    plan = track.plan
    last = track.last
    done = track.completed_at
    counter = _Counter(track, today) if track.meter else None
    day = total = None
    if plan.every:
        start = (
            track.day_of(done)
            if done
            else last and (max(last.due_on, today) if track.is_open else last.due_on)
        )
        day = plan.interval.after(start) if start else max(plan.first_due, plan.since)
    if counter:
        base = track.total_at(done) if done else last and last.due_total
        total = _first_total(track) if base is None else base + plan.meter_every
    by_counter = counter.day_of(total) if counter and total is not None else None
    on = min(filter(None, (day, by_counter)), default=None)
    if on is None and total is None:
        return
    is_ripe = not track.is_open and (
        _within_notice(track, day, today)
        or bool(counter and total is not None and counter.is_ripe(total, may_anticipate=True))
    )
    yield Due(
        f"after {last.pk if last else 0}", on, is_ripe, is_estimate=track.is_open or on != day, total=total
    )
    by_use = max(float(plan.meter_every) / counter.rate, 1) if counter and counter.rate else None
    while on and (plan.every or by_use) and on.year < LAST_YEAR - 100:
        following = [plan.interval.after(on)] if plan.every else []
        following += [max(on, today) + timedelta(days=min(by_use, FARTHEST_DAYS))] if by_use else []
        on = min(following)
        yield Due("", on, is_estimate=True)


def _crossings(track: PlanState) -> Iterator[Due]:
    """One for each run of readings beyond the limit, however many it has."""
    plan = track.plan
    handled = track.last.crossed_at if track.last else None
    before = track.readings.filter(at__lte=plan.armed_at).last()
    start = max(filter(None, (handled, before.at if before else None)), default=plan.armed_at)
    was_beyond = handled is not None and (not before or handled >= before.at or track.is_open)
    for pk, at, value in track.readings.filter(at__gte=start).values_list("pk", "at", "value"):
        if plan.is_beyond(value) and not was_beyond and not (handled and at <= handled):
            yield Due(f"reading {pk}", track.day_of(at), is_ripe=True, crossed_at=at)
        was_beyond = plan.is_beyond(value)


def _predicted(track: PlanState, today: date) -> Iterator[Due]:
    """From the readings taken since the last order ended, since that work will have changed them."""
    plan = track.plan
    order = track.last and track.last.order
    if track.is_open:
        return
    since = order and (order.cancelled_at or order.ended_at)
    readings = track.readings.filter(at__gt=since) if since else track.readings
    recent = list(readings.reverse().values_list("at", "value")[:TREND_READINGS])[::-1]
    key = f"after {track.last.pk if track.last else 0}"
    sign = 1 if plan.limit_side == Side.ABOVE else -1
    if recent and plan.is_beyond(recent[-1][1]):
        yield Due(key, today, is_ripe=True)
        return
    crossing = trend_crossing(
        [(at.timestamp() / DAY_SECONDS, sign * float(value)) for at, value in recent],
        sign * float(plan.limit),
    )
    now = plan.site.midnight(today).timestamp() / DAY_SECONDS

    def day(days: float) -> date | None:
        if days - now > FARTHEST_DAYS:
            return None
        return track.day_of(datetime.fromtimestamp(max(days, now) * DAY_SECONDS, UTC))

    if crossing and (earliest := day(crossing.earliest)):
        is_ripe = _within_notice(track, earliest, today)
        yield Due(
            key,
            earliest,
            is_ripe,
            is_estimate=True,
            expected=day(crossing.expected),
            latest=day(crossing.latest),
        )
