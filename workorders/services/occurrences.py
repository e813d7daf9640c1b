"""Putting occurrences on orders, and taking them off again."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.models import User
from core.access.roles import Right
from core.access.scope import Actor, may
from core.jobs.dispatch import nudge
from core.numbering.services import hold_series
from core.records import assign, chunks, locked
from core.text import shorten
from failures.models import Failure
from workorders.models import Occurrence, OrderLine, Plan, PlanStep, Step, WorkOrder, WorkRequest
from workorders.models.instructions import HANDED_DOWN, SAFETY_STEPS, STEP_FIELDS, TEXTS, Urgency
from workorders.models.orders import UNFINISHED, Kind, Outcome, Status
from workorders.models.plans import Trigger
from workorders.services.effects import to_component_lives
from workorders.services.orders import ASSIGNED, CHANGED, new_order, store, tell
from workorders.services.progress import move_order
from workorders.services.requests import reject_request

Fate = Occurrence.Fate
KINDS: dict[str, str] = {Trigger.CONDITION: Kind.CONDITION, Trigger.PREDICTIVE: Kind.PREDICTIVE}


def hold_planning(site_id: int) -> None:
    """One writer of a site's occurrences at a time, since plans share orders."""
    hold_series(site_id, "plans")


def look_again(plans: QuerySet[Plan]) -> None:
    if plans.update(checked_on=None):
        nudge("plans")


def _untouched(orders: QuerySet[WorkOrder]) -> QuerySet[WorkOrder]:
    """Nobody has begun them."""
    begun = Step.objects.filter(answered_at__isnull=False, order__in=orders).values("order")
    return orders.filter(status__in=[Status.DRAFT, Status.PLANNED], started_at=None).exclude(pk__in=begun)


def untouched_occurrences(plan: Plan) -> QuerySet[Occurrence]:
    orders = WorkOrder.objects.filter(pk__in=plan.occurrences.values("order"))
    return plan.occurrences.filter(order__in=_untouched(orders))


def put_on_order(occurrence: Occurrence, today: date) -> WorkOrder:
    """That of the tasks due with it on its asset, or of its round, or else a new one."""
    plan = occurrence.plan
    kind = KINDS.get(occurrence.plan.trigger, Kind.SCHEDULED)
    alike = WorkOrder.objects.filter(
        site=plan.site_id, is_generated=True, kind=kind, due_on=occurrence.due_on
    )
    if plan.as_round:
        alike = alike.filter(
            asset=None, pk__in=plan.occurrences.filter(due_on=occurrence.due_on).values("order")
        )
    else:
        alike = alike.filter(asset=occurrence.asset, contractor=plan.contractor_id).exclude(
            occurrences__plan=plan
        )
    order = _untouched(alike).first()
    people = [
        person
        for person in plan.assignees.all()
        if person.is_active and may(person, Right.DO_WORK, plan.site_id)
    ]
    if order and (order := locked(order)).status in (Status.DRAFT, Status.PLANNED):
        _add_task(order, plan, people)
    else:
        order = new_order(
            None,
            plan.site,
            people,
            asset=None if plan.as_round else occurrence.asset,
            title=plan.title,
            kind=kind,
            status=Status.PLANNED,
            is_generated=True,
            due_on=occurrence.due_on,
            planned_start=max(occurrence.due_on, today),
            **{name: getattr(plan, name) for name in HANDED_DOWN},
        )
    OrderLine.objects.get_or_create(order=order, asset=occurrence.asset)
    occurrence.order = order
    occurrence.fate = Fate.ORDERED
    occurrence.save()
    _add_steps(occurrence)
    return order


