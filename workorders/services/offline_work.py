"""Work that a phone reports late, with the times at which it was done."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import User
from core.audit.models import Entry
from core.records import Conflict, check_past, locked
from workorders.models import Charge, WorkOrder
from workorders.models.orders import Status
from workorders.services.charges import end_timer, timer_of
from workorders.services.orders import CHANGED, give_up_former_end, store
from workorders.services.progress import move_order, open_for_reporting, write_report
from workorders.timing import seems_forgotten


def _trail_of(order_ids: list[int]) -> QuerySet[Entry]:
    return Entry.objects.filter(record_type=WorkOrder._meta.label_lower, record_id__in=order_ids)


def latest_changes(orders: list[WorkOrder]) -> dict[int, int]:
    """The id of each one's last audit entry. A version would not do, as a phone's own entries raise it."""
    by_order = _trail_of([order.pk for order in orders]).order_by().values("record_id")
    return dict(by_order.annotate(latest=Max("pk")).values_list("record_id", "latest"))


def check_unchanged(author: User, order: WorkOrder, seen: int, names: Collection[str]) -> None:
    """That nobody else has changed these fields since the audit entry `seen`."""
    for entry in _trail_of([order.pk]).filter(pk__gt=seen).exclude(actor=author):
        if changed := [name for name in names if name in entry.changes]:
            labels = ", ".join(str(WorkOrder._meta.get_field(name).verbose_name) for name in changed)  # type: ignore[union-attr]
            message = _("%(person)s changed this order meanwhile: %(fields)s.")
            raise Conflict(message % {"person": entry.actor or "Fanal", "fields": labels})


@transaction.atomic
def record_start(author: User, order: WorkOrder, at: datetime) -> None:
    """If a colleague or a checklist has started it since, the earlier start is the real one."""
    check_past(at=at)
    order = open_for_reporting(author, order)
    if order.status in (Status.PLANNED, Status.ON_HOLD):
        move_order(author, order, Status.IN_PROGRESS, at=at)
    elif order.status == Status.IN_PROGRESS and (order.started_at is None or at < order.started_at):
        write_report(author, order, started_at=at)


def _timer_started(author: User, order: WorkOrder, at: datetime) -> Charge | None:
    """A form gives minutes only."""
    lines = order.charges.filter(person=author, started_at__gte=at, started_at__lt=at + timedelta(minutes=1))
    return lines.first()


def _new_timer(author: User, order: WorkOrder, at: datetime) -> Charge:
    day = at.astimezone(order.site.zone).date()
    return Charge.objects.create(
        site=order.site, order=order, person=author, added_by=author, day=day, started_at=at
    )


def _stop(author: User, timer: Charge, at: datetime) -> None:
    end_timer(author, timer, at)
    if seems_forgotten(timer.started_at, at):
        timer.order.charges.filter(person=author, started_at=timer.started_at).update(is_doubtful=True)


@transaction.atomic
def record_timer_start(author: User, order: WorkOrder, at: datetime) -> None:
    """As online, it stops the person's timer on another order."""
    check_past(at=at)
    running = timer_of(locked(author))
    order = open_for_reporting(author, order)
    if _timer_started(author, order, at) or (running and running.order_id == order.pk):
        return
    if order.status != Status.IN_PROGRESS:
        raise Conflict(_("Start the work before the timer."))
    if Charge.objects.filter(person=author, started_at__gte=at + timedelta(minutes=1)).exists():
        raise Conflict(_("This person has started another timer since."))
    if running:
        _stop(author, running, at)
    if changes := give_up_former_end(order):
        store(author, CHANGED, order, changes)
    _new_timer(author, order, at)


@transaction.atomic
def record_timer_stop(
    author: User, order: WorkOrder, *, since: datetime, at: datetime, is_by_finishing: bool = False
) -> None:
    """It carries its own start, so the hours count even if that start never reached the order.

    One that finishing stopped follows the order's end, which may yet be corrected.
    """
    check_past(at=at, since=since)
    running = timer_of(locked(author))
    order = open_for_reporting(author, order)
    if running and running.order_id == order.pk and running.started_at < at + timedelta(minutes=1):
        timer = running
    else:
        timer = _timer_started(author, order, since) or _new_timer(author, order, since)
    _stop(author, timer, at)
    if is_by_finishing:
        order.charges.filter(person=author, started_at=timer.started_at).update(tied_to_end_at=timezone.now())
