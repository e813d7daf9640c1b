"""Decides a plan's next dates on an asset: the times that it is due and has no occurrence yet."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import count

from workorders.models import Plan
from workorders.models.plans import Trigger
from workorders.scheduling.counter import Counter
from workorders.scheduling.forecast import FARTHEST_DAYS, from_days, in_days
from workorders.scheduling.limits import new_crossings, predicted_crossing, readings_for_trend
from workorders.scheduling.plan_state import PlanState
from workorders.scheduling.recurrence import LAST_YEAR
from workorders.scheduling.renewals import Life

# A forecast steps by up to a century, and must not pass the last year.
LAST_FORECAST_YEAR = LAST_YEAR - 100
# A replacement that was left undone is due again after an interval divided by this.
RETRIES_AN_INTERVAL = 10


@dataclass(frozen=True)
class Due:
    # Stored with its occurrence, so that it is never ordered twice. Empty for a mere forecast.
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
    """The earliest first, and often without end."""
    # The argument keeps the name that it was released with.
    state = track
    plan = state.plan
    if plan.trigger == Trigger.CONDITION:
        return _on_condition(state)
    if plan.trigger == Trigger.PREDICTIVE:
        return _on_trend(state, today)
    if state.life:
        return _after_renewal(state, state.life, today)
    if plan.from_completion:
        return _after_completion(state, today)
    if plan.trigger == Trigger.CALENDAR:
        return _on_fixed_dates(state, today)
    return _at_fixed_totals(state, today)


def _on_fixed_dates(state: PlanState, today: date) -> Iterator[Due]:
    plan = state.plan
    since = plan.since
    if state.last:
        since = max(since, state.last.due_on + timedelta(days=1))
    for day in plan.interval.dates(anchor=plan.first_due, since=since):
        yield Due(
            key=day.isoformat(),
            on=day,
            is_ripe=state.is_within_notice(day, today=today),
            is_past=day <= today,
        )


def _at_fixed_totals(state: PlanState, today: date) -> Iterator[Due]:
    if not state.meter:
        return
    next_total = _next_fixed_total(state)
    if next_total is None:
        return
    counter = Counter(state, today)
    # A forecast alone opens one work order, and no second until the counter has really got there.
    last_total = state.last_due_total
    is_last_reached = last_total is None or counter.has_reached(last_total)
    for step in count():
        total = next_total + step * state.plan.meter_every
        is_reached = counter.has_reached(total)
        yield Due(
            key=f"at {total.normalize():f}",
            on=counter.day_of(total),
            is_ripe=counter.is_ripe(total, may_anticipate=is_last_reached and step == 0),
            is_past=is_reached,
            is_estimate=not is_reached,
            total=total,
        )


def _next_fixed_total(state: PlanState) -> Decimal | None:
    plan = state.plan
    total = _total_after(state, state.last_due_total)
    if total is None:
        return None
    if plan.counted_since and plan.first_total is not None and state.last_due_total is not None:
        # Its schedule has changed, so its last total may not be one of those that follow from its first.
        intervals = (state.last_due_total - plan.first_total) // plan.meter_every + 1
        is_ahead = plan.first_total > state.last_due_total
        total = plan.first_total if is_ahead else plan.first_total + intervals * plan.meter_every
    total_when_armed = state.total_at(plan.armed_at)
    if total_when_armed is not None and total_when_armed >= total:
        # The totals that were passed while the plan did not apply were not missed.
        intervals_passed = (total_when_armed - total) // plan.meter_every
        total += intervals_passed * plan.meter_every
    return total


def _total_after(state: PlanState, previous: Decimal | None) -> Decimal | None:
    """One interval after the previous total. Without one, the plan's first."""
    plan = state.plan
    if previous is None:
        if plan.first_total is not None:
            return plan.first_total
        previous = state.total_at(plan.counted_since or plan.armed_at)
    if previous is None:
        return None
    return previous + plan.meter_every


def _after_completion(state: PlanState, today: date) -> Iterator[Due]:
    total = _total_after_completion(state) if state.meter else None
    calendar_day = _day_after_completion(state, today)
    return _whichever_first(state, today, calendar_day=calendar_day, total=total, is_open=state.is_open)


def _whichever_first(
    state: PlanState, today: date, *, calendar_day: date | None, total: Decimal | None, is_open: bool
) -> Iterator[Due]:
    """By the calendar or by the counter."""
    is_ripe = state.is_within_notice(calendar_day, today=today)
    counter_day = None
    counter_interval = None
    if state.meter:
        counter = Counter(state, today)
        counter_interval = counter.days_to_run(state.plan.meter_every)
        if total is not None:
            counter_day = counter.day_of(total)
            is_ripe = is_ripe or counter.is_ripe(total, may_anticipate=True)
    day = _earliest(calendar_day, counter_day)
    if day is None and total is None:
        return
    if day and state.plan.from_renewal:
        # The life may have outrun its interval long before the plan existed, which is nobody's lateness.
        day = max(day, today)
    # While the last work order is open, the day on which it will be done is only supposed.
    yield Due(
        key=_key_after_last(state),
        on=day,
        is_ripe=is_ripe and not is_open,
        is_estimate=is_open or day != calendar_day,
        total=total,
    )
    yield from _later_estimates(state.plan, after=day, counter_interval=counter_interval, today=today)


