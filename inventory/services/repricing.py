"""Giving a receipt its right price, after its goods may have been used."""

from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.columns import LARGEST_AMOUNT
from core.money import in_currency
from core.records import Conflict, refuse
from inventory.models import Movement, Stock
from inventory.policies.valuation import PURCHASES
from inventory.services.balances import reopen, settle
from inventory.services.revaluation import Books, revalue_soon, rows_of, value_entry

REPRICED = Action("stock.repriced", _("Price of a receipt corrected"))


def _books_of(movement: Movement) -> Books:
    entries = Movement.objects.filter(pk=movement.pk) | movement.revaluations.all()
    return Books(movement.site, None).read(rows_of(entries))


def present_value(movement: Movement) -> Decimal | None:
    """With the entries that have changed it since."""
    return _books_of(movement).values[movement.pk]


@transaction.atomic
def correct_price(actor: Actor, movement: Movement, unit_cost: Decimal) -> Movement:
    """What was issued since, and the orders that it went to, follow. Gives the entry that it adds."""
    require(actor, Right.KEEP_STOCK, movement.site_id)
    stock = reopen(movement.stock)
    if movement.kind not in PURCHASES or not Movement.objects.standing().filter(pk=movement.pk).exists():
        raise Conflict(_("Only a receipt that is not reversed has a price to correct."))
    if movement.kind == Movement.Kind.REPAIRED:
        message = _("This was for %(order)s. Correct it there, so that its cost follows.")
        raise Conflict(message % {"order": movement.purpose})
    if not unit_cost.is_finite() or not 0 <= unit_cost * movement.change < LARGEST_AMOUNT:
        raise refuse("unit_cost", _("This price is negative or too large."))
    value = in_currency(unit_cost * movement.change, stock.site)
    entry = set_value(actor, stock, movement, value)
    settle(stock)
    return entry


def set_value(actor: Actor, stock: Stock, movement: Movement, value: Decimal) -> Movement:
    """The stock must be locked, and be settled afterwards."""
    books = _books_of(movement)
    entry = value_entry(actor, books, books.rows[movement.pk], value, Movement.Kind.REPRICING, stock.on_hand)
    entry.save()
    record(actor, REPRICED, movement, {"value": (books.values[movement.pk], value)})
    revalue_soon(actor, stock)
    return entry
