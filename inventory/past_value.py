"""What the stores held at the end of a past day, as today's corrected ledger tells it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from core.access.models import Site
from inventory.models import Movement, Stock
from inventory.models.columns import ZERO


@dataclass(frozen=True)
class Held:
    stock: Stock
    quantity: Decimal
    # None if it had no known price.
    value: Decimal | None


@dataclass(frozen=True)
class PastStock:
    day: date
    lines: list[Held]

    @property
    def unpriced(self) -> int:
        return sum(line.value is None for line in self.lines)

    @property
    def value(self) -> Decimal | None:
        known = [line.value for line in self.lines if line.value is not None]
        return sum(known, ZERO) if known or not self.lines else None


def stock_on(site: Site, day: date) -> PastStock:
    ledger = Movement.objects.standing().filter(site=site, at__lt=site.midnight(day + timedelta(days=1)))
    quantities: dict[int, Decimal] = defaultdict(Decimal)
    values: dict[int, Decimal] = defaultdict(Decimal)
    last_moved = {}
    rows = ledger.order_by("at", "pk").values_list("pk", "revalues", "stock", "change", "value")
    for pk, revalued, stock_id, change, value in rows.iterator(5000):
        quantities[stock_id] += change
        values[stock_id] += value or ZERO
        if change or value:
            last_moved[stock_id] = revalued or pk
    unknown = set(ledger.of_unknown_value().values_list("pk", flat=True))
    stocks = Stock.objects.filter(site=site).select_related("part", "store").order_by("part__key", "store")
    lines = [
        Held(stock, quantities[stock.pk], None if last_moved[stock.pk] in unknown else values[stock.pk])
        for stock in stocks
        if quantities[stock.pk] > 0
    ]
    return PastStock(day, lines)
