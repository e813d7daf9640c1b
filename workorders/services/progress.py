"""Moving an order from one status to the next, and writing its report."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, may, supervisors_of
from core.attachments.checking import CheckedFile
from core.attachments.services import attach
from core.audit.trail import Action
from core.notifications.models import Notice
from core.records import Changes, Conflict, assign, check_past, check_version, locked, no_earlier_than, refuse
from core.text import shorten, tidy
from failures.models.analysis import Fix
from workorders.models import WorkOrder
from workorders.models.instructions import SAFETY_STEPS
from workorders.models.orders import ACTIVE, Hold, Kind, Outcome, Status
from workorders.registries import WHEN_EDITED, WHEN_MOVED
from workorders.services import effects
from workorders.services.charges import follow_end, stop_timers
from workorders.services.instructions import set_assignees
from workorders.services.orders import ASSIGNED, give_up_former_end, store, tell
from workorders.transitions import check_move, may_correct_closed, require_worker

MOVED = Action("order.moved", _("Order moved on"))
REPORTED = Action("order.reported", _("Intervention report written"))
TO_APPROVE = Notice("order.done", _("%(reference)s is done, and awaits your approval: %(title)s"))
CANCELLED = Notice("order.cancelled", _("%(reference)s is cancelled: %(reason)s"))
REOPENED = Notice("order.reopened", _("%(reference)s is reopened: %(reason)s"))
REPORT_FIELDS = [
    "state_found",
    "work_done",
    "fix",
    "started_at",
    "ended_at",
    "stop_started_at",
    "stop_ended_at",
    "recommendations",
]


@transaction.atomic
def move_order(
    actor: Actor,
    order: WorkOrder,
    status: str,
    reason: str = "",
    hold_reason: str = "",
    version: int | None = None,
    at: datetime | None = None,
    *,
    is_confirmed: bool = True,
    done_at: datetime | None = None,
) -> WorkOrder:
    """`at` is when work really started or resumed, and `done_at` when it was signed, if a phone reports it late.

    Unless `is_confirmed`, it refuses to finish work that needs a stop and has no start time.
    """
    order = locked(order)
    now = timezone.now()
    move = check_move(actor, order, status)
    former = order.status
    check_version(order, version)
    if move.needs_reason and not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    if status == Status.ON_HOLD and hold_reason not in Hold.values:
        raise refuse("hold_reason", _("Say what it is waiting for."))
    if status == Status.DONE and not is_confirmed:
        _check_stop_has_start(order)
    was_finished = order.is_finished
    changes = assign(
        order,
        {
            "status": status,
            "hold_reason": hold_reason if status == Status.ON_HOLD else "",
            "reason": shorten(tidy(reason), 300),
        },
    )
    if former == Status.ON_HOLD:
        order.holds[-1][1] = max((at or now).timestamp(), order.holds[-1][0])
    if status == Status.ON_HOLD:
        order.holds.append([now.timestamp(), None])
        changes |= give_up_former_end(order)
    elif status == Status.PLANNED:
        changes |= _schedule(actor, order)
    elif status == Status.DRAFT:
        order.scheduled_by = order.scheduled_at = None
    elif was_finished and status == Status.IN_PROGRESS:
        _reopen(order)
    elif status == Status.IN_PROGRESS:
        changes |= _start(actor, order, at or now)
    elif status == Status.DONE:
        changes |= _finish(actor, order)
        order.done_at = done_at or order.done_at
    elif status == Status.CLOSED:
        order.approved_by = actor
        order.approved_at = now
    elif status == Status.CANCELLED:
        order.cancelled_at = now
    store(actor, MOVED, order, changes)
    if order.is_finished or was_finished or order.restores:
        effects.carry_over(actor, order, changes)
    if status != Status.IN_PROGRESS:
        stop_timers(actor, order, order.ended_at if status == Status.DONE else now)
    if status == Status.DONE and order.reopenings:
        follow_end(actor, order)
    _announce(actor, order, former, is_reopened=was_finished and not order.is_finished)
    for react in WHEN_MOVED:
        react(actor, order, former)
    return order


def _check_stop_has_start(order: WorkOrder) -> None:
    """Or the stop would begin when the work ends, and count as no downtime."""
    if order.needs_stop and not (order.started_at or order.stop_started_at):
        raise refuse("started_at", _("This work needs a stop: say when it began."))


def _schedule(actor: Actor, order: WorkOrder) -> Changes:
    now = timezone.now()
    order.scheduled_by = actor
    order.scheduled_at = now
    if not order.prepared_at and not order.is_generated:
        order.prepared_by = actor
        order.prepared_at = now
    return assign(order, {"planned_start": order.planned_start or order.site.now().date()})


def _start(actor: Actor, order: WorkOrder, at: datetime) -> Changes:
    if unsafe := order.steps.filter(kind__in=SAFETY_STEPS).exclude(outcome=Outcome.OK).first():
        raise Conflict(_("Work cannot start until this is ticked: %(step)s") % {"step": unsafe})
    takes_it = actor and not order.assignees.exists() and not may(actor, Right.PLAN_WORK, order.site_id)
    return assign(order, {"started_at": order.started_at or at}) | set_assignees(
        order, [actor] if actor and takes_it else None
    )


def _finish(actor: Actor, order: WorkOrder) -> Changes:
    now = timezone.now()
    changes = _start(actor, order, order.ended_at or now)
    if waiting := order.steps.filter(outcome="").count():
        raise Conflict(
            _("Checklist steps with no answer: %(count)s. Answer each, if only with “Not done”.")
            % {"count": waiting}
        )
    changes |= assign(order, {"ended_at": order.ended_at or max(now, order.started_at)})
    if order.kind == Kind.CORRECTIVE:
        changes |= assign(order, {"fix": order.fix or Fix.FINAL})
    order.done_by = actor
    order.done_at = now
    return changes | _check_report(order)


def _reopen(order: WorkOrder) -> None:
    """It keeps its real end, until someone gives another."""
    if order.asset and order.asset.retired_at:
        raise Conflict(_("This asset is retired."))
    order.reopenings = [*order.resumptions, [order.ended_at.timestamp(), timezone.now().timestamp()]]
    assign(order, dict.fromkeys(["done_by", "done_at", "approved_by", "approved_at"]))


def _announce(actor: Actor, order: WorkOrder, former: str, *, is_reopened: bool) -> None:
    people = list(order.assignees.all())
    if former == Status.DRAFT and order.status == Status.PLANNED:
        tell(people, ASSIGNED, order, actor)
    elif order.status == Status.DONE:
        tell(supervisors_of(order.site_id), TO_APPROVE, order, actor, by_mail=False)
    elif is_reopened or (order.status == Status.CANCELLED and former in ACTIVE):
        tell(people, REOPENED if is_reopened else CANCELLED, order, actor, reason=order.reason)


def open_for_reporting(actor: Actor, order: WorkOrder) -> WorkOrder:
    order = locked(order)
    require_worker(actor, order)
    if order.status not in (*ACTIVE, Status.DONE):
        raise Conflict(
            _("This order is “%(status)s”, so nothing can be reported on it.")
            % {"status": order.get_status_display()}
        )
    return order


@transaction.atomic
def write_report(
    actor: Actor, order: WorkOrder, photos: Iterable[CheckedFile] = (), **values: Any
) -> WorkOrder:
    """A supervisor may also correct the report of a closed order, which stays approved."""
    order = locked(order)
    if not may_correct_closed(actor, order):
        order = open_for_reporting(actor, order)
    check_version(order, values.pop("version", None))
    if changes := assign(order, values):
        order.clean_fields()
        changes |= _move_stop(order, changes)
        store(actor, REPORTED, order, changes | _check_report(order))
        for react in WHEN_EDITED:
            react(actor, order, changes)
    attach(actor, order, photos)
    return order


def _move_stop(order: WorkOrder, changes: Changes) -> Changes:
    """A stop that began or ended with the work still does."""
    moved = {}
    for name in changes.keys() & {"started_at", "ended_at"}:
        former, corrected = changes[name]
        stop = f"stop_{name}"
        if former and stop not in changes and getattr(order, stop) == former:
            moved[stop] = corrected
    return assign(order, moved)


def _check_report(order: WorkOrder) -> Changes:
    if order.fix and order.kind != Kind.CORRECTIVE:
        raise refuse("fix", _("Only corrective work is a temporary fix or a final repair."))
    changes: Changes = {}
    if order.is_finished:
        for name in ("started_at", "ended_at", *["work_done"] * (order.kind == Kind.CORRECTIVE)):
            if not getattr(order, name):
                raise refuse(name, _("Finished work needs this."))
        # A stop that a failure caused is that failure's downtime.
        repairs = order.failure and order.failure.stopped and (order.restores or order.failure.is_open)
        if order.stop_started_at or (order.needs_stop and not repairs):
            changes = assign(
                order,
                {
                    "stop_started_at": order.stop_started_at or order.started_at,
                    "stop_ended_at": order.stop_ended_at or order.ended_at,
                },
            )
    for first, second in (("started_at", "ended_at"), ("stop_started_at", "stop_ended_at")):
        start = getattr(order, first)
        end = getattr(order, second)
        check_past(**{first: start, second: end})
        if end and not start:
            raise refuse(first, _("Give the start as well as the end."))
        if end and no_earlier_than(end, start) < start:
            raise refuse(second, _("This is before the start."))
        setattr(order, second, end and no_earlier_than(end, start))
    return changes
