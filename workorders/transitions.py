"""The one table of an order's legal moves."""

from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.records import Conflict
from workorders.models import Charge, WorkOrder
from workorders.models.orders import Status


@dataclass(frozen=True)
class Move:
    label: object
    right: Right
    needs_reason: bool = False


_START = Move(_("Start the work"), Right.DO_WORK)
_FINISH = Move(_("Finish the work"), Right.DO_WORK)
_HOLD = Move(_("Put on hold"), Right.DO_WORK)
_CANCEL = Move(_("Cancel the order"), Right.PLAN_WORK, needs_reason=True)
_SCHEDULE = Move(_("Schedule"), Right.PLAN_WORK)
MOVES: dict[str, dict[str, Move]] = {
    Status.DRAFT: {Status.PLANNED: _SCHEDULE, Status.CANCELLED: _CANCEL},
    Status.PLANNED: {
        Status.IN_PROGRESS: _START,
        # For work that is reported after the event.
        Status.DONE: _FINISH,
        Status.ON_HOLD: _HOLD,
        Status.DRAFT: Move(_("Back to draft"), Right.PLAN_WORK),
        Status.CANCELLED: _CANCEL,
    },
    Status.IN_PROGRESS: {Status.DONE: _FINISH, Status.ON_HOLD: _HOLD, Status.CANCELLED: _CANCEL},
    Status.ON_HOLD: {
        Status.IN_PROGRESS: Move(_("Resume the work"), Right.DO_WORK),
        Status.PLANNED: _SCHEDULE,
        Status.CANCELLED: _CANCEL,
    },
    Status.DONE: {
        Status.CLOSED: Move(_("Approve and close"), Right.PLAN_WORK),
        Status.IN_PROGRESS: Move(_("Reopen"), Right.DO_WORK, needs_reason=True),
    },
    Status.CLOSED: {Status.IN_PROGRESS: Move(_("Reopen"), Right.PLAN_WORK, needs_reason=True)},
    Status.CANCELLED: {},
}


def may_work_on(actor: Actor, order: WorkOrder) -> bool:
    """A technician works on their own orders, and on those that are nobody's."""
    if may(actor, Right.PLAN_WORK, order.site_id):
        return True
    assignees = list(order.assignees.all())
    return may(actor, Right.DO_WORK, order.site_id) and (not assignees or actor in assignees)


def require_worker(actor: Actor, order: WorkOrder) -> None:
    require(actor, Right.DO_WORK, order.site_id)
    if not may_work_on(actor, order):
        raise PermissionDenied(_("This order is assigned to someone else. A supervisor can add you to it."))


def may_prepare(actor: Actor, order: WorkOrder) -> bool:
    is_preparer = order.status == Status.DRAFT and order.preparer == actor
    return may(actor, Right.DO_WORK if is_preparer else Right.PLAN_WORK, order.site_id)


def may_correct_closed(actor: Actor, order: WorkOrder) -> bool:
    return order.status == Status.CLOSED and may(actor, Right.PLAN_WORK, order.site_id)


def may_end_timer(actor: Actor, timer: Charge) -> bool:
    if may(actor, Right.PLAN_WORK, timer.site_id):
        return True
    order = timer.order
    return (
        actor == timer.person
        and may_work_on(actor, order)
        and order.status not in (Status.CLOSED, Status.CANCELLED)
    )


def check_move(actor: Actor, order: WorkOrder, status: str) -> Move:
    require(actor, Right.DO_WORK, order.site_id)
    move = MOVES[order.status].get(status)
    if move is None:
        names = {"current": order.get_status_display(), "wanted": dict(Status.choices).get(status, status)}
        legal = ", ".join(str(Status(name).label) for name in moves_for(actor, order)) or "–"
        message = _("An order cannot go from “%(current)s” to “%(wanted)s”. It can go to: %(legal)s.")
        raise Conflict({"status": message % (names | {"legal": legal})})
    if not may(actor, move.right, order.site_id):
        raise PermissionDenied(_("Only a supervisor may do this: %(move)s.") % {"move": move.label})
    require_worker(actor, order)
    return move


def moves_for(actor: Actor, order: WorkOrder) -> dict[str, Move]:
    if not may_work_on(actor, order):
        return {}
    return {
        status: move for status, move in MOVES[order.status].items() if may(actor, move.right, order.site_id)
    }
