"""What follows when an order, or its failure, is corrected after the event."""

from django.utils.translation import gettext as _

from assets.history import history_changed
from assets.models import Asset
from core.access.scope import Actor
from core.records import Changes, assign, locked, refuse
from failures.models import Failure
from failures.models.analysis import Fix
from workorders.models import WorkOrder
from workorders.models.orders import Kind, Status
from workorders.services import effects
from workorders.services.charges import follow_end
from workorders.services.occurrences import count_again_from
from workorders.services.orders import CHANGED, are_related, change_asset, store
from workorders.services.progress import move_order
from workorders.services.restoring import cost_of, costed_orders


def order_was_corrected(actor: Actor, order: WorkOrder, changes: Changes) -> None:
    if "failure" in changes:
        order.restores = False
        order.left_failure_open = False
        order.save(update_fields=["restores", "left_failure_open"])
    if "asset" in changes:
        _move_follow_ups(actor, order, former=changes["asset"][0])
    if "fix" in changes and changes["fix"][0] == Fix.TEMPORARY:
        _cancel_follow_ups(order)
    elif "fix" in changes and order.fix == Fix.TEMPORARY and order.follow_ups.exists():
        effects.open_follow_up(actor, order)
    if order.is_finished:
        _correct_finished(actor, order, changes)
    elif order.restores:
        effects.carry_over(actor, order, changes)


def _correct_finished(actor: Actor, order: WorkOrder, changes: Changes) -> None:
    if "kind" in changes and order.kind == Kind.CORRECTIVE and not order.fix:
        store(actor, CHANGED, order, assign(order, {"fix": Fix.FINAL}))
    if "needs_stop" in changes:
        effects.to_planned_stop(order)
    if "asset" in changes:
        history_changed([asset.pk for asset in changes["asset"]])
    effects.carry_over(actor, order, changes)
    if "ended_at" in changes:
        follow_end(actor, order)
        count_again_from(order, former_end=changes["ended_at"][0])


def _move_follow_ups(actor: Actor, order: WorkOrder, former: Asset) -> None:
    for follow_up in order.follow_ups.filter(asset=former, started_at=None).exclude(status=Status.CANCELLED):
        change_asset(actor, locked(follow_up), order.asset)


def _cancel_follow_ups(order: WorkOrder) -> None:
    """Not by the actor, who may be a technician."""
    reason = _("%(reference)s was not a temporary fix after all.") % {"reference": order.reference}
    for follow_up in order.follow_ups.filter(status__in=[Status.DRAFT, Status.PLANNED], started_at=None):
        move_order(None, follow_up, Status.CANCELLED, reason)


def failure_was_corrected(actor: Actor, failure: Failure, changes: Changes) -> None:
    if "cost" in changes:
        _check_cost(failure)
    if "asset" in changes:
        _move_orders(actor, failure, former=changes["asset"][0])
    if "stopped" in changes:
        for order in failure.orders.filter(restores=True).order_by("pk"):
            effects.follow_role(locked(order))


def _check_cost(failure: Failure) -> None:
    orders = costed_orders(failure)
    if orders and failure.cost != cost_of(orders):
        raise refuse(
            "cost",
            _("This cost is the sum of its work orders. Add or remove a cost on %(references)s instead."),
            references=", ".join(order.reference for order in orders[:5]),
        )


def _move_orders(actor: Actor, failure: Failure, former: Asset) -> None:
    for order in map(locked, failure.orders.exclude(asset=None).order_by("pk")):
        if order.asset == former or not are_related(order.asset.pk, failure.asset_id):
            change_asset(actor, order, failure.asset)


def release_orders_of_voided(failure: Failure) -> None:
    """Their work stands, as work that answered no failure."""
    for order in map(locked, failure.orders.filter(restores=True)):
        order.restores = False
        order.save(update_fields=["restores"])
        effects.follow_role(order)
