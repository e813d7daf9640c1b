"""Receiving the deliveries of a purchase order."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core import formats
from core.access.scope import Actor
from core.audit.trail import Action, record
from core.records import Changes, Conflict, check_past, locked, refuse
from core.text import tidy
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.services.awaiting import recount
from inventory.services.balances import mark_stale, reopen, settle
from inventory.services.delivery_values import delivery_value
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
    *,
    accepts_surplus: bool = False,
    exchange_rate: Decimal | None = None,
    **details: Any,
) -> Purchase:
    """`quantities` and `prices` go by the id of each line. Without them, all has come, and as ordered.

    Prices are in the purchase order's currency. `exchange_rate` replaces its rate, for this delivery alone.
    """
    purchase = open_purchase(actor, purchase, *Purchase.ORDERED)
    lines = purchase.lines.in_bulk()
    if quantities is None:
        if not purchase.is_awaited:
            raise Conflict(_("Nothing is awaited on this purchase order."))
        quantities = {pk: line.outstanding for pk, line in lines.items()}
    prices = prices or {}
    unknown_lines = quantities.keys() - lines.keys()
    if unknown_lines or not any(quantities.values()):
        raise refuse("lines", _("Say how much came, on at least one line of this purchase order."))
    _check_time(purchase, at)
    _check_own_rate(purchase, exchange_rate)
    for pk, quantity in quantities.items():
        if not quantity:
            continue
        line = lines[pk]
        check_quantity(quantity, "lines")
        stock = reopen(line.stock)
        if quantity > line.outstanding and not accepts_surplus:
            raise Conflict({"lines": surplus_question(line)})
        changes: Changes = {"Part": (None, f"{stock.units(quantity)} × {stock.part}")}
        if quantity > line.outstanding:
            changes[gettext_noop("More than was awaited")] = (None, stock.units(quantity - line.outstanding))
        if exchange_rate:
            changes["exchange_rate"] = (None, exchange_rate)
        post(
            actor,
            stock,
            Movement.Kind.RECEIPT,
            change=quantity,
            value=delivery_value(line, quantity, own_price=prices.get(pk), own_rate=exchange_rate),
            invoiced_price=prices.get(pk),
            exchange_rate=exchange_rate,
            purchase_line=line,
            at=at or timezone.now(),
            note=tidy(note),
            **details,
        )
        count_as_received(line, quantity)
        record(actor, RECEIVED, purchase, changes)
        settle(stock)
    return locked(purchase)


def _check_time(purchase: Purchase, at: datetime | None) -> None:
    """It may be before the approval, since a purchase order can be typed in after its delivery."""
    check_past(at=at)
    if at and purchase.ordered_on and at.astimezone(purchase.site.zone).date() < purchase.ordered_on:
        raise refuse("at", _("It was ordered later, on %(day)s."), day=formats.day(purchase.ordered_on))


def _check_own_rate(purchase: Purchase, stated: Decimal | None) -> None:
    if stated is None:
        return
    if not purchase.is_foreign and stated != 1:
        raise refuse("exchange_rate", _("Only a purchase in a foreign currency has an exchange rate."))
    try:
        Purchase._meta.get_field("exchange_rate").clean(stated, purchase)
    except ValidationError as error:
        raise ValidationError({"exchange_rate": error.messages}) from None


def spread_over_lines(lines: Iterable[PurchaseLine], quantity: Decimal) -> dict[int, Decimal]:
    """For a part that is on several lines: the one that is due first is filled first."""
    in_turn = sorted(lines, key=lambda line: (line.due_on or date.max, line.pk))
    shares = {}
    for line in in_turn[:-1]:
        shares[line.pk] = min(quantity, line.outstanding)
        quantity -= shares[line.pk]
    shares[in_turn[-1].pk] = quantity
    return shares


def surplus_question(line: PurchaseLine) -> str:
    message = _("Only %(quantity)s of %(part)s is still awaited. Confirm that you accept more.")
    return message % {"quantity": line.stock.units(line.outstanding), "part": line.stock.part}


def count_as_received(line: PurchaseLine, quantity: Decimal) -> None:
    """After its movement is posted. A negative quantity takes a delivery back, or returns some of it."""
    line.received += quantity
    recount(line)
    # A delivery tells of the part's lead time, which its other stores use too.
    mark_stale(line.part.stocks.all())
