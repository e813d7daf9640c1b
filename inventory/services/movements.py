"""Issues, returns, receipts, transfers and adjustments, and the reversal of any of them."""

from datetime import datetime
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.money import in_currency
from core.records import Conflict, check_past, filed_once, refuse
from core.text import shorten, tidy
from inventory.models import Count, Movement, Part, Stock, Store
from inventory.services.allowances import (
    check_available,
    check_surplus_return,
    check_was_issued,
    check_whole_pieces,
)
from inventory.services.balances import open_stock, pass_review, reopen, settle
from inventory.services.ledger import check_quantity, post, post_reversal
from inventory.services.receiving import count_as_received

Kind = Movement.Kind
RIGHTS = {
    Kind.ISSUE: Right.TAKE_PARTS,
    Kind.RETURN: Right.TAKE_PARTS,
    Kind.RECEIPT: Right.KEEP_STOCK,
    Kind.TRANSFER: Right.KEEP_STOCK,
    Kind.ADJUSTMENT: Right.APPROVE_STOCK,
}
OUTGOING = (Kind.ISSUE, Kind.TRANSFER)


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
    is_confirmed: bool = True,
) -> tuple[Movement, bool]:
    """The movement, and whether it is new. Only an adjustment's quantity has a sign.

    Unless `is_confirmed`, it refuses a fraction of a piece, and a return of more than was taken out.
    """
    require(actor, RIGHTS[Kind(kind)], part.site_id)
    if kind == Kind.ADJUSTMENT:
        check_quantity(abs(quantity))
    else:
        check_quantity(quantity)
    check_past(at=at)
    if unit_cost is not None and (kind != Kind.RECEIPT or unit_cost < 0):
        raise refuse("unit_cost", _("Only a receipt has a price, and it cannot be negative."))
    _check_destination(kind, store=store, to_store=to_store)
    stock = open_stock(part, store)
    # The time is read under the lock, so that one who waited for it does not seem to be late.
    details = {"at": at or timezone.now(), "note": tidy(note), "is_simulated": is_simulated}

    def create() -> Movement:
        if not is_confirmed:
            check_whole_pieces(stock.part, quantity)
        change = quantity
        value = None
        if kind in OUTGOING:
            check_available(stock, quantity)
            change = -quantity
        elif kind == Kind.RETURN:
            _check_return(actor, stock, quantity, is_confirmed=is_confirmed)
        elif kind == Kind.RECEIPT:
            value = _receipt_value(stock, quantity=quantity, unit_cost=unit_cost)
        movement = post(
            actor, stock, kind, change=change, value=value, asset=asset, client_id=client_id, **details
        )
        if kind == Kind.RECEIPT:
            pass_review(stock, stock.site.now().date())
        settle(stock)
        if to_store:
            arriving = open_stock(part, to_store)
            value = _opposite(movement.value)
            post(
                actor,
                arriving,
                kind,
                change=quantity,
                value=value,
                departure=movement,
                **details | {"at": movement.at},
            )
            settle(arriving)
        return movement

    return filed_once(Movement.objects.filter(site=part.site_id), client_id, create)


def _check_destination(kind: str, *, store: Store, to_store: Store | None) -> None:
    if kind != Kind.TRANSFER:
        if to_store:
            raise refuse("to_store", _("Only a transfer goes to another store."))
    elif not to_store or to_store == store or to_store.site_id != store.site_id:
        raise refuse("to_store", _("Choose another store of the same site."))


def _check_return(actor: Actor, stock: Stock, quantity: Decimal, *, is_confirmed: bool) -> None:
    if not may(actor, Right.KEEP_STOCK, stock.site_id):
        check_was_issued(stock, quantity)
    elif not is_confirmed:
        check_surplus_return(stock.part, stock.store, quantity)


def _receipt_value(stock: Stock, *, quantity: Decimal, unit_cost: Decimal | None) -> Decimal | None:
    if unit_cost is None:
        unit_cost = stock.part.price
    if unit_cost is None:
        return None
    return in_currency(unit_cost * quantity, stock.site)


def _opposite(value: Decimal | None) -> Decimal | None:
    if not value:
        return value
    return -value


@transaction.atomic
def reverse_movement(actor: Actor, movement: Movement, reason: str) -> Movement:
    """Both ends of a transfer are reversed together."""
    right = Right.APPROVE_STOCK if movement.kind == Kind.ADJUSTMENT else Right.KEEP_STOCK
    require(actor, right, movement.site_id)
    # Read it again under the lock, in case someone has just reversed it.
    reopen(movement.stock)
    movement = Movement.objects.get(pk=movement.pk)
    _check_reversible(movement)
    note = shorten(tidy(reason), 300)
    if not note:
        raise refuse("reason", _("Give the reason."))
    if ends := _transfer_ends(movement):
        departure, arrival = ends
        _reverse(actor, arrival, note)
        _reverse(actor, departure, note)
    else:
        _reverse(actor, movement, note)
    return Movement.objects.get(reverses=movement)


def _check_reversible(movement: Movement) -> None:
    if movement.url:
        message = _("This was for %(order)s. Correct it there, so that its cost follows.")
        raise Conflict(message % {"order": movement.purpose})
    if not movement.is_reversible:
        raise Conflict(_("This movement is already reversed, or is itself a correction."))
    if Movement.objects.standing().filter(delivery=movement).exists():
        raise Conflict(_("Some of this delivery went back to the supplier. Reverse that return first."))
    if movement.kind == Kind.ISSUE and _was_partly_returned(movement):
        raise Conflict(_("Some of these parts have been returned since. Reverse that return first."))
    if movement.kind == Kind.RECEIPT and movement.change > reopen(movement.stock).on_hand:
        raise Conflict(
            _(
                "Some of these parts have already left the store. If the quantity was wrong, enter the right "
                "receipt first, with its real date, and then reverse this one."
            )
        )


def _was_partly_returned(issue: Movement) -> bool:
    """Without it, more would have come back than went out: from its asset, or from anywhere."""
    others = Movement.objects.standing().filter(stock=issue.stock_id, url="").exclude(pk=issue.pk)
    others = others.filter(kind__in=(Kind.ISSUE, Kind.RETURN))
    scopes = [others, others.filter(asset=issue.asset_id)] if issue.asset_id else [others]
    return any(
        scope.filter(kind=Kind.RETURN, at__gte=issue.at).exists()
        and sum(scope.values_list("change", flat=True)) > 0
        for scope in scopes
    )


def _transfer_ends(movement: Movement) -> tuple[Movement, Movement] | None:
    """The departure and the arrival, given either. None if this is no transfer."""
    if movement.departure:
        return movement.departure, movement
    if arrival := getattr(movement, "arrival", None):
        return movement, arrival
    return None


def _reverse(actor: Actor, movement: Movement, note: str) -> None:
    stock = reopen(movement.stock)
    if movement.count_id:
        Count.objects.filter(pk=movement.count_id).update(status=Count.Status.REJECTED)
    post_reversal(actor, stock, movement, note)
    if movement.purchase_line:
        count_as_received(movement.purchase_line, -movement.change)
    settle(stock)
