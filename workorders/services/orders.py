"""Making and changing orders. Their moves are in `progress`."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Fitting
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
from workorders.registries import WHEN_EDITED, WHEN_STORED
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


def give_up_former_end(order: WorkOrder) -> Changes:
    """Once it is plain that a reopened order has more work to it."""
    if not order.keeps_former_end:
        return {}
    return assign(order, {"ended_at": None, "stop_ended_at": None})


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
    """One that is closed or cancelled can be corrected too, since its costs stand."""
    order = locked(order)
    if not may_prepare(actor, order):
        raise refusal()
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
    for name in {"asset", "kind", "failure"} & changes.keys():
        if order.is_generated:
            raise refuse(name, _("This cannot change on an order that a plan made."))
    if "failure" in changes and order.is_finished:
        raise refuse("failure", _("Reopen the order to link it to another failure."))
    if not changes:
        return order
    if "asset" in changes:
        changes |= _follow_asset(order, changes)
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
    _store_edit(actor, order, changes)
    if "preparer" in changes:
        tell([order.preparer], TO_PREPARE, order, actor)
    elif order.status == Status.DRAFT and actor == order.preparer:
        tell(supervisors_of(order.site_id), TO_SCHEDULE, order, actor, occasion="")
    if order.status in ACTIVE:
        current = set(order.assignees.all())
        tell(current - former, ASSIGNED, order, actor)
        tell(current & former if is_rescheduled else (), RESCHEDULED, order, actor, date=order.planned_start)
    return order


def _store_edit(actor: Actor, order: WorkOrder, changes: Changes) -> None:
    store(actor, CHANGED, order, changes)
    for react in WHEN_EDITED:
        react(actor, order, changes)


def change_asset(actor: Actor, order: WorkOrder, asset: Asset) -> None:
    """With no check of rights: it follows its failure, or the order before it. The order must be locked."""
    if changes := assign(order, {"asset": asset}):
        _store_edit(actor, order, changes | _follow_asset(order, changes))


def _follow_asset(order: WorkOrder, changes: Changes) -> Changes:
    """An account that came from the former asset gives way to the new one's."""
    former = changes["asset"][0]
    has_read = order.steps.filter(reading__isnull=False, reading__voided_at=None).exists()
    fitted = Fitting.objects.filter(asset=former, removed_at=None).values("item__component")
    has_fitted = order.charges.filter(
        movement__stock__part__is_serialised=True, movement__stock__part__component__in=fitted
    ).exists()
    if has_read or has_fitted:
        message = _(
            "%(reference)s read a meter or fitted a serialised part on %(asset)s. "
            "Void that reading or take that part off first."
        )
        raise refuse("asset", message, reference=order.reference, asset=former)
    order.lines.update(asset=order.asset)
    if "cost_account" in changes or order.cost_account != inherited_account(former):
        return {}
    return assign(order, {"cost_account": inherited_account(order.asset)})


def _apply(order: WorkOrder, values: dict[str, Any]) -> Changes:
    changes = apply_instructions(order, values, "number")
    check_same_site(order, "failure")
    check_workers(order.site_id, "preparer", [order.preparer] if "preparer" in changes else [])
    check_years(
        **{name: getattr(order, name) for name in ("planned_start", "planned_end", "due_on", "prepare_by")}
    )
    if not order.asset and not order.is_generated:
        raise refuse("asset", _("An order needs an asset."))
    is_scheduled = order.status not in (Status.DRAFT, Status.CANCELLED)
    if not order.planned_start and (order.planned_end or is_scheduled):
        raise refuse("planned_start", _("Say when it is planned to start."))
    if order.planned_end and order.planned_end < order.planned_start:
        raise refuse("planned_end", _("This is before the planned start."))
    if order.kind != Kind.CORRECTIVE:
        changes |= assign(order, {"fix": ""})
    is_unbound = order.failure and order.failure.voided_at and "failure" not in changes
    if order.failure and not is_unbound and {"failure", "asset", "kind"} & changes.keys():
        _check_failure(order, order.failure)
    return changes


def _check_failure(order: WorkOrder, failure: Failure) -> None:
    if order.kind != Kind.CORRECTIVE:
        raise refuse("kind", _("Work on a failure is corrective."))
    if failure.voided_at or not are_related(failure.asset_id, order.asset.pk):
        raise refuse("failure", _("This failure is voided, or is not one of this asset's."))


def are_related(one_id: int, other_id: int) -> bool:
    """They are the same asset, or one is part of the other."""
    pairs = [(one_id, other_id), (other_id, one_id)]
    return any(Asset.objects.filter(pk__in=lineage_ids(low), pk=high).exists() for low, high in pairs)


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
