from collections.abc import Iterable
from copy import copy as shallow_copy
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from assets.history import history_changed
from assets.models import Meter
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.attachments.services import copy_documents
from core.audit.trail import Action, record
from core.jobs.dispatch import nudge
from core.records import (
    Changes,
    as_new,
    assign,
    check_same_site,
    check_version,
    check_years,
    chunks,
    locked,
    refuse,
    search_text,
)
from workorders.models import Plan, PlanStep, WorkOrder
from workorders.models.instructions import HANDED_DOWN, STEP_FIELDS
from workorders.models.plans import Trigger
from workorders.scheduling.plan_state import assets_under, meter_named
from workorders.selectors import tasks_done
from workorders.services.effects import carry_over
from workorders.services.instructions import apply_instructions, set_assignees
from workorders.services.members import list_copies, set_members, withdraw_from_unlisted
from workorders.services.occurrences import hold_planning, look_again, release_uncovered
from workorders.services.rescheduling import has_first_schedule, reschedule

CREATED = Action("plan.created", _("Plan added"))
CHANGED = Action("plan.changed", _("Plan changed"))
CORRECTION = gettext_noop("It corrects a mistake")
CALENDAR = ["every", "unit", "first_due"]
COUNTER = ["meter_name", "meter_every"]
LIMIT = ["meter_name", "limit"]
NEEDS: dict[str, list[str]] = {
    Trigger.CALENDAR: CALENDAR,
    Trigger.METER: COUNTER,
    Trigger.EITHER: CALENDAR + COUNTER,
    Trigger.CONDITION: LIMIT,
    Trigger.PREDICTIVE: LIMIT,
}
SCHEDULE = {
    *CALENDAR,
    *COUNTER,
    *LIMIT,
    "asset",
    "family",
    "as_round",
    "trigger",
    "from_completion",
    "from_renewal",
    "first_total",
    "limit_side",
    "is_active",
}
LONGEST_DAYS = 100 * 366
SMALLEST_STEP = Decimal(1)


@transaction.atomic
def create_plan(actor: Actor, site: Site, **values: Any) -> Plan:
    require(actor, Right.PLAN_WORK, site.pk)
    values.pop("version", None)
    values.pop("was_mistake", None)
    plan = Plan(site=site, created_by=actor)
    today = site.now().date()
    people = values.pop("assignees", None)
    covered = values.pop("covers", None)
    members = values.pop("only_assets", None)
    changes = _apply(plan, {"trigger": implied_trigger(values), **values})
    plan.since = first_since(plan, today)
    plan.save()
    changes |= set_members(plan, members, is_new_family=True)
    record(actor, CREATED, plan, as_new(changes | set_assignees(plan, people) | _set_covers(plan, covered)))
    nudge("plans")
    return plan


def first_since(plan: Plan, today: date) -> date:
    """One that starts in the past is late once. It has missed nothing."""
    return min(plan.interval.latest(plan.first_due, today), today) if plan.first_due else today


def schedule_start(plan: Plan) -> date:
    """The first day for which its present schedule gives dates."""
    day = plan.armed_at.astimezone(plan.site.zone).date()
    return first_since(plan, day) if has_first_schedule(plan) else day


def implied_trigger(values: dict[str, Any]) -> str:
    if values.get("limit") is not None:
        return Trigger.CONDITION
    if values.get("meter_every") is None:
        return Trigger.CALENDAR
    return Trigger.EITHER if values.get("every") else Trigger.METER


def _open(actor: Actor, plan: Plan) -> Plan:
    require(actor, Right.PLAN_WORK, plan.site_id)
    hold_planning(plan.site_id)
    return locked(plan)


