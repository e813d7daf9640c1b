"""What the ledger and the purchases say of demand and of lead times."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
from django.db.models import F

from inventory.models import Movement, Part, Purchase, Stock, StockSettings
from inventory.policies.rules import Floats

MONTH_DAYS = 365.25 / 12
MONTH = timedelta(days=MONTH_DAYS)
MOST_MONTHS = 60
LATEST_DELIVERIES = 10
DEMAND = (Movement.Kind.ISSUE, Movement.Kind.RETURN)
Entry = tuple[datetime, str, Decimal]


def monthly_demand(entries: Iterable[Entry], now: datetime) -> Floats:
    """Months are counted back from now, to the first entry. A return takes back the latest issues before it."""
    ordered = sorted(entries)
    if not ordered:
        return np.zeros(0)
    months = min(max(math.ceil((now - ordered[0][0]) / MONTH), 1), MOST_MONTHS)
    demand = np.zeros(months)
    returned = 0.0
    for at, kind, change in ordered:
        if kind in DEMAND and (age := max(math.ceil((now - at) / MONTH) - 1, 0)) < months:
            demand[-1 - age] -= float(change)
    for month in reversed(range(months)):
        demand[month], returned = max(demand[month] - returned, 0), max(returned - demand[month], 0)
    return demand.round(6)


def demand_of(stock: Stock, now: datetime) -> Floats:
    return monthly_demand(
        Movement.objects.standing().filter(stock=stock).values_list("at", "kind", "change"), now
    )


@dataclass(frozen=True)
class LeadTime:
    days: float
    deviation: float = 0
    deliveries: int = 0
    is_assumed: bool = False


def lead_time_of(part: Part, settings: StockSettings, supplier_id: int | None = None) -> LeadTime:
    """The supplier's word counts as one delivery. A line in several deliveries takes until the last."""
    offer = part.offers.filter(supplier=supplier_id).first() if supplier_id else part.offer
    receipts = Movement.objects.standing().filter(stock__part=part, purchase_line__isnull=False)
    receipts = receipts.exclude(
        purchase_line__purchase__status__in=Purchase.AWAITED,
        purchase_line__received__lt=F("purchase_line__quantity"),
    )
    if supplier_id := supplier_id or (offer.supplier_id if offer else None):
        receipts = receipts.filter(purchase_line__purchase__supplier=supplier_id)
    waits: dict[int | None, float] = {}
    for line, at, ordered in receipts.order_by("-at").values_list(
        "purchase_line", "at", "purchase_line__purchase__approved_at"
    )[:100]:
        waits.setdefault(line, max((at - (ordered or at)) / timedelta(days=1), 1))
    seen = list(waits.values())[:LATEST_DELIVERIES]
    known = seen + ([offer.lead_days] if offer and offer.lead_days else [])
    if not known:
        return LeadTime(settings.lead_days, is_assumed=True)
    return LeadTime(statistics.fmean(known), statistics.stdev(known) if len(known) > 1 else 0, len(seen))
