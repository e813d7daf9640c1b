"""Hours and money spent on orders."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import User
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.trail import Action, record
from core.money import in_currency
from core.records import CLOCK_DRIFT, Conflict, check_past, check_years, locked, no_earlier_than, refuse
from workorders.models import Charge, Rate, WorkOrder
from workorders.models.orders import Status
from workorders.services.effects import carry_cost
from workorders.services.instructions import check_workers
from workorders.services.orders import CHANGED, give_up_former_end, store
from workorders.timing import HUNDREDTH, hours_by_day, seems_forgotten
from workorders.transitions import require_worker

ADDED = Action("charge.added", _("Hours or cost added"))
REMOVED = Action("charge.removed", _("Hours or cost removed"))
TIMER_CORRECTED = Action("charge.timer_corrected", _("Timer corrected"))
REPRICED = Action("charge.repriced", _("Labour priced again"))
HOURS_A_DAY = 24


def rate_of(site_id: int, person: User, day: date) -> Decimal | None:
    rates = Rate.objects.filter(Q(person=person) | Q(person=None), site=site_id, valid_from__lte=day)
    rate = rates.order_by(F("person").asc(nulls_last=True), "-valid_from").first()
    return rate.hourly if rate else None


def price(charge: Charge) -> None:
    rate = rate_of(charge.site_id, charge.person, charge.day)
    charge.amount = None if rate is None else in_currency(rate * charge.hours, charge.site)


def add_up(actor: Actor, order: WorkOrder) -> None:
    """The order must be locked."""
    charges = [charge for charge in Charge.objects.filter(order=order) if not charge.is_running]
    hours, amounts = (
        [value for charge in charges if (value := getattr(charge, name)) is not None]
        for name in ("hours", "amount")
    )
    had_cost = order.cost is not None
    order.hours = sum(hours) if hours else None
    order.cost = sum(amounts) if amounts else None
    order.has_unpriced = len(amounts) < len(charges)
    order.clean_fields()
    order.save(update_fields=["hours", "cost", "has_unpriced"])
    carry_cost(actor, order, had_cost=had_cost)


def reprice(actor: Actor, order: WorkOrder, labour: QuerySet[Charge]) -> None:
    """Those of the order's hours that are in `labour`, at the rates of their days. The order must be locked."""
    former_cost = order.cost
    is_changed = False
    for charge in labour.filter(order=order, kind=Charge.Kind.LABOUR, hours__isnull=False):
        former = charge.amount
        price(charge)
        if charge.amount != former:
            charge.save(update_fields=["amount"])
            is_changed = True
    if is_changed:
        add_up(actor, order)
        record(actor, REPRICED, order, {"cost": (former_cost, order.cost)})


def _open(actor: Actor, order: WorkOrder) -> WorkOrder:
    order = locked(order)
    require_worker(actor, order)
    # An invoice may come long after the work is approved.
    if order.status in (Status.CLOSED, Status.CANCELLED) and not may(actor, Right.PLAN_WORK, order.site_id):
        raise Conflict(_("This order is closed or cancelled: only a supervisor can change its costs."))
    return order


@transaction.atomic
def add_charge(actor: Actor, order: WorkOrder, **values: Any) -> Charge:
    order, today = _open(actor, order), order.site.now().date()
    charge = Charge(site=order.site, order=order, added_by=actor, **({"day": today} | values))
    check_years(day=charge.day)
    if charge.day > today:
        raise refuse("day", _("This is in the future."))
    if charge.kind == Charge.Kind.LABOUR:
        _check_labour(actor, charge)
    elif charge.hours is not None or charge.person:
        raise refuse("kind", _("Only labour has a person and hours."))
    elif not charge.description and charge.amount is None:
        raise refuse("description", _("Say what was used, or what it cost."))
    charge.clean_fields()
    charge.save()
    _log(actor, ADDED, charge)
    add_up(actor, order)
    return charge


