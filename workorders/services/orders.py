"""Making and changing orders. Their moves are in `progress`."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.tree import ancestors_of, lineage_ids
from core.access.models import Site, User
from core.access.roles import Right
from core.access.scope import Actor, refusal, require, supervisors_of
from core.audit.trail import Action, record
from core.notifications.models import Notice
from core.notifications.services import notify
from core.numbering.services import next_number
from core.records import (
    Changes,
    Conflict,
    as_new,
    assign,
    check_same_site,
    check_version,
    check_years,
    locked,
    refuse,
)
from core.text import shorten, tidy
from failures.models import Failure
from workorders.models import OrderLine, WorkOrder
from workorders.models.instructions import Operation, Urgency
from workorders.models.orders import ACTIVE, UNFINISHED, Kind, Status
from workorders.registries import WHEN_STORED
from workorders.services.instructions import apply_instructions, check_workers, set_assignees
from workorders.transitions import may_prepare

CREATED = Action("order.created", _("Order created"))
CHANGED = Action("order.changed", _("Order changed"))
ASSIGNED = Notice("order.assigned", _("%(reference)s is assigned to you: %(title)s"))
RESCHEDULED = Notice("order.rescheduled", _("%(reference)s is now planned for %(date)s: %(title)s"))
TO_PREPARE = Notice("order.to_prepare", _("%(reference)s is yours to prepare: %(title)s"))
TO_SCHEDULE = Notice("order.to_schedule", _("%(reference)s is ready to be scheduled: %(title)s"))
SUPERVISORS_OWN = {"preparer", "prepare_by", "due_on"}


def tell(
    people: Iterable[User | None], notice: Notice, order: WorkOrder, actor: Actor, **values: Any
) -> None:
    values.setdefault("occasion", order.version)
    notify(
        filter(None, people),
        notice,
        order.site,
        order.get_absolute_url(),
        but=actor,
        reference=order.reference,
        title=order.title,
        **values,
    )


def store(actor: Actor, action: Action, order: WorkOrder, changes: Changes) -> None:
    order.version += 1
    order.derive()
    order.save()
    record(actor, action, order, changes)
    for react in WHEN_STORED:
        react(order)


@transaction.atomic
def create_order(actor: Actor, asset: Asset, **values: Any) -> WorkOrder:
    require(actor, Right.PLAN_WORK, asset.site_id)
    values.pop("version", None)
    return new_order(actor, asset.site, asset=asset, prepared_by=actor, prepared_at=timezone.now(), **values)


def new_order(actor: Actor, site: Site, assignees: Iterable[User] = (), **values: Any) -> WorkOrder:
    """With no check of rights: other services open orders on behalf of whoever set them off."""
    order = WorkOrder(site=site)
    changes = _apply(order, values)
    order.cost_account = order.cost_account or (order.asset and inherited_account(order.asset))
    order.number = next_number(site.pk, "orders")
    order.derive()
    order.save()
    if order.asset:
        OrderLine.objects.create(order=order, asset=order.asset)
    changes |= set_assignees(order, assignees)
    record(
        actor,
        CREATED,
        order,
        as_new(
            {
                name: change
                for name, change in changes.items()
                if not name.endswith("_at") and name != "is_generated"
            }
        ),
    )
    tell([order.preparer], TO_PREPARE, order, actor)
    if order.status in ACTIVE:
        tell(order.assignees.all(), ASSIGNED, order, actor)
    return order


def inherited_account(asset: Asset) -> Any:
    return next(
        (each.cost_account for each in (asset, *reversed(ancestors_of(asset))) if each.cost_account_id), None
    )


def open_for_preparing(actor: Actor, order: WorkOrder) -> WorkOrder:
    order = locked(order)
    if not may_prepare(actor, order):
        raise refusal()
    if order.status in (Status.CLOSED, Status.CANCELLED):
        raise Conflict(_("This order is closed or cancelled, and can no longer be changed."))
    return order


@transaction.atomic
def update_order(actor: Actor, order: WorkOrder, **values: Any) -> WorkOrder:
    order = open_for_preparing(actor, order)
    check_version(order, values.pop("version", None))
    former = set(order.assignees.all())
    people = values.pop("assignees", None)
    if (
        (start := values.get("planned_start"))
        and "planned_end" not in values
        and order.planned_start
        and order.planned_end
    ):
        values["planned_end"] = start + (order.planned_end - order.planned_start)
    changes = _apply(order, values) | set_assignees(order, people)
    if SUPERVISORS_OWN & changes.keys():
        require(actor, Right.PLAN_WORK, order.site_id)
    for name in {"asset", "kind", "failure", "renews"} & changes.keys():
        if order.is_finished or (order.is_generated and name != "renews"):
            raise refuse(name, _("This cannot change once the order is done, or if a plan made it."))
    if not changes:
        return order
    if "asset" in changes:
        order.lines.update(asset=order.asset)
    if order.status == Status.DRAFT and changes.keys() - SUPERVISORS_OWN - {
        "planned_start",
        "planned_end",
        "assignees",
    }:
        order.prepared_by = actor
        order.prepared_at = timezone.now()
    if is_rescheduled := order.status in ACTIVE and "planned_start" in changes:
        order.scheduled_by = actor
        order.scheduled_at = timezone.now()
    store(actor, CHANGED, order, changes)
    if "preparer" in changes:
        tell([order.preparer], TO_PREPARE, order, actor)
    elif order.status == Status.DRAFT and actor == order.preparer:
        tell(supervisors_of(order.site_id), TO_SCHEDULE, order, actor, occasion="")
    if order.status in ACTIVE:
        current = set(order.assignees.all())
        tell(current - former, ASSIGNED, order, actor)
        tell(current & former if is_rescheduled else (), RESCHEDULED, order, actor, date=order.planned_start)
    return order


def _apply(order: WorkOrder, values: dict[str, Any]) -> Changes:
    changes = apply_instructions(order, values, "number")
    check_same_site(order, "failure")
    check_workers(order.site_id, "preparer", [order.preparer] if "preparer" in changes else [])
    check_years(
        **{name: getattr(order, name) for name in ("planned_start", "planned_end", "due_on", "prepare_by")}
    )
    if not order.asset and not order.is_generated:
        raise refuse("asset", _("An order needs an asset."))
    if not order.planned_start and (order.planned_end or order.status != Status.DRAFT):
        raise refuse("planned_start", _("Say when it is planned to start."))
    if order.planned_end and order.planned_end < order.planned_start:
        raise refuse("planned_end", _("This is before the planned start."))
    if order.kind != Kind.CORRECTIVE:
        changes |= assign(order, {"fix": ""})
    if order.failure and {"failure", "asset", "kind"} & changes.keys():
        _check_failure(order, order.failure)
    return changes


def _check_failure(order: WorkOrder, failure: Failure) -> None:
    if order.kind != Kind.CORRECTIVE:
        raise refuse("kind", _("Work on a failure is corrective."))
    related = [(failure.asset_id, order.asset.pk), (order.asset.pk, failure.asset_id)]
    if failure.voided_at or not any(
        Asset.objects.filter(pk__in=lineage_ids(low), pk=high).exists() for low, high in related
    ):
        raise refuse("failure", _("This failure is voided, or is not one of this asset's."))


@transaction.atomic
def open_corrective(actor: Actor, failure: Failure, mine: bool = False) -> WorkOrder:
    """From a failure sheet: a draft for the supervisor, or the reporter's own job. Asking twice opens one."""
    require(actor, Right.DO_WORK, failure.site_id)
    failure = locked(failure)
    if existing := failure.orders.filter(status__in=UNFINISHED).first():
        return existing
    values: dict[str, Any] = {"prepared_by": actor, "prepared_at": timezone.now()}
    if mine and actor:
        values |= {"status": Status.PLANNED, "planned_start": failure.site.now().date(), "assignees": [actor]}
        values |= {"scheduled_by": actor, "scheduled_at": timezone.now()}
    order = new_order(
        actor,
        failure.site,
        asset=failure.asset,
        failure=failure,
        title=shorten(tidy(failure.description), 120) or failure.reference,
        operation=Operation.REPAIR,
        urgency=Urgency.HIGH if failure.is_open and failure.stopped else Urgency.NORMAL,
        **values,
    )
    if order.status == Status.DRAFT:
        tell(supervisors_of(order.site_id), TO_SCHEDULE, order, actor, occasion="")
    return order
