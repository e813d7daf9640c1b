"""Today's shopping list."""

import math
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.access.models import Site
from inventory.models import Alert, Purchase, Stock
from inventory.reordering.calculation import ReorderCalculation
from inventory.reordering.history import MONTH_DAYS
from inventory.reordering.needs import Need, awaited_lines, lot_of, need_of

MOST_SHOWN = 200


@dataclass(frozen=True)
class Errand:
    alert: Alert
    need: Need
    purchases: list[Purchase]

    @property
    def stock(self) -> Stock:
        stock: Stock = self.alert.stock
        return stock

    @property
    def is_drafted(self) -> bool:
        return any(not purchase.is_awaited for purchase in self.purchases)

    @property
    def lot(self) -> Decimal | None:
        """Where several are suggested, since the part's page speaks of one at a time."""
        lot = lot_of(self.stock)
        return lot if not self.stock.is_dated and lot > 1 and self.need.quantity >= 2 * lot else None

    @property
    def due_on(self) -> date | None:
        """Of the first delivery that is awaited."""
        return min((line.due_on for line in awaited_lines(self.stock) if line.outstanding), default=None)

    @property
    def days_left(self) -> int | None:
        return days_left(self.stock)

    @property
    def lead_days(self) -> int | None:
        return round(workings.lead.days) if (workings := ReorderCalculation.stored(self.stock)) else None


def days_left(stock: Stock) -> int | None:
    """Of what is free, at the usual pace."""
    monthly = stock.workings.get("monthly")
    free = float(stock.on_hand - stock.reserved)
    if free <= 0:
        return 0
    return round(free / monthly * MONTH_DAYS) if monthly else None


def _urgency(alert: Alert) -> tuple[bool, bool, float]:
    """Work that waits, then empty shelves, then the least slack before a delivery could come."""
    stock = alert.stock
    left = days_left(alert.stock)
    slack = math.inf if left is None else left - stock.workings.get("lead", {}).get("days", 0)
    return stock.reserved <= stock.on_hand, left != 0, slack


def shopping_list(site: Site, most: int | None = MOST_SHOWN) -> tuple[list[Errand], int]:
    """The most urgent, and how many more there are."""
    alerts = Alert.objects.filter(site=site, status=Alert.Status.OPEN).select_related(
        "stock__part", "stock__store", "stock__site"
    )
    ranked = sorted(alerts, key=_urgency)
    today = site.now().date()
    unfinished = Purchase.objects.filter(status__in=(Purchase.Status.DRAFT, *Purchase.AWAITED))
    errands = [
        Errand(
            alert,
            need_of(alert.stock, today) or Need(alert.reason),
            list(unfinished.filter(lines__stock=alert.stock).distinct()),
        )
        for alert in ranked[:most]
    ]
    return errands, len(ranked) - len(errands)
