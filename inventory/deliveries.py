"""What came in on a purchase order and what went back, at today's values."""

from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from inventory.models import Movement, Purchase
from inventory.services.revaluation import Books, rows_of


class Delivery(NamedTuple):
    movement: Movement
    # In the site's currency, with later corrections. None is unknown.
    value: Decimal | None


def deliveries_of(purchase: Purchase) -> list[Delivery]:
    """Mistakes that were reversed are included."""
    movements = Movement.objects.filter(purchase_line__purchase=purchase)
    ids = list(movements.values_list("pk", flat=True))
    entries = Movement.objects.filter(Q(pk__in=ids) | Q(revalues__in=ids))
    values = Books(purchase.site, None).read(rows_of(entries)).values
    shown = movements.filter(pk__in=ids).select_related("stock__part", "by", "reversal")
    return [Delivery(movement, values[movement.pk]) for movement in shown.order_by("at", "pk")]
