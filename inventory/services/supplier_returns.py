"""Sending part of a delivery back to its supplier."""

from datetime import datetime
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Conflict, check_past, filed_once, no_earlier_than, refuse
from core.text import shorten, tidy
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.models.columns import ZERO
from inventory.services.allowances import check_whole_pieces
from inventory.services.balances import reopen, settle
from inventory.services.ledger import check_quantity, post
from inventory.services.receiving import count_as_received

RETURNED = Action("purchase.returned", _("Returned to the supplier"))


@transaction.atomic
def return_to_supplier(
    actor: Actor,
    delivery: Movement,
    *,
    quantity: Decimal,
    reason: str,
    awaits_replacement: bool = False,
    at: datetime | None = None,
    client_id: UUID | None = None,
) -> tuple[Movement, bool]:
    """The movement, and whether it is new. Faulty parts go back even if work has reserved them."""
    require(actor, Right.KEEP_STOCK, delivery.site_id)
    check_quantity(quantity)
    check_past(at=at)
    note = shorten(tidy(reason), 300)
    if not note:
        raise refuse("reason", _("Give the reason."))
    stock = reopen(delivery.stock)

    def create() -> Movement:
        line = _current(delivery).purchase_line
        moment = no_earlier_than(at, delivery.at) if at else max(timezone.now(), delivery.at)
        if moment < delivery.at:
            raise refuse("at", _("This is before the delivery."))
        check_whole_pieces(stock.part, quantity)
        _check_returnable(delivery, quantity)
        if awaits_replacement:
            _check_can_await(line, moment)
        movement = post(
            actor,
            stock,
            Movement.Kind.SUPPLIER_RETURN,
            change=-quantity,
            purchase_line=line,
            delivery=delivery,
            awaits_replacement=awaits_replacement,
            at=moment,
            note=note,
            client_id=client_id,
            is_simulated=delivery.is_simulated,
        )
        if line:
            count_as_received(line, -quantity)
            changes = {
                "Part": (None, f"{stock.units(quantity)} × {stock.part}"),
                gettext_noop("Replacements awaited"): (None, awaits_replacement),
                "Reason": (None, note),
            }
            record(actor, RETURNED, line.purchase, changes)
        settle(stock)
        return movement

    return filed_once(Movement.objects.filter(site=delivery.site_id), client_id, create)


def _current(delivery: Movement) -> Movement:
    """Read again under the lock, in case someone has just reversed it."""
    delivery = Movement.objects.get(pk=delivery.pk)
    if not delivery.is_delivery:
        raise Conflict(_("Only a receipt that is not reversed can go back to its supplier."))
    return delivery


def returnable(delivery: Movement) -> Decimal:
    returns = Movement.objects.standing().filter(delivery=delivery)
    return Decimal(delivery.change + sum(returns.values_list("change", flat=True), ZERO))


def _check_returnable(delivery: Movement, quantity: Decimal) -> None:
    left = returnable(delivery)
    if quantity > left:
        message = _("Only %(quantity)s of this delivery can still go back.")
        raise Conflict({"quantity": message % {"quantity": delivery.stock.units(left)}})


def _check_can_await(line: PurchaseLine | None, moment: datetime) -> None:
    if line is None:
        raise refuse("awaits_replacement", _("Only a purchase order can await replacements."))
    if line.purchase.status == Purchase.Status.CANCELLED:
        message = _("This purchase order is cancelled. Reinstate it first, to await replacements.")
        raise Conflict({"awaits_replacement": message})
    if line.closed_at and moment <= line.closed_at:
        message = _("Its line was closed after this date. Reopen it first, to await replacements.")
        raise Conflict({"awaits_replacement": message})
