"""How the readings of a condition-based or predictive plan stand against its limit."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from workorders.models import Plan
from workorders.models.plans import Side
from workorders.scheduling.forecast import Crossing, in_days, trend_crossing
from workorders.scheduling.plan_state import PlanState

TREND_READINGS = 50
TimedValue = tuple[datetime, Decimal]


def new_crossings(state: PlanState) -> Iterator[tuple[int, datetime]]:
    """The id and time of the first reading of each run beyond the limit that has no occurrence yet."""
    handled_at = None
    if state.last:
        handled_at = state.last.crossed_at
    start, was_beyond = _starting_point(state, handled_at)
    for pk, at, value in state.readings.filter(at__gte=start).values_list("pk", "at", "value"):
        is_beyond = state.plan.is_beyond(value)
        is_handled = handled_at is not None and at <= handled_at
        if is_beyond and not was_beyond and not is_handled:
            yield pk, at
        was_beyond = is_beyond


def _starting_point(state: PlanState, handled_at: datetime | None) -> tuple[datetime, bool]:
    """From when to look, and whether a run beyond the limit is already being dealt with by then."""
    armed_at = state.plan.armed_at
    # A value that was already beyond the limit when the plan was armed calls for work too.
    reading_when_armed = state.readings.filter(at__lte=armed_at).last()
    if reading_when_armed is None:
        return handled_at or armed_at, handled_at is not None
    if handled_at is None:
        return reading_when_armed.at, False
    if handled_at >= reading_when_armed.at:
        return handled_at, True
    # The plan was armed again since its last crossing, which only counts while its work order is open.
    return reading_when_armed.at, state.is_open


def readings_for_trend(state: PlanState) -> list[TimedValue]:
    """Oldest first. Only those since the last work order ended, since that work will have changed them."""
    readings = state.readings
    order = state.last_order
    if order and (ended_at := order.cancelled_at or order.ended_at):
        readings = readings.filter(at__gt=ended_at)
    newest_first = list(readings.reverse().values_list("at", "value")[:TREND_READINGS])
    return newest_first[::-1]


def predicted_crossing(plan: Plan, readings: Sequence[TimedValue]) -> Crossing | None:
    # A fall towards a lower limit is a rise once the signs are changed.
    sign = 1 if plan.limit_side == Side.ABOVE else -1
    points = [(in_days(at), sign * float(value)) for at, value in readings]
    return trend_crossing(points, limit=sign * float(plan.limit))
