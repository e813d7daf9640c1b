"""Keeping a plan's latest occurrences true once readings are voided or typed late. Begun work stays."""

from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import takewhile

from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from assets.models import Reading
from core.records import assign, locked
from workorders.models import Occurrence, Plan
from workorders.models.orders import Status
from workorders.models.plans import Trigger
from workorders.scheduling.due_dates import Due, dues
from workorders.scheduling.plan_state import PlanState, states_of
from workorders.services.occurrences import Fate, forget, untouched_occurrences, withdraw
from workorders.services.orders import CHANGED, store
from workorders.services.renewals import reasons_language

MOST_CHECKED = 50
# A total is stored to this precision.
SAME_TOTAL = Decimal("0.001")


def follow_corrected_readings(plan: Plan, today: date) -> None:
    untouched = set(untouched_occurrences(plan).values_list("pk", flat=True))
    for state in states_of(plan):
        if not (state.meter and state.last and _can_be_taken_back(state, state.last, untouched)):
            continue
        if plan.trigger != Trigger.CONDITION:
            _check_latest(state, untouched, today)
        elif _is_false_crossing(state, state.last):
            _take_back(plan, [state.last])


def _has_lost_a_reading(state: PlanState, occurrence: Occurrence) -> bool:
    if occurrence.order is None:
        return False
    return Reading.objects.filter(meter=state.meter, voided_at__gte=occurrence.order.created_at).exists()


def _can_be_taken_back(state: PlanState, occurrence: Occurrence, untouched: set[int]) -> bool:
    order = occurrence.order
    if order is None:
        return True
    if occurrence.pk in untouched:
        # One that an earlier schedule made differs from the present one without being wrong.
        return order.created_at >= state.plan.armed_at or _has_lost_a_reading(state, occurrence)
    is_given_up = order.status == Status.CANCELLED and not state.life
    return is_given_up and _has_lost_a_reading(state, occurrence)


def _is_false_crossing(state: PlanState, occurrence: Occurrence) -> bool:
    """The reading that crossed the limit is voided, and its neighbours do not take its place."""
    if occurrence.crossed_at is None or not _has_lost_a_reading(state, occurrence):
        return False
    neighbours = [state.readings.filter(at__lte=occurrence.crossed_at).last()]
    if occurrence.order.status != Status.CANCELLED:
        neighbours.append(state.readings.filter(at__gt=occurrence.crossed_at).first())
    return not any(reading and state.plan.is_beyond(reading.value) for reading in neighbours)


def _check_latest(state: PlanState, untouched: set[int], today: date) -> None:
    """Each is worked out again from the one before it. The first that is wrong goes, with all that follow."""
    plan = state.plan
    newest_first = list(
        plan.occurrences.filter(asset=state.asset).select_related("order")[: MOST_CHECKED + 1]
    )
    checked = newest_first[: 1 if state.life else MOST_CHECKED]
    doubtful = list(takewhile(lambda each: _can_be_taken_back(state, each, untouched), checked))[::-1]
    previous = next(iter(newest_first[len(doubtful) :]), None)
    kept: list[Occurrence] = []
    for occurrence in doubtful:
        if not _holds(state, occurrence, _due_in_place_of(occurrence, state, previous, today)):
            break
        kept.append(occurrence)
        previous = occurrence
    # A total was missed only because a later one was reached.
    while kept and kept[-1].fate == Fate.MISSED:
        kept.pop()
    _take_back(plan, doubtful[len(kept) :])


def _due_in_place_of(
    occurrence: Occurrence, state: PlanState, previous: Occurrence | None, today: date
) -> Due | None:
    plan = copy(state.plan)
    plan.since = min(plan.since, occurrence.due_on)
    life = state.life and replace(state.life, open=[each for each in state.life.open if each != occurrence])
    return next(dues(replace(state, plan=plan, last=previous, life=life), today), None)


def _holds(state: PlanState, occurrence: Occurrence, due: Due | None) -> bool:
    """One that holds but for its day is given the right day."""
    plan = state.plan
    # A forecast drifts with every reading, which is no reason to cancel an order.
    is_forecast = plan.notice_days > 0 or plan.trigger == Trigger.PREDICTIVE
    if due is None or not due.is_ripe:
        if not is_forecast or _has_lost_a_reading(state, occurrence):
            return False
    if due is None:
        return True
    if None not in (due.total, occurrence.due_total) and abs(due.total - occurrence.due_total) >= SAME_TOTAL:
        return False
    if is_forecast or plan.from_renewal or due.on is None or due.on == occurrence.due_on:
        return True
    return _move_to(occurrence, due.on)


def _move_to(occurrence: Occurrence, day: date) -> bool:
    """It cannot if its order also serves another task."""
    if occurrence.order and occurrence.order.is_unfinished:
        order = locked(occurrence.order)
        if order.occurrences.exclude(pk=occurrence.pk).exists():
            return False
        # Unless a supervisor has set another deadline.
        if order.due_on == occurrence.due_on:
            store(None, CHANGED, order, assign(order, {"due_on": day}))
    occurrence.due_on = day
    occurrence.save(update_fields=["due_on"])
    return True


def _take_back(plan: Plan, occurrences: list[Occurrence]) -> None:
    if not occurrences:
        return
    wrong = Occurrence.objects.filter(pk__in=[each.pk for each in occurrences])
    with translation.override(reasons_language(plan)):
        withdraw(None, wrong, _("The readings that called for it are corrected."))
    forget(wrong.filter(Q(order=None) | Q(order__status=Status.CANCELLED)))
