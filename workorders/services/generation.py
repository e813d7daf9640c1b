"""Making the orders that plans are due for. Running it twice, or twice at once, makes each once."""

from collections.abc import Collection
from copy import copy
from datetime import date
from itertools import islice, pairwise, takewhile

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core.access.models import Site
from core.records import locked
from workorders.models import Occurrence, Plan, WorkOrder
from workorders.models.orders import Status
from workorders.models.plans import Trigger
from workorders.scheduling.due_dates import Due, dues
from workorders.scheduling.outlook import covering_states, is_near
from workorders.scheduling.plan_state import PlanState, states_of
from workorders.services.corrected_readings import follow_corrected_readings
from workorders.services.occurrences import Fate, hold_planning, put_on_order, withdraw
from workorders.services.renewals import (
    history_of_assets,
    present_history,
    reasons_language,
    withdraw_outdated,
)

MOST_AT_ONCE = 10_000


def unchecked_plans(site: Site) -> QuerySet[Plan]:
    following = Plan.objects.filter(site=site, from_renewal=True, is_active=True)
    outdated = following.alias(history=history_of_assets()).exclude(history=F("checked_history"))
    return Plan.objects.filter(
        ~Q(checked_on=site.now().date()) | Q(pk__in=outdated.values("pk")),
        site=site,
        site__is_closed=False,
        is_active=True,
    )


@transaction.atomic
def check_plan(plan: Plan) -> None:
    hold_planning(plan.site_id)
    plan = locked(plan)
    today = plan.site.now().date()
    # Read before the histories themselves, so that a change made meanwhile has it checked again.
    history = present_history(plan)
    if not plan.is_active or (plan.checked_on == today and plan.checked_history == history):
        return
    if plan.from_renewal:
        withdraw_outdated(plan, today)
    if plan.trigger == Trigger.METER and not plan.from_completion:
        for state in states_of(plan):
            _forget_unreached(state)
    if plan.trigger != Trigger.CALENDAR:
        follow_corrected_readings(plan, today)
    is_covered = plan.covered_by.exists()
    is_complete = True
    for state in states_of(plan):
        is_complete &= _issue_ripe(state, today, is_covered)
    if is_complete:
        Plan.objects.filter(pk=plan.pk).update(
            since=max(plan.since, today), checked_on=today, checked_history=history
        )


def catch_up(plan: Plan, assets: Collection[int], since: date) -> None:
    """For assets, given by id, that the plan should have applied to from an earlier day than it did."""
    if not plan.is_active or plan.site.is_closed:
        return
    earlier = copy(plan)
    earlier.since = min(since, plan.since)
    is_covered = plan.covered_by.exists()
    for state in states_of(earlier):
        if state.asset.pk in assets:
            _issue_ripe(state, plan.site.now().date(), is_covered)


def _issue_ripe(state: PlanState, today: date, is_covered: bool) -> bool:
    """Gives whether that was all of them."""
    ripe = list(islice(takewhile(lambda due: due.is_ripe, dues(state, today)), MOST_AT_ONCE + 1))
    missed = [due for due, following in pairwise(ripe) if following.is_past]
    Occurrence.objects.bulk_create(
        (_occurrence(state, due, today, Fate.MISSED) for due in missed), batch_size=500
    )
    for due in ripe[len(missed) : MOST_AT_ONCE]:
        _issue(state, due, today, is_covered)
    return len(ripe) <= MOST_AT_ONCE


def _forget_unreached(state: PlanState) -> None:
    """A mistyped reading that is voided takes with it the totals that it alone had reached."""
    plan = state.plan
    present = state.total_at(timezone.now())
    if present is None:
        return
    # With notice, the next total may have its order before the counter gets there.
    reach = present + (plan.meter_every if plan.notice_days else 0)
    unreached = plan.occurrences.filter(asset=state.asset, due_total__gt=present)
    unreached.filter(fate=Fate.MISSED).delete()
    false = unreached.filter(due_total__gt=max(reach, plan.first_total or 0) if plan.notice_days else reach)
    with translation.override(reasons_language(plan)):
        reason = _("The reading that called for it is voided.")
    withdraw(None, false.all(), reason)
    false.filter(order__status=Status.CANCELLED).delete()
    # Work that was begun all the same counts from where the counter really stands.
    for occurrence in false.filter(order__started_at__isnull=False):
        occurrence.due_total = present
        occurrence.key = f"early {occurrence.pk}"
        occurrence.save()


def _occurrence(state: PlanState, due: Due, today: date, fate: str = Fate.ORDERED) -> Occurrence:
    return Occurrence(
        site_id=state.plan.site_id,
        plan=state.plan,
        asset=state.asset,
        key=due.key,
        due_on=due.on or today,
        due_total=due.total,
        crossed_at=due.crossed_at,
        counted_from=state.life.renewed_at if state.life else None,
        fate=fate,
    )


def _issue(state: PlanState, due: Due, today: date, is_covered: bool = True) -> WorkOrder | None:
    occurrence = _occurrence(state, due, today)
    # A changed schedule can come back to a date or a total that was already dealt with.
    if earlier := state.plan.occurrences.filter(asset=state.asset, key=due.key).first():
        order: WorkOrder | None = earlier.order
        return order
    if is_covered and (order := _covering_order(state, occurrence.due_on, today)):
        occurrence.fate = Fate.ABSORBED
        occurrence.order = order
        occurrence.save()
        return order
    return put_on_order(occurrence, today)


def _covering_order(state: PlanState, day: date, today: date) -> WorkOrder | None:
    """If the larger task has no order yet it gets it now, so that the smaller is never left to a promise."""
    for covering in covering_states(state):
        last = covering.last
        coming = next(dues(covering, today), None)
        if last and last.order and not last.order.cancelled_at and is_near(state.plan, day, last.due_on):
            order: WorkOrder = last.order
            return order
        if coming and coming.on and not coming.is_estimate and is_near(state.plan, day, coming.on):
            return _issue(covering, coming, today)
    return None
