"""What a failure's sheet takes from its orders: its repair's times, and its cost."""

from copy import copy
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from core.access.roles import Right
from core.access.scope import Actor, may
from core.records import Changes, locked, no_earlier_than
from failures.models import Failure
from failures.services.failures import update_failure
from workorders.models import WorkOrder
from workorders.models.orders import FINISHED, Status

ORDERS_FIELDS = {
    "repair_started_at": "started_at",
    "restored_at": "ended_at",
    "stated_repair_time": "ended_at",
}
# By field of the report, the fields of the sheet that a correction to it reaches.
SHEETS_FIELDS = {
    "started_at": ["repair_started_at", "stated_repair_time"],
    "ended_at": ["restored_at", "end_date_only", "stated_repair_time"],
    "work_done": ["action"],
    "fix": ["fix"],
}
MINUTE = timedelta(minutes=1)


def failure_of(order: WorkOrder) -> Failure | None:
    failure = order.failure and locked(order.failure)
    if failure and failure.joined_to:
        failure = order.failure = locked(failure.joined_to)
        order.save(update_fields=["failure"])
    return failure if failure and not failure.voided_at else None


def as_it_was(order: WorkOrder, changes: Changes) -> WorkOrder:
    former = copy(order)
    for name in changes.keys() & {"status", *SHEETS_FIELDS}:
        setattr(former, name, changes[name][0])
    return former


def costed_orders(failure: Failure) -> list[WorkOrder]:
    return list(failure.orders.filter(status__in=FINISHED, cost__isnull=False).order_by("number"))


def cost_of(orders: list[WorkOrder]) -> Decimal:
    return max(sum((order.cost for order in orders), Decimal(0)), Decimal(0))


def to_cost(actor: Actor, order: WorkOrder, failure: Failure, *, was_counted: bool) -> None:
    """`was_counted` is whether the failure's cost held this order's until now."""
    orders = costed_orders(failure)
    was_carried = was_counted or any(other.pk != order.pk for other in orders)
    stated = failure.stated_cost if was_carried else failure.cost
    cost = cost_of(orders) if orders else stated
    # A storekeeper who prices a part changes the cost, with no right to the sheet.
    writer = actor if may(actor, Right.RECORD_FAILURES, failure.site_id) else None
    if cost != failure.cost:
        update_failure(writer, failure, cost=cost, stated_cost=stated)
    elif stated != failure.stated_cost:
        Failure.objects.filter(pk=failure.pk).update(stated_cost=stated)


def to_times(actor: Actor, order: WorkOrder, failure: Failure, changes: Changes) -> list[WorkOrder]:
    """The finished order that ended first restores the failure, unless its sheet was corrected by hand.

    Gives the orders that have begun or ceased to restore it.
    """
    former = as_it_was(order, changes)
    if failure.is_open:
        has_just_finished = order.is_finished and not former.is_finished
        return _close(actor, order, failure) if has_just_finished else []
    holder = failure.orders.filter(restores=True).order_by("done_at").last()
    if holder is None:
        return []
    if holder == order:
        holder = former
    first = _first_to_end(failure) if _is_in_step(failure, holder) else holder
    if first is None:
        _write(actor, failure, _taken_back(failure, holder))
    elif first != holder:
        _write(actor, failure, _given_by(failure, first))
    elif first == order:
        _write(actor, failure, _corrected(failure, order, changes))
    if first == order and order.status == Status.CANCELLED:
        first = None
    return _hand_over(failure, order, first)


def _close(actor: Actor, order: WorkOrder, failure: Failure) -> list[WorkOrder]:
    failure.orders.filter(status__in=FINISHED).update(left_failure_open=True)
    order.left_failure_open = False
    order.save(update_fields=["left_failure_open"])
    _write(actor, failure, _given_by(failure, order))
    return _hand_over(failure, order, order)


def _first_to_end(failure: Failure) -> WorkOrder | None:
    finished = failure.orders.filter(status__in=FINISHED, left_failure_open=False)
    # Earlier versions did not note that the failure was still open after an order, but left both restoring.
    restoring = list(finished.filter(restores=True).order_by("done_at").values_list("pk", flat=True))
    return finished.exclude(pk__in=restoring[:-1]).order_by("ended_at", "pk").first()


def _hand_over(failure: Failure, order: WorkOrder, first: WorkOrder | None) -> list[WorkOrder]:
    changed = []
    for stored in failure.orders.all():
        each = order if stored == order else stored
        if each.restores != (each == first):
            each.restores = each == first
            each.save(update_fields=["restores"])
            changed.append(each)
    return changed


def _given_by(failure: Failure, order: WorkOrder) -> dict[str, Any]:
    start = order.started_at and no_earlier_than(order.started_at, failure.found_at or failure.failed_at)
    values = {
        "repair_started_at": start,
        "restored_at": order.ended_at and no_earlier_than(order.ended_at, start),
        "end_date_only": False,
        "stated_repair_time": order.hands_on_hours if order.waits else None,
        "action": order.work_done,
        "fix": order.fix,
    }
    if order.crew and not failure.crew:
        values["crew"] = order.crew
    return values


def _corrected(failure: Failure, order: WorkOrder, changes: Changes) -> dict[str, Any]:
    """Only what changed, so that correcting a word does not undo what was typed on the sheet."""
    given = _given_by(failure, order)
    edited = [name for name in changes.keys() & SHEETS_FIELDS.keys() if getattr(order, name)]
    return {field: given[field] for name in edited for field in SHEETS_FIELDS[name]}


def _taken_back(failure: Failure, order: WorkOrder) -> dict[str, Any]:
    values = {"repair_started_at": None, "restored_at": None, "stated_repair_time": None, "is_open": True}
    given = {"action": order.work_done, "fix": order.fix}
    return values | {name: "" for name, value in given.items() if getattr(failure, name) == value}


def _is_in_step(failure: Failure, order: WorkOrder) -> bool:
    if failure.stated_downtime is not None or failure.end_date_only:
        return False
    if not _is_same_minute(failure.repair_started_at, order.started_at):
        return False
    if not _is_same_minute(failure.restored_at, order.ended_at):
        return False
    stated = failure.stated_repair_time
    return stated is None or abs(stated - (order.hands_on_hours or 0)) < 1 / 60


def _is_same_minute(one: datetime | None, other: datetime | None) -> bool:
    return one is not None and other is not None and abs(one - other) < MINUTE


def _write(actor: Actor, failure: Failure, values: dict[str, Any]) -> None:
    try:
        update_failure(actor, failure, **values)
    except ValidationError as error:
        raise ValidationError(
            {ORDERS_FIELDS.get(name, "ended_at"): why for name, why in error.message_dict.items()}
        ) from None
