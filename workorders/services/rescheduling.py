"""What a change of a plan's schedule does to the dates that it has already given."""

from collections.abc import Set
from datetime import date, datetime, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access.scope import Actor
from core.records import refuse
from workorders.models import Occurrence, Plan
from workorders.models.orders import Status
from workorders.models.plans import Trigger
from workorders.scheduling.plan_state import assets_under
from workorders.services.occurrences import Fate, forget, withdraw


def has_first_schedule(plan: Plan) -> bool:
    # Both times are taken as the plan is made, one just after the other.
    return plan.armed_at - plan.created_at < timedelta(seconds=1)


def made_since(occurrences: QuerySet[Occurrence], moment: datetime, day: date) -> QuerySet[Occurrence]:
    """`day` is that of the moment. A missed one has no order to tell when it was made."""
    return occurrences.filter(Q(order__created_at__gte=moment) | Q(order=None, due_on__gte=day))


def reschedule(
    actor: Actor, plan: Plan, *, former: Plan, changed: Set[str], corrected_since: date | None
) -> None:
    """`corrected_since` is given if the former schedule, or the pause, was a mistake. The plan is not saved."""
    today = plan.site.now().date()
    is_only_switched = changed == {"is_active"}
    reason = _("Its plan was changed.") if plan.is_active else _("Its plan is paused.")
    plan.checked_on = None
    _keep_counting(plan, former, is_only_switched=is_only_switched)
    if corrected_since and not is_only_switched:
        plan.since = corrected_since
        _take_back_schedule(actor, plan, reason)
    elif not (corrected_since and plan.is_active):
        withdraw(actor, plan.occurrences.filter(due_on__gt=today), reason)
        # A pause leaves these alone, so that it can still be undone.
        if plan.is_active or not is_only_switched:
            plan.since = today
            plan.armed_at = timezone.now()
    if {"asset", "family"} & changed:
        elsewhere = plan.occurrences.exclude(asset__in=assets_under(plan))
        withdraw(actor, elsewhere, _("Its plan no longer applies to this asset."))
    _check_counter(plan, former)


def _keep_counting(plan: Plan, former: Plan, *, is_only_switched: bool) -> None:
    """The hours that a machine has run towards its first service are not lost by editing the plan."""
    subject = (plan.asset_id, plan.family_id, plan.meter_id)
    if former.meter_every is None or subject != (former.asset_id, former.family_id, former.meter_id):
        plan.counted_since = None
    elif plan.first_total is None or not is_only_switched:
        plan.counted_since = former.counted_since or former.armed_at


def _check_counter(plan: Plan, former: Plan) -> None:
    is_on_fixed_totals = plan.trigger == Trigger.METER and not plan.from_completion
    is_other_counter = plan.meter_id and former.meter_id not in (None, plan.meter_id)
    totals = plan.occurrences.filter(asset=plan.asset_id).exclude(due_total=None)
    if is_on_fixed_totals and is_other_counter and totals.exists():
        message = _(
            "It has already been due at totals of “%(meter)s”, which say nothing of another counter. "
            "Count from the last completion, or pause this plan and add another."
        )
        raise refuse("meter_name", message, meter=former.meter)


def _take_back_schedule(actor: Actor, plan: Plan, reason: str) -> None:
    """Work that was begun stays, and so does what became of the dates that both schedules give."""
    mistaken = plan.occurrences.all()
    if not has_first_schedule(plan):
        mistaken = made_since(mistaken, plan.armed_at, plan.since)
    withdraw(actor, mistaken, reason)
    if plan.has_fixed_dates:
        not_done = mistaken.filter(Q(fate=Fate.MISSED) | Q(order__status=Status.CANCELLED))
        days = set(not_done.values_list("due_on", flat=True))
        forget(not_done.filter(due_on__in=[day for day in days if not _falls_on(plan, day)]))
    later = plan.occurrences.filter(asset=OuterRef("asset"), pk__gt=OuterRef("pk")).exclude(fate=Fate.MISSED)
    forget(mistaken.filter(~Exists(later), fate=Fate.MISSED))


def _falls_on(plan: Plan, day: date) -> bool:
    return next(plan.interval.dates(anchor=plan.first_due, since=day), None) == day
