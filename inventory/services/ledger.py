"""Writing the ledger. Stock is valued at its moving average cost, store by store."""

from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.trail import Action, record
from core.money import in_currency
from core.records import Conflict, check_past, check_same_site, filed_once, refuse
from core.text import shorten, tidy
from inventory.models import Movement, Part, Purchase, PurchaseLine, Reservation, Stock, Store
from inventory.models.columns import SMALLEST, ZERO
from inventory.services.balances import open_stock, pass_review, reopen, settle

Kind = Movement.Kind
MOVED = Action("stock.moved", _("Stock moved"))
RIGHTS = {
    Kind.ISSUE: Right.TAKE_PARTS,
    Kind.RETURN: Right.TAKE_PARTS,
    Kind.RECEIPT: Right.KEEP_STOCK,
    Kind.TRANSFER: Right.KEEP_STOCK,
    Kind.ADJUSTMENT: Right.APPROVE_STOCK,
}
LARGEST_QUANTITY = 10**9


def check_quantity(quantity: Decimal, field: str = "quantity", least: Decimal = SMALLEST) -> None:
    if not quantity.is_finite() or abs(quantity) > LARGEST_QUANTITY:
        raise refuse(field, _("This quantity is too large."))
    if quantity % SMALLEST:
        raise refuse(field, _("A quantity has three decimals at most."))
    if quantity < least:
        raise refuse(
            field, _("Give a quantity above zero.") if least else _("A quantity cannot be negative.")
        )


def check_available(stock: Stock, quantity: Decimal, reservation: Reservation | None = None) -> None:
    """What other work has reserved is not there to take."""
    left = stock.on_hand
    own = ZERO
    holders = []
    for other in stock.reservations.filter(quantity__gt=0):
        served = min(other.quantity, left)
        left -= served
        if other == reservation:
            own = served
        elif served:
            holders.append(f"{other.purpose} ({stock.units(served)})")
    if stock.on_hand >= quantity > left + own:
        message = _(
            "%(store)s holds %(on_hand)s, of which %(free)s is free. The rest is reserved for: %(orders)s."
        )
        values = {
            "on_hand": stock.units(stock.on_hand),
            "free": stock.units(left + own),
            "orders": ", ".join(holders),
        }
        raise Conflict({"quantity": message % {**values, "store": stock.store}})


def taken_out(part: Part, store: Store) -> Decimal:
    """And not given back, apart from work orders."""
    loose = Movement.objects.standing().filter(
        stock__part=part, stock__store=store, kind__in=(Kind.ISSUE, Kind.RETURN), url=""
    )
    return max(-sum(loose.values_list("change", flat=True), ZERO), ZERO)


def _check_issued(stock: Stock, quantity: Decimal) -> None:
    if quantity > (out := taken_out(stock.part, stock.store)):
        message = _(
            "Only %(quantity)s was taken out, apart from work orders. A storekeeper can take back more."
        )
        raise Conflict({"quantity": message % {"quantity": stock.units(out)}})


def _value_in(stock: Stock, quantity: Decimal) -> Decimal | None:
    costs = (stock.average_cost, stock.part.price)
    return next((in_currency(cost * quantity, stock.site) for cost in costs if cost is not None), None)


def _value_out(stock: Stock, quantity: Decimal, stated: Decimal | None) -> Decimal | None:
    """The last unit takes what rounding has left, so an empty shelf is worth nothing."""
    if stock.is_unpriced:
        return None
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


def _entered(stock: Stock, kind: str, change: Decimal, value: Decimal | None) -> LedgerEntry:
    stock.on_hand += change
    stock.book_value += value or ZERO
    stock.is_unpriced = value is None and stock.on_hand > 0
    return LedgerEntry(kind, change, value, stock.on_hand)


def _pricing(stock: Stock, unit_cost: Decimal) -> list[LedgerEntry]:
    """What came in with no price takes the first that is known."""
    if not stock.is_unpriced:
        return []
    return [_entered(stock, Kind.PRICING, ZERO, in_currency(unit_cost * stock.on_hand, stock.site))]


def entries_for(stock: Stock, kind: str, change: Decimal, value: Decimal | None = None) -> list[LedgerEntry]:
    """It changes the stock's balances and saves nothing. Without a `value`, it moves at its average cost."""
    if stock.on_hand + change < 0:
        message = _("%(store)s holds %(on_hand)s of %(part)s, so %(quantity)s cannot be taken out.")
        values = {"on_hand": stock.units(stock.on_hand), "quantity": stock.units(-change)}
        raise Conflict({"quantity": message % {**values, "store": stock.store, "part": stock.part}})
    if stock.part.is_serialised and change % 1 and (stock.on_hand + change) % 1:
        raise refuse("quantity", _("This part is serialised, so it moves in whole units."))
    if change < 0:
        return [_entered(stock, kind, change, _value_out(stock, -change, value))]
    value = _value_in(stock, change) if value is None else value
    return [*([] if value is None else _pricing(stock, value / change)), _entered(stock, kind, change, value)]


def price_stock(actor: Actor, stock: Stock, unit_cost: Decimal) -> None:
    for entry in _pricing(stock, unit_cost):
        _append(actor, stock, entry)


