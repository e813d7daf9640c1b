"""What a delivery is worth in the site's currency, and how it follows a corrected price or rate."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.columns import LARGEST_AMOUNT
from core.money import in_currency
from core.records import refuse
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.services.repricing import correct_price, present_value


def delivery_value(
    line: PurchaseLine, quantity: Decimal, *, own_price: Decimal | None, own_rate: Decimal | None
) -> Decimal | None:
    """A delivery's own price and rate replace those of its purchase order."""
    value = line.cost_of(quantity) if own_price is None else own_price * quantity
    if value is None:
        return None
    if line.purchase.is_foreign:
        rate = own_rate or line.purchase.exchange_rate
        if rate is None:
            raise refuse("exchange_rate", _("Give the exchange rate."))
        value *= rate
    if not 0 <= value < LARGEST_AMOUNT:
        raise refuse("lines", _("The price of %(part)s is negative or too large."), part=line.stock.part)
    return in_currency(value, line.site)


def _values_as_ordered(purchase: Purchase) -> dict[Movement, Decimal | None]:
    deliveries = Movement.objects.standing().filter(
        purchase_line__purchase=purchase, kind=Movement.Kind.RECEIPT
    )
    return {
        each: delivery_value(
            each.purchase_line, each.change, own_price=each.invoiced_price, own_rate=each.exchange_rate
        )
        for each in deliveries.select_related("purchase_line__purchase__site").order_by("pk")
    }


def _is_valued_as_ordered(delivery: Movement, ordered: Decimal | None) -> bool:
    is_repriced = delivery.revaluations.filter(kind=Movement.Kind.REPRICING).exists()
    if delivery.is_unpriced and not is_repriced:
        return True
    return present_value(delivery) == ordered


@contextmanager
def deliveries_following(actor: Actor, purchase: Purchase) -> Iterator[None]:
    """Around the saving of a corrected price or rate. A delivery that a person has repriced keeps that price."""
    before = _values_as_ordered(purchase)
    following = [delivery for delivery, value in before.items() if _is_valued_as_ordered(delivery, value)]
    yield
    after = _values_as_ordered(purchase)
    for delivery in following:
        value = after[delivery]
        if value is not None and value != before[delivery]:
            correct_price(actor, delivery, value / delivery.change)
