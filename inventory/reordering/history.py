"""What the ledger and the purchases say of demand and of lead times."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
from django.db.models import Exists, F, OuterRef, QuerySet

from inventory.models import Movement, Part, PurchaseLine, Stock, StockSettings
from inventory.policies.rules import Floats

MONTH_DAYS = 365.25 / 12
MONTH = timedelta(days=MONTH_DAYS)
MOST_MONTHS = 60
LATEST_DELIVERIES = 10
# An order placed one evening can come the next morning, and no sooner.
SOONEST_DELIVERY = timedelta(hours=12)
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


def premature_deliveries() -> QuerySet[Movement]:
    """Those that show their purchase order to have been typed in afterwards, so that its real day is unknown."""
    return Movement.objects.standing().filter(
        kind=Movement.Kind.RECEIPT,
        purchase_line__purchase__ordered_on=None,
        at__lt=F("purchase_line__purchase__approved_at") + SOONEST_DELIVERY,
    )


def _days_waited(line: PurchaseLine, deliveries: list[Movement]) -> float | None:
    """Until the quantity ordered had come, or all that will. Replacements come on top of that."""
    delivered = Decimal(0)
    for last in deliveries:
        delivered += last.change
        if delivered >= line.quantity:
            break
    purchase = line.purchase
    if delivered < line.quantity and purchase.is_awaited and line.outstanding:
        return None
    if purchase.ordered_on:
        wait = last.at.astimezone(purchase.site.zone).date() - purchase.ordered_on
    else:
        wait = last.at - (purchase.approved_at or last.at)
    return max(float(wait / timedelta(days=1)), 1)


def _latest_waits(part: Part, supplier_id: int | None) -> list[float]:
    """One for each purchase order, the latest first."""
    receipts = Movement.objects.standing().filter(
        stock__part=part, kind=Movement.Kind.RECEIPT, purchase_line__isnull=False
    )
    if supplier_id:
        receipts = receipts.filter(purchase_line__purchase__supplier=supplier_id)
    premature = premature_deliveries().filter(purchase_line__purchase=OuterRef("purchase_line__purchase"))
    latest = receipts.filter(~Exists(premature)).order_by("-at").values("purchase_line__purchase")[:100]
    receipts = receipts.filter(purchase_line__purchase__in=latest)
    by_line: dict[PurchaseLine, list[Movement]] = {}
    for receipt in receipts.select_related("purchase_line__purchase__site").order_by("at", "pk"):
        by_line.setdefault(receipt.purchase_line, []).append(receipt)
    waits: dict[int, float] = {}
    for line in sorted(by_line, key=lambda line: by_line[line][-1].at, reverse=True):
        days = _days_waited(line, by_line[line])
        if days is not None:
            # A second line of the part is wanted later, which says nothing of how soon it can come.
            waits[line.purchase_id] = min(days, waits.get(line.purchase_id, days))
    return list(waits.values())[:LATEST_DELIVERIES]


def lead_time_of(part: Part, settings: StockSettings, supplier_id: int | None = None) -> LeadTime:
    """The supplier's word counts as one delivery. A line in several deliveries takes until the last."""
    offer = part.offers.filter(supplier=supplier_id).first() if supplier_id else part.offer
    if offer:
        supplier_id = offer.supplier_id
    seen = _latest_waits(part, supplier_id)
    known = seen + ([offer.lead_days] if offer and offer.lead_days else [])
    if not known:
        return LeadTime(settings.lead_days, is_assumed=True)
    return LeadTime(statistics.fmean(known), statistics.stdev(known) if len(known) > 1 else 0, len(seen))