@transaction.atomic
def update_plan(actor: Actor, plan: Plan, *, was_mistake: bool = False, **values: Any) -> Plan:
    """A new schedule applies from today. Orders made for later dates, and not begun, are made again.

    If the former schedule or the pause `was_mistake`, the plan is as if that had never been entered.
    """
    plan = _open(actor, plan)
    former = shallow_copy(plan)
    check_version(plan, values.pop("version", None))
    people = values.pop("assignees", None)
    covered = values.pop("covers", None)
    members = values.pop("only_assets", None)
    changes = _apply(plan, values)
    changes |= set_members(plan, members, is_new_family="family" in changes)
    if "only_assets" in changes:
        withdraw_from_unlisted(actor, plan)
    if "component" in changes:
        # Its finished tasks now count as replacements of another component.
        history_changed(set(tasks_done().filter(plan=plan).values_list("asset", flat=True)))
    if changed := SCHEDULE & changes.keys():
        since = schedule_start(plan) if was_mistake else None
        reschedule(actor, plan, former=former, changed=changed, corrected_since=since)
    changes |= set_assignees(plan, people) | _set_covers(plan, covered)
    if changes:
        plan.version += 1
        plan.save()
        if "covers" in changes:
            release_uncovered(plan)
        if was_mistake:
            changes[CORRECTION] = (None, True)
        if was_mistake and "renews" in changes:
            for order in WorkOrder.objects.filter(pk__in=tasks_done().filter(plan=plan).values("order")):
                carry_over(actor, order)
        record(actor, CHANGED, plan, changes)
        look_again(Plan.objects.filter(pk=plan.pk))
    return plan


def _apply(plan: Plan, values: dict[str, Any]) -> Changes:
    if values.get("meter"):
        values["meter_name"] = values["meter"].name
    elif plan.meter and "meter_name" not in values:
        plan.meter_name = plan.meter.name
    given_meter = values.pop("meter", None)
    changes = apply_instructions(plan, values, "since")
    check_same_site(plan, "family", "component")
    if plan.renews and plan.component:
        raise refuse("component", _("A plan renews either the whole asset or one component."))
    check_from_renewal(plan)
    check_years(first_due=plan.first_due)
    if bool(plan.asset) == bool(plan.family):
        raise refuse("asset", _("Choose one asset or one family."))
    if given_meter and given_meter.asset_id != plan.asset_id:
        raise refuse("meter", _("This meter is on another asset."))
    changes |= _settle_trigger(plan)
    plan.search = search_text(plan.title, plan.family and plan.family.search)
    return changes


def check_from_renewal(plan: Plan) -> None:
    if not plan.from_renewal:
        return
    if not (plan.renews or plan.component):
        raise refuse("from_renewal", _("Say what the plan renews: the whole asset, or one component."))
    if plan.trigger in (Trigger.CONDITION, Trigger.PREDICTIVE):
        raise refuse(
            "from_renewal", _("Only a plan by the calendar or by a counter can count from a renewal.")
        )
    if plan.as_round:
        raise refuse("as_round", _("A round is for a family, on fixed calendar dates."))


def _settle_trigger(plan: Plan) -> Changes:
    needed = NEEDS[plan.trigger]
    for name in needed:
        if getattr(plan, name) in (None, ""):
            raise refuse(name, _("This kind of plan needs it."))
    unused = {
        name: "" if name in ("unit", "meter_name") else None
        for name in (*CALENDAR, *COUNTER, *LIMIT)
        if name not in needed
    }
    # Whichever comes first restarts both counts, and a limit has no count to restart.
    floats = plan.trigger == Trigger.EITHER or (plan.from_completion and "limit" not in needed)
    floats = floats or plan.from_renewal
    changes = assign(
        plan,
        unused
        | {"from_completion": floats, "first_total": plan.first_total if "meter_every" in needed else None},
    )
    if plan.every and plan.interval.days > LONGEST_DAYS:
        raise refuse("every", _("An interval may be a hundred years at most."))
    if plan.meter_every is not None and plan.meter_every < SMALLEST_STEP:
        raise refuse("meter_every", _("Give 1 or more."))
    if plan.as_round and not (plan.family and plan.trigger == Trigger.CALENDAR and not plan.from_completion):
        raise refuse("as_round", _("A round is for a family, on fixed calendar dates."))
    plan.meter = (
        meter_named(plan.asset.meters.all(), plan.meter_name) if plan.asset and plan.meter_name else None
    )
    if plan.asset and plan.meter_name and plan.is_active:
        if not plan.meter:
            raise refuse(
                "meter_name", _("The asset has no meter of this name. Add it first, on the asset's page.")
            )
        if plan.meter_every and not plan.meter.is_counter:
            raise refuse("meter_name", _("This is a measuring point, and not a counter."))
    return changes


