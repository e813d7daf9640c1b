"""Whether a stock calls for an order today, and how large."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import QuerySet

from inventory.models import Alert, Purchase, PurchaseLine, SpareRepair, Stock, StockSettings
from inventory.models.columns import ZERO
from inventory.models.stock import Policy
from inventory.reordering.history import lead_time_of


@dataclass(frozen=True)
class Need:
    reason: str
    # Nothing, when what is on order would do if it came in time.
    quantity: Decimal = ZERO


def awaited_lines(stock: Stock) -> QuerySet[PurchaseLine]:
    return PurchaseLine.objects.filter(stock=stock, purchase__status__in=Purchase.AWAITED)


def awaited_repairs(stock: Stock) -> QuerySet[SpareRepair]:
    return SpareRepair.objects.filter(stock=stock, status__in=SpareRepair.UNDER_WAY)


def _back_from_repair(stock: Stock, *, today: date, by: date, lead_days: float) -> Decimal:
    """One with no promised date is overdue once it has waited longer than a new part would take."""
    coming = ZERO
    for repair in awaited_repairs(stock):
        waits_since = (repair.sent_at or repair.removed_at).astimezone(stock.site.zone).date()
        due_on = repair.due_on or waits_since + timedelta(math.ceil(lead_days))
        if today <= due_on <= by:
            coming += repair.quantity
    return coming


def _in_packs(stock: Stock, quantity: Decimal) -> Decimal:
    pack = Decimal(offer.pack_size if (offer := stock.part.offer) else 1)
    return math.ceil(quantity / pack) * pack


def _is_low(stock: Stock, position: Decimal) -> bool:
    return not stock.is_dated and stock.reorder_point is not None and position <= stock.reorder_point


def lot_of(stock: Stock) -> Decimal:
    return Decimal(stock.manual_quantity or (stock.policy == Policy.POINT and stock.computed_quantity) or 1)


def _refill(stock: Stock) -> Decimal:
    """Whole lots, until the position passes the point."""
    lot = lot_of(stock)
    return _in_packs(stock, lot * (math.floor((stock.reorder_point - stock.position) / lot) + 1))


def _at_review(stock: Stock) -> Decimal:
    if stock.policy == Policy.PROGRAMME:
        return Decimal(stock.manual_quantity)
    return _in_packs(stock, max((stock.reorder_point or ZERO) - stock.position, ZERO))


def _comes_too_late(stock: Stock, today: date) -> bool:
    """A delivery counts if it is not overdue, and comes no later than a new order would, or than work needs it."""
    lines = [line for line in awaited_lines(stock) if line.outstanding]
    lead = lead_time_of(stock.part, StockSettings.of(stock.site))

    def coming(by: date) -> Decimal:
        repaired = _back_from_repair(stock, today=today, by=by, lead_days=lead.days)
        return sum((line.outstanding for line in lines if today <= line.due_on <= by), repaired)

    wanted = ZERO
    for reservation in (
        stock.reservations.filter(quantity__gt=0).exclude(needed_on=None).order_by("needed_on")
    ):
        wanted += reservation.quantity
        if wanted > stock.on_hand + coming(max(reservation.needed_on, today)):
            return True
    timely = stock.on_hand - stock.reserved + coming(today + timedelta(math.ceil(lead.days + lead.deviation)))
    return timely < 0 or _is_low(stock, timely)


def need_of(stock: Stock, today: date) -> Need | None:
    if not (stock.part.is_retired or stock.store.is_closed):
        if _is_low(stock, stock.position):
            return Need(Alert.Reason.SHORT if stock.position < 0 else Alert.Reason.POINT, _refill(stock))
        if stock.is_dated and stock.next_review <= today and (quantity := _at_review(stock)):
            return Need(Alert.Reason.REVIEW, quantity)
    if stock.position < 0:
        return Need(Alert.Reason.SHORT, _in_packs(stock, -stock.position))
    is_awaited = stock.on_order or stock.under_repair
    return Need(Alert.Reason.LATE) if is_awaited and _comes_too_late(stock, today) else None