def _add_task(order: WorkOrder, plan: Plan, people: Iterable[User]) -> None:
    if plan.planned_hours is not None:
        order.planned_hours = (order.planned_hours or 0) + plan.planned_hours
    if plan.as_round:
        order.save(update_fields=["planned_hours"])
        return
    former_title = order.title
    order.title = shorten(f"{order.title} + {plan.title}", 300)
    order.needs_stop |= plan.needs_stop
    order.level = max(filter(None, (order.level, plan.level)), default=None)
    order.urgency = max(order.urgency, plan.urgency, key=Urgency.values.index)
    for name in TEXTS:
        if getattr(plan, name) not in getattr(order, name):
            joined = f"{getattr(order, name)}\n\n{getattr(plan, name)}".strip()
            setattr(order, name, shorten(joined, WorkOrder._meta.get_field(name).max_length or 0))  # type: ignore[union-attr]
    newcomers = set(people) - set(order.assignees.all())
    order.assignees.add(*newcomers)
    store(None, CHANGED, order, {"title": (former_title, order.title)})
    tell(newcomers, ASSIGNED, order, None)


def _add_steps(occurrence: Occurrence) -> None:
    """A task with no checklist is one tick. A round is made safe once, and not at each of its assets."""
    plan = occurrence.plan
    order = occurrence.order
    rows = list(plan.steps.values(*STEP_FIELDS))
    if all(row["kind"] in SAFETY_STEPS for row in rows):
        rows.append({"text": plan.title})
    known = set(order.steps.filter(occurrence=None).values_list("kind", "text"))
    steps = [Step(site_id=plan.site_id, order=order, **row) for row in rows]
    for step in steps:
        if not step.is_safety:
            step.occurrence = occurrence
            step.asset = occurrence.asset if plan.as_round else None
    Step.objects.bulk_create(
        step for step in steps if not step.is_safety or (step.kind, step.text) not in known
    )


def reword_safety_step(step: PlanStep, former_kind: str, former_text: str) -> None:
    """On the orders that nobody has begun, unless one of their tasks still asks for the former wording."""
    if not step.is_safety or former_kind not in SAFETY_STEPS:
        return
    former = {"kind": former_kind, "text": former_text}
    still_asked = Occurrence.objects.filter(plan__in=PlanStep.objects.filter(**former).values("plan"))
    tasks = step.plan.occurrences.filter(fate=Fate.ORDERED)
    for order in _untouched(WorkOrder.objects.filter(pk__in=tasks.values("order"))):
        if still_asked.filter(order=order).exists():
            continue
        stale = order.steps.filter(**former)
        if order.steps.filter(kind=step.kind, text=step.text).exists():
            stale.delete()
        else:
            stale.update(kind=step.kind, text=step.text)


def refresh_steps(plan: Plan) -> None:
    """Its first order is often made before its checklist is written. Safety steps are never taken off."""
    hold_planning(plan.site_id)
    for occurrence in untouched_occurrences(plan).filter(fate=Fate.ORDERED).reverse():
        occurrence.steps.filter(answered_at=None).delete()
        _add_steps(occurrence)


def withdraw(actor: Actor, occurrences: QuerySet[Occurrence], reason: str) -> None:
    """As if they had not come yet. One whose order has been begun stays."""
    waiting = _untouched(WorkOrder.objects.filter(pk__in=occurrences.values("order")))
    for order in map(locked, waiting.order_by("pk")):
        leaving = list(occurrences.filter(order=order))
        Occurrence.objects.filter(pk__in=[each.pk for each in leaving]).delete()
        tasks = list(order.occurrences.filter(fate=Fate.ORDERED).select_related("plan").reverse())
        if not tasks:
            move_order(actor, order, Status.CANCELLED, reason)
        elif any(each.fate == Fate.ORDERED for each in leaving):
            order.lines.exclude(asset__in=[task.asset_id for task in tasks]).delete()
            hours: list[Decimal] = [
                task.plan.planned_hours for task in tasks if task.plan.planned_hours is not None
            ]
            title = shorten(" + ".join(dict.fromkeys(task.plan.title for task in tasks)), 300)
            store(
                actor,
                CHANGED,
                order,
                assign(order, {"title": title, "planned_hours": sum(hours) if hours else None}),
            )
            _release_absorbed(order)


def forget(occurrences: QuerySet[Occurrence]) -> None:
    """For those that are missed or cancelled, so that they can come again. Their orders keep what was answered."""
    for ids in chunks(list(occurrences.values_list("pk", flat=True))):
        Step.objects.filter(occurrence__in=ids).update(occurrence=None)
        Occurrence.objects.filter(pk__in=ids).delete()


