"""Receiving the deliveries of a purchase order."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.columns import LARGEST_AMOUNT
from core.money import in_currency
from core.records import Conflict, check_past, locked, refuse
from core.text import tidy
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.services.balances import (
    mark_stale,
    reopen,
    settle,
)
from inventory.services.ledger import check_quantity, post
from inventory.services.purchasing import open_purchase

RECEIVED = Action("purchase.received", _("Delivery received"))


@transaction.atomic
def receive(
    actor: Actor,
    purchase: Purchase,
    quantities: Mapping[int, Decimal] | None = None,
    at: datetime | None = None,
    note: str = "",
    prices: Mapping[int, Decimal | None] | None = None,
    **details: Any,
) -> Purchase:
    """`quantities` and `prices` go by the id of each line. Without them, all has come, and as ordered."""
    purchase = open_purchase(actor, purchase, *Purchase.AWAITED)
    lines = purchase.lines.in_bulk()
    if quantities is None:
        quantities = {pk: line.outstanding for pk, line in lines.items()}
    prices = prices or {}
    unknown_lines = quantities.keys() - lines.keys()
    if unknown_lines or not any(quantities.values()):
        raise refuse("lines", _("Say how much came, on at least one line of this purchase order."))
    _check_time(purchase, at)
    for pk, quantity in quantities.items():
        if not quantity:
            continue
        line = lines[pk]
        check_quantity(quantity, "lines")
        stock = reopen(line.stock)
        _check_awaited(line, quantity)
        post(
            actor,
            stock,
            Movement.Kind.RECEIPT,
            change=quantity,
            value=_delivery_value(line, quantity=quantity, price=prices.get(pk)),
            purchase_line=line,
            at=at or timezone.now(),
            note=tidy(note),
            **details,
        )
        count_as_received(line, quantity)
        record(actor, RECEIVED, purchase, {"Part": (None, f"{stock.units(quantity)} × {stock.part}")})
        settle(stock)
        # A delivery tells of the part's lead time, which its other stores use too.
        mark_stale(stock.part.stocks.all())
    return locked(purchase)


def _check_time(purchase: Purchase, at: datetime | None) -> None:
    check_past(at=at)
    # A form gives minutes only.
    if at and at < purchase.approved_at.replace(second=0, microsecond=0):
        raise refuse("at", _("This is before the order was approved."))


def _check_awaited(line: PurchaseLine, quantity: Decimal) -> None:
    if quantity > line.outstanding:
        message = _("Only %(quantity)s of %(part)s is still awaited. Enter any surplus as a plain receipt.")
        values = {"quantity": line.stock.units(line.outstanding), "part": line.stock.part}
        raise Conflict({"lines": message % values})


def _delivery_value(line: PurchaseLine, *, quantity: Decimal, price: Decimal | None) -> Decimal | None:
    if price is None:
        price = line.price
    if price is None:
        return None
    value = price * quantity
    if not 0 <= value < LARGEST_AMOUNT:
        raise refuse("lines", _("The price of %(part)s is negative or too large."), part=line.stock.part)
    return in_currency(value, line.site)


def count_as_received(line: PurchaseLine, quantity: Decimal) -> None:
    """A negative quantity takes a delivery back. A cancelled purchase order stays cancelled."""
    line.received += quantity
    line.save()
    lines = list(PurchaseLine.objects.filter(purchase=line.purchase_id))
    purchase = Purchase.objects.filter(pk=line.purchase_id).exclude(status=Purchase.Status.CANCELLED)
    purchase.update(status=_delivery_status(lines))


def _delivery_status(lines: list[PurchaseLine]) -> str:
    if not any(line.outstanding for line in lines):
        return Purchase.Status.RECEIVED
    if any(line.received for line in lines):
        return Purchase.Status.PARTIAL
    return Purchase.Status.APPROVED
