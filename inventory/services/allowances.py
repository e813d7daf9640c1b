"""How much of a part may be taken from a store, or given back to it."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core.formats import exact
from core.records import Conflict, refuse
from inventory.models import Movement, Part, Reservation, Stock, Store
from inventory.models.columns import ZERO


def check_available(stock: Stock, quantity: Decimal, reservation: Reservation | None = None) -> None:
    """What other work has reserved is not there to take."""
    unreserved = stock.on_hand
    own_share = ZERO
    holders = []
    for each in stock.reservations.filter(quantity__gt=0):
        served = min(each.quantity, unreserved)
        unreserved -= served
        if each == reservation:
            own_share = served
        elif served:
            holders.append(f"{each.purpose} ({stock.units(served)})")
    free = unreserved + own_share
    # The ledger refuses more than the shelf holds, with a plainer message.
    if free < quantity <= stock.on_hand:
        message = _(
            "%(store)s holds %(on_hand)s, of which %(free)s is free. The rest is reserved for: %(orders)s."
        )
        values = {
            "store": stock.store,
            "on_hand": stock.units(stock.on_hand),
            "free": stock.units(free),
            "orders": ", ".join(holders),
        }
        raise Conflict({"quantity": message % values})


def taken_out(part: Part, store: Store) -> Decimal:
    """What was issued and not given back, apart from work orders."""
    movements = Movement.objects.standing().filter(stock__part=part, stock__store=store)
    # A work order's movements hold the address of its page.
    outside_orders = movements.filter(kind__in=(Movement.Kind.ISSUE, Movement.Kind.RETURN), url="")
    net_change = sum(outside_orders.values_list("change", flat=True), ZERO)
    return max(-net_change, ZERO)


def check_was_issued(stock: Stock, quantity: Decimal) -> None:
    """Only a storekeeper may return more than was taken out."""
    issued = taken_out(stock.part, stock.store)
    if quantity > issued:
        message = _(
            "Only %(quantity)s was taken out, apart from work orders. A storekeeper can take back more."
        )
        raise Conflict({"quantity": message % {"quantity": stock.units(issued)}})


def check_surplus_return(part: Part, store: Store, quantity: Decimal) -> None:
    """A storekeeper who returns more than was taken out has probably mistaken a receipt for a return."""
    issued = taken_out(part, store)
    if quantity > issued:
        message = _(
            "Only %(quantity)s was taken out, apart from work orders. A return lowers the demand on "
            "which the reorder point rests: enter anything else as a receipt."
        )
        raise refuse("is_confirmed", message, quantity=exact(issued, part.unit))


def check_whole_pieces(part: Part, quantity: Decimal) -> None:
    """A fraction of a piece is a slip, unless it puts right a balance that already has one."""
    if part.unit or quantity == int(quantity):
        return
    if not any(stock.on_hand % 1 for stock in part.stocks.all()):
        raise refuse("quantity", _("This part has no unit, so it is counted in whole pieces."))