def _day_after_completion(state: PlanState, today: date) -> date | None:
    plan = state.plan
    if not plan.every:
        return None
    if state.last is None:
        return max(plan.first_due, plan.since)
    if state.completed_at:
        start = state.day_of(state.completed_at)
    elif state.is_open:
        # Work that is late cannot be done before today.
        start = max(state.last.due_on, today)
    else:
        start = state.last.due_on
    return plan.interval.after(start)


def _total_after_completion(state: PlanState) -> Decimal | None:
    if state.completed_at:
        return _total_after(state, state.total_at(state.completed_at))
    return _total_after(state, state.last_due_total)


def _after_renewal(state: PlanState, life: Life, today: date) -> Iterator[Due]:
    if life.is_failed:
        # Its repair will start the next life, and nobody knows when.
        return iter(())
    total = _total_after_renewal(state.plan, life) if state.meter else None
    calendar_day = _day_after_renewal(state, life, today)
    return _whichever_first(state, today, calendar_day=calendar_day, total=total, is_open=bool(life.open))


def _day_after_renewal(state: PlanState, life: Life, today: date) -> date | None:
    plan = state.plan
    if not plan.every:
        return None
    if life.open:
        day = plan.interval.after(max(life.open[-1].due_on, today))
    elif life.left_undone_on:
        day = life.left_undone_on + timedelta(days=max(plan.interval.days // RETRIES_AN_INTERVAL, 1))
    elif life.passed_over:
        day = plan.interval.after(life.passed_over.due_on)
    elif life.renewed_at:
        day = plan.interval.after(state.day_of(life.renewed_at))
    else:
        day = plan.first_due
    return max(day, today)


def _total_after_renewal(plan: Plan, life: Life) -> Decimal | None:
    is_first = not (life.open or life.passed_over or life.renewed_at)
    if is_first and plan.first_total is not None:
        return plan.first_total
    if life.start_total is None:
        return None
    start = life.start_total
    if life.left_undone_on and not life.open:
        return start + plan.meter_every / RETRIES_AN_INTERVAL
    if life.open:
        # Work that is late cannot be done at a total that the counter has passed.
        _at, present = life.readings[-1]
        start = max(present, life.open[-1].due_total or present)
    return start + plan.meter_every


def _later_estimates(
    plan: Plan, *, after: date | None, counter_interval: float | None, today: date
) -> Iterator[Due]:
    """Each supposes that the one before is done on its day. `counter_interval` is in days."""
    if not plan.every and not counter_interval:
        return
    day = after
    while day and day.year < LAST_FORECAST_YEAR:
        candidates = []
        if plan.every:
            candidates.append(plan.interval.after(day))
        if counter_interval:
            candidates.append(max(day, today) + timedelta(days=counter_interval))
        day = min(candidates)
        yield Due(key="", on=day, is_estimate=True)


def _on_condition(state: PlanState) -> Iterator[Due]:
    """One for each run of readings beyond the limit, however many it has."""
    for reading_id, at in new_crossings(state):
        yield Due(key=f"reading {reading_id}", on=state.day_of(at), is_ripe=True, crossed_at=at)


def _on_trend(state: PlanState, today: date) -> Iterator[Due]:
    """At most one, since nothing is known of the readings that will follow the work."""
    if state.is_open:
        return
    readings = readings_for_trend(state)
    if not readings:
        return
    key = _key_after_last(state)
    _at, latest_value = readings[-1]
    if state.plan.is_beyond(latest_value):
        yield Due(key=key, on=today, is_ripe=True)
        return
    crossing = predicted_crossing(state.plan, readings)
    if crossing is None:
        return
    earliest = _predicted_day(state, crossing.earliest, today)
    if earliest is None:
        return
    yield Due(
        key=key,
        on=earliest,
        is_ripe=state.is_within_notice(earliest, today=today),
        is_estimate=True,
        expected=_predicted_day(state, crossing.expected, today),
        latest=_predicted_day(state, crossing.latest, today),
    )


def _predicted_day(state: PlanState, time_in_days: float, today: date) -> date | None:
    """Never in the past. None if it is too far off to mean anything."""
    start_of_today = in_days(state.plan.site.midnight(today))
    if time_in_days - start_of_today > FARTHEST_DAYS:
        return None
    moment = from_days(max(time_in_days, start_of_today))
    return state.day_of(moment)


def _key_after_last(state: PlanState) -> str:
    """For a date that moves with the work or the readings, and so cannot be its own key."""
    if state.last is None:
        return "after 0"
    return f"after {state.last.pk}"


def _earliest(*days: date | None) -> date | None:
    return min(filter(None, days), default=None)