def _check_labour(actor: Actor, charge: Charge) -> None:
    charge.person = charge.person or actor
    if charge.person is None:
        raise refuse("person", _("Say who worked."))
    check_workers(charge.site_id, "person", [charge.person])
    if charge.hours is None or not 0 < charge.hours <= HOURS_A_DAY:
        raise refuse("hours", _("Give the hours of one day: more than 0, and 24 at most."))
    typed = Charge.objects.filter(person=charge.person, day=charge.day, hours__isnull=False, started_at=None)
    if (earlier := sum((each.hours for each in typed), Decimal(0))) + Decimal(
        str(charge.hours)
    ) > HOURS_A_DAY:
        raise refuse(
            "hours", _("This person already has %(hours)s on that day."), hours=formats.exact(earlier, "h")
        )
    if charge.amount is not None:
        raise refuse("amount", _("Labour is priced at the rate of the day."))
    charge.hours = Decimal(str(charge.hours)).quantize(HUNDREDTH)
    price(charge)


def _log(actor: Actor, action: Action, charge: Charge) -> None:
    words = (
        str(charge)
        if charge.amount is None
        else f"{charge} · {formats.money(charge.amount, charge.site.currency)}"
    )
    record(actor, action, charge.order, {"Cost": (None, words) if action is ADDED else (words, None)})


@transaction.atomic
def remove_charge(actor: Actor, charge: Charge) -> None:
    order = _open(actor, charge.order)
    if charge.movement_id:
        raise Conflict(_("This part came from a store. Return it, and its cost will follow."))
    if actor not in (charge.added_by, charge.person):
        require(actor, Right.PLAN_WORK, order.site_id)
    _log(actor, REMOVED, charge)
    if charge.started_at:
        # Or a correction of the end would bring this day back.
        days_of(charge).update(tied_to_end_at=None)
    Charge.objects.filter(pk=charge.pk).delete()
    add_up(actor, order)


def timer_of(person: User) -> Charge | None:
    return (
        Charge.objects.filter(person=person, kind=Charge.Kind.LABOUR, hours=None)
        .select_related("order")
        .first()
    )


@transaction.atomic
def set_timer(actor: User, order: WorkOrder, running: bool, *, is_confirmed: bool = True) -> None:
    """A person has one timer: starting it here stops it elsewhere.

    Unless `is_confirmed`, it refuses to stop one that seems forgotten, which `end_timer` then settles.
    """
    timer = timer_of(locked(actor))
    if timer and running and timer.order_id == order.pk:
        return
    if timer and (running or timer.order_id == order.pk):
        if timer.seems_forgotten and not is_confirmed:
            message = _("Your timer on %(reference)s seems forgotten. Say when you stopped working.")
            raise refuse("running", message, reference=timer.order.reference)
        stop_timers(actor, locked(timer.order), timezone.now(), actor)
    if running:
        order = _open(actor, order)
        if order.status != Status.IN_PROGRESS:
            raise Conflict(_("Start the work before the timer."))
        if changes := give_up_former_end(order):
            store(actor, CHANGED, order, changes)
        now = order.site.now()
        Charge.objects.create(
            site=order.site, order=order, person=actor, added_by=actor, day=now.date(), started_at=now
        )


def days_of(timer: Charge) -> QuerySet[Charge]:
    """The lines of the timer that this is a line of."""
    lines = Charge.objects.filter(order=timer.order_id, person=timer.person_id, started_at=timer.started_at)
    return lines.filter(hours__isnull=timer.is_running)


def _write_days(timer: Charge, end: datetime, *, is_doubtful: bool, tied_at: datetime | None) -> list[Charge]:
    """One line for each day, at that day's rate, in place of those that the timer had."""
    former = {line.day: line for line in days_of(timer)}
    lines = []
    for day, hours in hours_by_day(timer.site, timer.started_at, end).items():
        line = former.pop(day, None) or Charge(
            site=timer.site,
            order=timer.order,
            person=timer.person,
            added_by=timer.added_by,
            day=day,
            started_at=timer.started_at,
        )
        line.hours = hours
        line.is_doubtful = is_doubtful
        line.tied_to_end_at = tied_at
        price(line)
        line.save()
        lines.append(line)
    Charge.objects.filter(pk__in=[line.pk for line in former.values()]).delete()
    return lines