def post(
    actor: Actor, stock: Stock, kind: str, change: Decimal, value: Decimal | None = None, **details: Any
) -> Movement:
    """The stock must be locked, and be settled afterwards."""
    *pricing, entry = entries_for(stock, kind, change, value)
    for each in pricing:
        _append(actor, stock, each)
    return _append(actor, stock, entry, **details)


def _append(actor: Actor, stock: Stock, entry: LedgerEntry, **details: Any) -> Movement:
    movement = Movement(site=stock.site, stock=stock, by=actor, **entry._asdict(), **details)
    movement.clean_fields(["site", "stock", "by"])
    check_same_site(movement, "asset")
    movement.save()
    changes = {"kind": (None, entry.kind), "balance": (entry.balance - entry.change, entry.balance)}
    record(actor, MOVED, movement, dict(changes))
    return movement


@transaction.atomic
def move_stock(
    actor: Actor,
    part: Part,
    store: Store,
    kind: str,
    quantity: Decimal,
    *,
    unit_cost: Decimal | None = None,
    to_store: Store | None = None,
    asset: Asset | None = None,
    at: datetime | None = None,
    note: str = "",
    client_id: UUID | None = None,
    is_simulated: bool = False,
) -> tuple[Movement, bool]:
    """The movement, and whether it is new. Only an adjustment's quantity has a sign."""
    require(actor, RIGHTS[Kind(kind)], part.site_id)
    check_quantity(abs(quantity) if kind == Kind.ADJUSTMENT else quantity)
    check_past(at=at)
    if unit_cost is not None and (kind != Kind.RECEIPT or unit_cost < 0):
        raise refuse("unit_cost", _("Only a receipt has a price, and it cannot be negative."))
    if to_store and kind != Kind.TRANSFER:
        raise refuse("to_store", _("Only a transfer goes to another store."))
    if kind == Kind.TRANSFER and (not to_store or to_store == store or to_store.site_id != store.site_id):
        raise refuse("to_store", _("Choose another store of the same site."))
    details = {"at": at or timezone.now(), "note": tidy(note), "is_simulated": is_simulated}
    stock = open_stock(part, store)

    def create() -> Movement:
        change = -quantity if kind in (Kind.ISSUE, Kind.TRANSFER) else quantity
        if kind in (Kind.ISSUE, Kind.TRANSFER):
            check_available(stock, quantity)
        elif kind == Kind.RETURN and not may(actor, Right.KEEP_STOCK, stock.site_id):
            _check_issued(stock, quantity)
        cost = unit_cost if unit_cost is not None or kind != Kind.RECEIPT else stock.part.price
        value = None if cost is None else in_currency(cost * quantity, stock.site)
        movement = post(actor, stock, kind, change, value, asset=asset, client_id=client_id, **details)
        if kind == Kind.RECEIPT:
            pass_review(stock, stock.site.now().date())
        settle(stock)
        if to_store:
            other = open_stock(part, to_store)
            post(
                actor,
                other,
                kind,
                quantity,
                movement.value and -movement.value,
                departure=movement,
                **details,
            )
            settle(other)
        return movement

    return filed_once(Movement.objects.filter(site=part.site_id), client_id, create)


@transaction.atomic
def reverse_movement(actor: Actor, movement: Movement, reason: str) -> Movement:
    """Both ends of a transfer are reversed together."""
    require(
        actor, Right.APPROVE_STOCK if movement.kind == Kind.ADJUSTMENT else Right.KEEP_STOCK, movement.site_id
    )
    reopen(movement.stock)
    movement = Movement.objects.get(pk=movement.pk)
    if movement.url:
        raise Conflict(
            _("This was for %(order)s. Correct it there, so that its cost follows.")
            % {"order": movement.purpose}
        )
    if not movement.is_reversible:
        raise Conflict(_("This movement is already reversed, or is itself a correction."))
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    arrival: Any = movement if movement.departure else getattr(movement, "arrival", None)
    taken_back = None
    for end in (arrival, arrival.departure) if arrival else (movement,):
        stock = reopen(end.stock)
        source = taken_back or end
        if end.kind == Kind.RECEIPT and stock.on_hand > end.change and (end.value or ZERO) > stock.book_value:
            raise Conflict(
                _(
                    "Its price has gone into later issues. Reverse those first, or give them back on their orders."
                )
            )
        taken_back = post(
            actor, stock, Kind.REVERSAL, -end.change, source.value and -source.value,
            reverses=end, note=shorten(tidy(reason), 300),
        )  # fmt: skip
        if end.purchase_line:
            count_as_received(end.purchase_line, -end.change)
        settle(stock)
    return Movement.objects.get(reverses=movement)


def count_as_received(line: PurchaseLine, quantity: Decimal) -> None:
    line.received += quantity
    line.save()
    lines = list(PurchaseLine.objects.filter(purchase=line.purchase_id))
    status = Purchase.Status
    begun = status.PARTIAL if any(each.received for each in lines) else status.APPROVED
    Purchase.objects.filter(pk=line.purchase_id).exclude(status=status.CANCELLED).update(
        status=begun if any(each.outstanding for each in lines) else status.RECEIVED
    )