def coverable(plan: Plan) -> QuerySet[Plan]:
    """The calendar plans that can fall on the same assets."""
    same = (
        Q(asset=plan.asset_id) | Q(family=plan.asset.family_id or 0)
        if plan.asset
        else Q(family=plan.family_id) | Q(asset__family=plan.family_id)
    )
    return Plan.objects.filter(same, site=plan.site_id, trigger=Trigger.CALENDAR).exclude(pk=plan.pk)


def _are_kept_apart(plan: Plan, other: Plan) -> bool:
    """Whether one of them is limited to assets that the other does not apply to."""
    if not (plan.members.exists() or other.members.exists()):
        return False
    return not assets_under(plan).filter(pk__in=assets_under(other)).exists()


def _set_covers(plan: Plan, covered: Iterable[Plan] | None) -> Changes:
    old = set(plan.covers.all())
    new = old if covered is None else set(covered)
    if new and (plan.trigger != Trigger.CALENDAR or plan.as_round):
        raise refuse("covers", _("Only a calendar plan that is not a round can cover another."))
    for other in new:
        is_apart = other not in old and _are_kept_apart(plan, other)
        if is_apart or other not in coverable(plan) or other.interval.days >= plan.interval.days:
            raise refuse(
                "covers", _("“%(plan)s” is not a more frequent calendar plan of the same assets."), plan=other
            )
    for other in plan.covered_by.all():
        if plan.trigger != Trigger.CALENDAR or plan.interval.days >= other.interval.days:
            raise refuse(
                "every",
                _("“%(plan)s” covers this plan, which must stay a more frequent calendar plan."),
                plan=other,
            )
    plan.covers.set(new)
    before, after = (", ".join(sorted(map(str, group))) for group in (old, new))
    return {} if old == new else {"covers": (before, after)}


def meter_was_read(meters: list[Meter]) -> None:
    for some in chunks(meters):
        families = {meter.asset.family_id or 0 for meter in some}
        assets = {meter.asset_id for meter in some}
        look_again(
            Plan.objects.filter(Q(family__in=families) | Q(asset__in=assets)).exclude(
                trigger=Trigger.CALENDAR
            )
        )


def copy_plans(actor: Actor, copies: dict[int, int]) -> None:
    """A copied machine gets the plans of its original, from their next date on."""
    made: dict[Plan, Plan] = {}
    names = ["title", "renews", "component", "lead_days", *HANDED_DOWN, *SCHEDULE - {"asset", "first_total"}]
    for ids in chunks(list(copies)):
        for plan in Plan.objects.filter(asset__in=ids, is_active=True):
            values = {name: getattr(plan, name) for name in names}
            copy = made[plan] = Plan(
                site=plan.site,
                asset_id=copies[plan.asset_id or 0],
                since=plan.site.now().date(),
                created_by=actor,
                search=plan.search,
                **values,
            )
            copy.meter = plan.meter and meter_named(copy.asset.meters.all(), plan.meter.name)
            copy.save()
            copy.assignees.set(plan.assignees.all())
            PlanStep.objects.bulk_create(
                PlanStep(site=plan.site, plan=copy, **values) for values in plan.steps.values(*STEP_FIELDS)
            )
            record(actor, CREATED, copy)
    for plan, copy in made.items():
        copy.covers.set(
            made.get(other, other) for other in plan.covers.all() if other in made or other.family_id
        )
    for plan, changes in list_copies(copies).items():
        Plan.objects.filter(pk=plan.pk).update(version=F("version") + 1, checked_on=None)
        record(actor, CHANGED, plan, changes)
    copy_documents(Plan._meta.label_lower, {plan.pk: copy.pk for plan, copy in made.items()})
    nudge("plans")
