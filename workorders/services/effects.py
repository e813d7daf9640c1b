"""What finished work does to the histories, so that nothing is typed twice. Reopening takes it back."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from core.access.scope import Actor, supervisors_of
from core.records import locked, no_earlier_than
from core.text import shorten
from failures.models import Failure, Renewal
from failures.models.analysis import Fix
from failures.services.failures import update_failure
from workorders.models import WorkOrder
from workorders.models.instructions import HANDED_DOWN, Urgency
from workorders.models.orders import FINISHED, Outcome, Status
from workorders.services.orders import TO_SCHEDULE, new_order, tell

ORDERS_FIELDS = {
    "repair_started_at": "started_at",
    "restored_at": "ended_at",
    "stated_repair_time": "ended_at",
}


def carry_over(actor: Actor, order: WorkOrder) -> None:
    """After any change to an order that is finished, or has just ceased to be."""
    if failure := _failure_of(order):
        _to_failure(actor, order, failure)
    _to_lives(order)
    to_component_lives(order)
    if (
        order.is_finished
        and order.fix == Fix.TEMPORARY
        and not order.follow_ups.exclude(status=Status.CANCELLED).exists()
    ):
        _open_follow_up(actor, order)


def _failure_of(order: WorkOrder) -> Failure | None:
    failure = order.failure and locked(order.failure)
    if failure and failure.joined_to:
        failure = order.failure = locked(failure.joined_to)
        order.save(update_fields=["failure"])
    return failure if failure and not failure.voided_at else None


def carry_cost(actor: Actor, order: WorkOrder) -> None:
    if order.is_finished and (failure := _failure_of(order)):
        update_failure(actor, failure, **_cost_of(failure))


def _cost_of(failure: Failure) -> dict[str, Any]:
    costs = [order.cost for order in failure.orders.filter(status__in=FINISHED) if order.cost is not None]
    return {"cost": max(sum(costs), Decimal(0))} if costs else {}


def _to_failure(actor: Actor, order: WorkOrder, failure: Failure) -> None:
    values = _cost_of(failure)
    if order.is_finished and (failure.is_open or order.restores):
        start = no_earlier_than(order.started_at, failure.found_at or failure.failed_at)
        values |= {
            "repair_started_at": start,
            "restored_at": no_earlier_than(order.ended_at, start),
            "end_date_only": False,
            "stated_repair_time": order.hands_on_hours if order.holds else None,
            "action": order.work_done,
            "fix": order.fix,
            **({"crew": order.crew} if order.crew and not failure.crew else {}),
        }
    elif order.restores:
        values |= {"restored_at": None, "stated_repair_time": None, "stated_downtime": None, "is_open": True}
    order.restores = order.is_finished and (failure.is_open or order.restores)
    order.save(update_fields=["restores"])
    try:
        update_failure(actor, failure, **values)
    except ValidationError as error:
        raise ValidationError(
            {ORDERS_FIELDS.get(name, "ended_at"): why for name, why in error.message_dict.items()}
        ) from None


def _to_lives(order: WorkOrder) -> None:
    renewed = _renewed_assets(order) if order.is_finished and not order.restores else set()
    for line in order.lines.filter(Q(asset__in=renewed) | Q(renewal__isnull=False)).select_related("renewal"):
        if line.renewal:
            line.renewal.delete()
        line.renewal = None
        if (
            line.asset_id in renewed
            and not Renewal.objects.filter(asset=line.asset_id, at=order.ended_at).exists()
        ):
            line.renewal = Renewal.objects.create(
                site=order.site, asset_id=line.asset_id, at=order.ended_at, note=shorten(str(order), 300)
            )
        line.save()
        history_changed([line.asset_id])


def to_component_lives(order: WorkOrder) -> None:
    """A component's replacements are read from the finished tasks, so only the history version has to move."""
    replacing = order.occurrences.filter(plan__component__isnull=False)
    if asset_ids := set(replacing.values_list("asset", flat=True)):
        history_changed(asset_ids)


def _renewed_assets(order: WorkOrder) -> set[int]:
    """A task whose steps were all left undone has renewed nothing."""
    if order.renews:
        return set(order.lines.values_list("asset", flat=True))
    tasks = order.occurrences.filter(plan__renews=True).prefetch_related("steps")
    return {
        task.asset_id for task in tasks if {step.outcome for step in task.steps.all()} != {Outcome.SKIPPED}
    }


def _open_follow_up(actor: Actor, order: WorkOrder) -> None:
    if order.asset.retired_at:
        return
    values: dict[str, Any] = {name: getattr(order, name) for name in HANDED_DOWN} | {
        "urgency": Urgency.NORMAL,
        "planned_hours": None,
    }
    title = shorten(_("Final repair: %(title)s") % {"title": order.title}, 300)
    follow_up = new_order(
        actor,
        order.site,
        asset=order.asset,
        failure=_failure_of(order),
        follows=order,
        fix=Fix.FINAL,
        title=title,
        is_simulated=order.is_simulated,
        **values,
    )
    tell(supervisors_of(order.site_id), TO_SCHEDULE, follow_up, actor, occasion="")
