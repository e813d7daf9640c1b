"""Writing the ledger. Stock is valued at its moving average cost, store by store."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.money import in_currency
from core.records import Conflict, check_same_site, refuse
from inventory.models import Movement, Stock
from inventory.models.columns import SMALLEST, ZERO

Kind = Movement.Kind
MOVED = Action("stock.moved", _("Stock moved"))
LARGEST_QUANTITY = 10**9


def check_quantity(quantity: Decimal, field: str = "quantity", least: Decimal = SMALLEST) -> None:
    if not quantity.is_finite() or abs(quantity) > LARGEST_QUANTITY:
        raise refuse(field, _("This quantity is too large."))
    if quantity % SMALLEST:
        raise refuse(field, _("A quantity has three decimals at most."))
    if quantity < least:
        if least:
            raise refuse(field, _("Give a quantity above zero."))
        raise refuse(field, _("A quantity cannot be negative."))


def _value_in(stock: Stock, quantity: Decimal) -> Decimal | None:
    unit_cost = stock.average_cost
    if unit_cost is None:
        unit_cost = stock.part.price
    if unit_cost is None:
        return None
    return in_currency(unit_cost * quantity, stock.site)


def _value_out(stock: Stock, *, quantity: Decimal, stated: Decimal | None) -> Decimal | None:
    """Negative, as `stated` is."""
    if stock.is_unpriced:
        return None
    # The last unit takes what rounding has left, so an empty shelf is worth nothing.
    if quantity == stock.on_hand:
        return -Decimal(stock.book_value)
    if stated is not None and -stated <= stock.book_value:
        return stated
    return -in_currency(stock.book_value * quantity / stock.on_hand, stock.site)


class LedgerEntry(NamedTuple):
    kind: str
    change: Decimal
    value: Decimal | None
    balance: Decimal


def _apply(stock: Stock, kind: str, *, change: Decimal, value: Decimal | None) -> LedgerEntry:
    stock.on_hand += change
    stock.book_value += value or ZERO
    stock.is_unpriced = value is None and stock.on_hand > 0
    return LedgerEntry(kind=kind, change=change, value=value, balance=stock.on_hand)


def _pricing(stock: Stock, unit_cost: Decimal) -> list[LedgerEntry]:
    """What came in with no price takes the first that is known."""
    if not stock.is_unpriced:
        return []
    value = in_currency(unit_cost * stock.on_hand, stock.site)
    return [_apply(stock, Kind.PRICING, change=ZERO, value=value)]


def _check_change(stock: Stock, change: Decimal) -> None:
    balance = stock.on_hand + change
    if balance < 0:
        message = _("%(store)s holds %(on_hand)s of %(part)s, so %(quantity)s cannot be taken out.")
        values = {
            "store": stock.store,
            "on_hand": stock.units(stock.on_hand),
            "part": stock.part,
            "quantity": stock.units(-change),
        }
        raise Conflict({"quantity": message % values})
    # A fraction may still move if it makes the balance whole again.
    if stock.part.is_serialised and change % 1 and balance % 1:
        raise refuse("quantity", _("This part is serialised, so it moves in whole units."))


def entries_for(stock: Stock, kind: str, change: Decimal, value: Decimal | None = None) -> list[LedgerEntry]:
    """It changes the stock's balances and saves nothing. Without a `value`, it moves at its average cost."""
    _check_change(stock, change)
    if change < 0:
        value = _value_out(stock, quantity=-change, stated=value)
        return [_apply(stock, kind, change=change, value=value)]
    if value is None:
        value = _value_in(stock, change)
    entries = []
    if value is not None:
        entries += _pricing(stock, unit_cost=value / change)
    entries.append(_apply(stock, kind, change=change, value=value))
    return entries


def price_stock(actor: Actor, stock: Stock, unit_cost: Decimal) -> None:
    for entry in _pricing(stock, unit_cost):
        _append(actor, stock, entry)


def post(
    actor: Actor, stock: Stock, kind: str, change: Decimal, value: Decimal | None = None, **details: Any
) -> Movement:
    """The stock must be locked, and be settled afterwards."""
    *pricing_entries, entry = entries_for(stock, kind, change=change, value=value)
    for pricing_entry in pricing_entries:
        _append(actor, stock, pricing_entry)
    return _append(actor, stock, entry, **details)


def _append(actor: Actor, stock: Stock, entry: LedgerEntry, **details: Any) -> Movement:
    movement = Movement(site=stock.site, stock=stock, by=actor, **entry._asdict(), **details)
    movement.clean_fields(exclude=["site", "stock", "by"])
    check_same_site(movement, "asset")
    movement.save()
    former_balance = entry.balance - entry.change
    record(actor, MOVED, movement, {"kind": (None, entry.kind), "balance": (former_balance, entry.balance)})
    return movement