def _stop_of(timer: Charge, end: datetime, otherwise: datetime) -> datetime:
    """One that was started after the end, which was typed afterwards, keeps the time that it really ran."""
    return end if hours_by_day(timer.site, timer.started_at, end) else otherwise


def stop_timers(actor: Actor, order: WorkOrder, at: datetime, person: User | None = None) -> None:
    """The order must be locked. A timer that ran for no time leaves nothing."""
    running = order.charges.filter(kind=Charge.Kind.LABOUR, hours=None)
    timers = list(running.filter(person=person) if person else running)
    now = timezone.now()
    for timer in timers:
        end = _stop_of(timer, end=at, otherwise=now)
        is_doubtful = seems_forgotten(timer.started_at, end)
        tied_at = now if order.is_finished else None
        for line in _write_days(timer, end, is_doubtful=is_doubtful, tied_at=tied_at):
            _log(actor, ADDED, line)
    if timers:
        add_up(actor, order)


def _retime(
    actor: Actor, timer: Charge, end: datetime, *, is_doubtful: bool, tied_at: datetime | None
) -> None:
    before = None if timer.is_running else sum(line.hours for line in days_of(timer))
    after = sum(line.hours for line in _write_days(timer, end, is_doubtful=is_doubtful, tied_at=tied_at))
    if before != after or tied_at is None:
        changes = {
            "Person": (None, timer.person),
            "started_at": (None, timer.started_at.astimezone(UTC)),
            "hours": (before, after),
        }
        record(actor, TIMER_CORRECTED, timer.order, changes)


@transaction.atomic
def end_timer(actor: Actor, timer: Charge, stopped_at: datetime) -> None:
    """Says when the work really stopped, whether the timer still runs or not."""
    order = _open(actor, timer.order)
    if actor != timer.person:
        require(actor, Right.PLAN_WORK, order.site_id)
    current = Charge.objects.filter(pk=timer.pk, started_at__isnull=False).first()
    if current is None:
        raise Conflict(_("This line is not a timer's."))
    check_past(stopped_at=stopped_at)
    stopped_at = no_earlier_than(stopped_at, current.started_at)
    if stopped_at < current.started_at:
        started = formats.moment(current.started_at.astimezone(order.site.zone))
        raise refuse("stopped_at", _("This is before the timer started, on %(moment)s."), moment=started)
    later = Charge.objects.filter(person=current.person, started_at__gt=current.started_at)
    if later.filter(started_at__lt=stopped_at).exists():
        raise refuse("stopped_at", _("This person had started another timer by then."))
    _retime(actor, current, stopped_at, is_doubtful=False, tied_at=None)
    add_up(actor, order)


def split_timer(actor: Actor, timer: Charge, end: datetime) -> None:
    """One that an earlier version left on a single line. Its order must be locked."""
    _retime(actor, timer, end, is_doubtful=False, tied_at=None)
    add_up(actor, timer.order)


def follow_end(actor: Actor, order: WorkOrder) -> None:
    """Hours that were dated or stopped by the real end follow its correction. The order must be locked.

    An end later than their recording is that of further work, and leaves them alone.
    """
    tied = list(order.charges.filter(tied_to_end_at__gte=order.ended_at - CLOCK_DRIFT))
    timers = {(line.person_id, line.started_at): line for line in tied if line.started_at}
    for timer in timers.values():
        end = _stop_of(timer, end=order.ended_at, otherwise=timer.tied_to_end_at)
        is_doubtful = seems_forgotten(timer.started_at, end)
        _retime(actor, timer, end, is_doubtful=is_doubtful, tied_at=timer.tied_to_end_at)
    day = order.ended_at.astimezone(order.site.zone).date()
    for line in tied:
        if not line.started_at and line.day != day:
            _log(actor, REMOVED, line)
            line.day = day
            price(line)
            line.save(update_fields=["day", "amount"])
            _log(actor, ADDED, line)
    if tied:
        add_up(actor, order)
