"""A site's stock as a whole: classes, dead stock, turnover, value, and the history that a back-test needs."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

import numpy as np
from django.db.models import Max, Min, Q, Sum

from assets.models import Family
from core.access.models import Site
from inventory.families import parts_used_by
from inventory.models import Movement, Part, Stock
from inventory.models.columns import ZERO
from inventory.models.stock import Policy
from inventory.policies.backtest import Score, backtest
from inventory.policies.classes import abc
from inventory.policies.rules import Floats
from inventory.reordering.history import DEMAND, monthly_demand

YEAR = timedelta(days=365)
DEAD_AFTER = timedelta(days=730)


@dataclass
class Holding:
    part: Part
    on_hand: Decimal = ZERO
    value: Decimal | None = ZERO
    is_safety: bool = False
    first_seen: datetime | None = None
    last_issued: datetime | None = None
    # Over the last twelve months.
    issued: Decimal = ZERO
    issued_value: Decimal = ZERO
    mean_value: Decimal = ZERO
    yearly_usage: Decimal = ZERO
    is_stated: bool = False
    rank: str = ""
    cumulative: float | None = None

    @property
    def price(self) -> Decimal | None:
        if self.part.price is not None:
            return Decimal(self.part.price)
        if self.value and self.on_hand:
            return self.value / self.on_hand
        return self.issued_value / self.issued if self.issued_value and self.issued else None

    @property
    def yearly_value(self) -> Decimal | None:
        return None if self.price is None else self.price * self.yearly_usage

    @property
    def turnover(self) -> float | None:
        return float(self.issued_value / self.mean_value) if self.mean_value > 0 else None


@dataclass(frozen=True)
class StockAnalysis:
    holdings: list[Holding]
    dead: list[Holding]
    value_by_store: dict[str, Decimal]

    @property
    def value(self) -> Decimal | None:
        return sum(self.value_by_store.values(), ZERO) if self.value_by_store or not self.unpriced else None

    @property
    def stores(self) -> list[tuple[str, Decimal]]:
        return list(self.value_by_store.items())

    @property
    def unpriced(self) -> int:
        return sum(holding.value is None for holding in self.holdings)

    @property
    def yearly_value(self) -> Decimal:
        return sum((holding.yearly_value or ZERO for holding in self.holdings), ZERO)

    @property
    def turnover(self) -> float | None:
        held = sum(holding.mean_value for holding in self.holdings)
        return float(sum(holding.issued_value for holding in self.holdings) / held) if held > 0 else None


def analyse(site: Site, *, by_price: bool = False, family: Family | None = None) -> StockAnalysis:
    now = site.now()
    by_store = defaultdict[str, Decimal](Decimal)
    parts = parts_used_by(family) if family else Part.objects.filter(site=site)
    holdings = {part.pk: Holding(part) for part in parts}
    for stock in Stock.objects.filter(site=site, part__in=parts).select_related("store"):
        holding = holdings[stock.part_id]
        holding.on_hand += stock.on_hand
        holding.value = None if holding.value is None or stock.value is None else holding.value + stock.value
        holding.is_safety |= stock.policy == Policy.SAFETY
        if stock.value:
            by_store[stock.store.name] += stock.value
    ledger = Movement.objects.standing().filter(site=site)
    if family:
        ledger = ledger.filter(stock__part__in=parts)
    earlier = ledger.filter(at__lte=now - YEAR).order_by().values_list("stock__part")
    for part, first, issued, held in earlier.annotate(
        first=Min("at"), issued=Max("at", filter=Q(kind=Movement.Kind.ISSUE)), held=Sum("value")
    ):
        holding = holdings[part]
        # SQLite adds decimals as floats.
        holding.first_seen = first
        holding.last_issued = issued
        holding.mean_value = round(held or ZERO, 3)
    for part, at, kind, revalued_kind, change, value in (
        ledger.filter(at__gt=now - YEAR)
        .order_by("at")
        .values_list("stock__part", "at", "kind", "revalues__kind", "change", "value")
        .iterator()
    ):
        holding = holdings[part]
        holding.first_seen = holding.first_seen or at
        holding.mean_value += (value or ZERO) * Decimal(max((now - at) / YEAR, 0))
        if kind == Movement.Kind.ISSUE:
            holding.last_issued = at
        if (revalued_kind or kind) in DEMAND:
            holding.issued -= change
            holding.issued_value -= value or ZERO
    for holding in holdings.values():
        is_new = not holding.first_seen or holding.first_seen > now - YEAR
        holding.is_stated = is_new and holding.part.yearly_usage is not None
        holding.yearly_usage = max(holding.issued, holding.part.yearly_usage if holding.is_stated else ZERO)
        if not holding.first_seen or now - holding.first_seen < YEAR / 12:
            holding.mean_value = holding.issued_value = ZERO
    measure = {pk: (h.price if by_price else h.yearly_value) or ZERO for pk, h in holdings.items()}
    ranked = sorted(holdings.values(), key=lambda holding: -measure[holding.part.pk])
    values = [measure[holding.part.pk] for holding in ranked if measure[holding.part.pk]]
    for holding, (rank, share) in zip(ranked, abc(values), strict=False):
        holding.rank = rank
        holding.cumulative = share
    dead = [
        h
        for h in ranked
        if h.on_hand and not h.is_safety and (h.last_issued or h.first_seen or now) < now - DEAD_AFTER
    ]
    return StockAnalysis(ranked, sorted(dead, key=lambda holding: -(holding.value or ZERO)), dict(by_store))


def backtest_site(site: Site, lead: int, level: float, warm_up: int) -> tuple[int, int, dict[str, Score]]:
    """How many stocks have enough history, how many trials they give, and each rule's score."""
    tables = [table for table in _demand_tables(site) if table.shape[1] >= lead + warm_up]
    trials = sum(len(table) * (table.shape[1] - lead - warm_up + 1) for table in tables)
    return sum(map(len, tables)), trials, backtest(tables, lead, level, warm_up) if tables else {}


def _demand_tables(site: Site) -> list[Floats]:
    """The monthly demand of each stock that has had any. Those with as many months share a table."""
    ledger = Movement.objects.standing().filter(site=site).order_by("stock_id")
    tables = defaultdict(list)
    now = site.now()
    for _stock, rows in groupby(
        ledger.values_list("stock", "at", "kind", "change").iterator(), itemgetter(0)
    ):
        if (demand := monthly_demand((row[1:] for row in rows), now)).any():
            tables[len(demand)].append(demand)
    return [np.array(rows) for rows in tables.values()]