def release_uncovered(plan: Plan) -> None:
    """Once it covers fewer tasks."""
    for order in _untouched(WorkOrder.objects.filter(pk__in=plan.occurrences.values("order"))):
        _release_absorbed(order)


def _release_absorbed(order: WorkOrder) -> None:
    """A task is no longer covered once the larger one will not be done."""
    today = order.site.now().date()
    covering = set() if order.cancelled_at else set(order.occurrences.values_list("plan", flat=True))
    for occurrence in (
        order.occurrences.filter(fate=Fate.ABSORBED).select_related("plan__site", "asset").reverse()
    ):
        plan = occurrence.plan
        if plan.covered_by.filter(pk__in=covering).exists():
            continue
        is_overtaken = plan.occurrences.filter(
            asset=occurrence.asset, due_on__gt=occurrence.due_on, due_on__lte=today
        ).exists()
        if is_overtaken or not plan.is_active or occurrence.asset.retired_at:
            Occurrence.objects.filter(pk=occurrence.pk).update(fate=Fate.MISSED, order=None)
        else:
            put_on_order(occurrence, today)


def order_has_moved(actor: Actor, order: WorkOrder, former: str) -> None:
    if not order.is_generated:
        return
    if order.status == Status.CANCELLED:
        to_component_lives(order)
    if order.status == Status.CANCELLED and order.occurrences.filter(fate=Fate.ABSORBED).exists():
        hold_planning(order.site_id)
        _release_absorbed(order)
    if former in (Status.DONE, Status.CLOSED) and order.is_unfinished:
        reason = _("%(reference)s, which it followed, is reopened.") % {"reference": order.reference}
        _withdraw_following(order, reason)
    look_again(Plan.objects.filter(pk__in=order.occurrences.values("plan")))


def _withdraw_following(order: WorkOrder, reason: str) -> None:
    hold_planning(order.site_id)
    for occurrence in order.occurrences.all():
        following = occurrence.plan.occurrences.filter(
            asset=occurrence.asset_id, key=f"after {occurrence.pk}"
        )
        # Not the actor, who may be a technician and cannot cancel orders.
        withdraw(None, following, reason)


def count_again_from(order: WorkOrder, former_end: datetime) -> None:
    """Once the real end of a finished order is corrected."""
    plans = Plan.objects.filter(pk__in=order.occurrences.values("plan"))
    zone = order.site.zone
    is_other_day = former_end.astimezone(zone).date() != order.ended_at.astimezone(zone).date()
    if order.is_generated and (is_other_day or plans.filter(meter_every__isnull=False).exists()):
        reason = _("The end of %(reference)s, which it followed, is corrected.")
        _withdraw_following(order, reason % {"reference": order.reference})
    look_again(plans)


def end_work_on_voided(failure: Failure) -> None:
    """Not by the actor, who may be a technician. A request still wants its answer."""
    reason = _("The failure %(reference)s is voided.") % {"reference": failure.reference}
    for order in _untouched(failure.orders.filter(requests=None)):
        move_order(None, order, Status.CANCELLED, reason)


def end_work_on_retired(actor: Actor, assets: list[Asset], at: datetime) -> None:
    reason = _("Its asset is retired.")
    hold_planning(assets[0].site_id)
    for some in chunks(assets):
        for request in WorkRequest.objects.filter(asset__in=some, status=WorkRequest.Status.NEW):
            reject_request(actor, request, reason)
        Occurrence.objects.filter(asset__in=some, fate=Fate.ABSORBED, order__status__in=UNFINISHED).update(
            fate=Fate.MISSED, order=None
        )
        for order in WorkOrder.objects.filter(asset__in=some, status__in=UNFINISHED):
            move_order(actor, order, Status.CANCELLED, reason)
        withdraw(actor, Occurrence.objects.filter(asset__in=some, order__asset=None), reason)
        unvisited = Step.objects.filter(asset__in=some, order__status__in=UNFINISHED, outcome="")
        unvisited.update(outcome=Outcome.SKIPPED, note=reason)
