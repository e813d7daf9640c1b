"""Hours and money spent on orders."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import User
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.trail import Action, record
from core.money import in_currency
from core.records import Conflict, check_years, locked, refuse
from workorders.models import Charge, Rate, WorkOrder
from workorders.models.orders import Status
from workorders.services.effects import carry_cost
from workorders.services.instructions import check_workers
from workorders.transitions import require_worker

ADDED = Action("charge.added", _("Hours or cost added"))
REMOVED = Action("charge.removed", _("Hours or cost removed"))
HUNDREDTH = Decimal("0.01")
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
    order.hours = sum(hours) if hours else None
    order.cost = sum(amounts) if amounts else None
    order.has_unpriced = len(amounts) < len(charges)
    order.clean_fields()
    order.save(update_fields=["hours", "cost", "has_unpriced"])
    carry_cost(actor, order)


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
    Charge.objects.filter(pk=charge.pk).delete()
    add_up(actor, order)


def timer_of(person: User) -> Charge | None:
    return (
        Charge.objects.filter(person=person, kind=Charge.Kind.LABOUR, hours=None)
        .select_related("order")
        .first()
    )


@transaction.atomic
def set_timer(actor: User, order: WorkOrder, running: bool) -> None:
    """A person has one timer: starting it here stops it elsewhere."""
    timer = timer_of(locked(actor))
    if timer and running and timer.order_id == order.pk:
        return
    if timer and (running or timer.order_id == order.pk):
        stop_timers(actor, locked(timer.order), timezone.now(), actor)
    if running:
        order = _open(actor, order)
        if order.status != Status.IN_PROGRESS:
            raise Conflict(_("Start the work before the timer."))
        now = order.site.now()
        Charge.objects.create(
            site=order.site, order=order, person=actor, added_by=actor, day=now.date(), started_at=now
        )


def _hours_between(start: datetime, end: datetime) -> Decimal:
    return Decimal(min(max(end.timestamp() - start.timestamp(), 0) / 3600, 9999)).quantize(HUNDREDTH)


def stop_timers(actor: Actor, order: WorkOrder, at: datetime, person: User | None = None) -> None:
    """The order must be locked. A timer that ran for no time leaves nothing.

    One that was started after `at`, an end that is typed afterwards, keeps the time that it really ran.
    """
    running = order.charges.filter(
        kind=Charge.Kind.LABOUR, hours=None, **({"person": person} if person else {})
    )
    for timer in (timers := list(running)):
        timer.hours = _hours_between(timer.started_at, at) or _hours_between(timer.started_at, timezone.now())
        if not timer.hours:
            timer.delete()
            continue
        price(timer)
        timer.save()
        _log(actor, ADDED, timer)
    if timers:
        add_up(actor, order)
