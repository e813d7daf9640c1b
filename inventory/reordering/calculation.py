"""A stock's reorder point and economic quantity, with every figure that led to them."""

import math
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy as np
from django.utils import timezone

from inventory.models import Stock, StockSettings
from inventory.models.stock import Policy, Rule
from inventory.policies import rules
from inventory.registries import WEAR_FORECASTS
from inventory.reordering.history import MONTH_DAYS, LeadTime, demand_of, lead_time_of
from inventory.reordering.wear import parts_for_failures

SAFETY_LEVEL = 0.999
LARGEST = 10**10


@dataclass(frozen=True)
class ReorderCalculation:
    lead: LeadTime
    level: float
    # The lead time, and for a periodic review the wait for the next one too.
    horizon_days: float
    months: int = 0
    is_stated: bool = False
    # The one applied: without a law, the rule from reliability gives way to the adaptive one.
    rule: str = ""
    monthly: float | None = None
    deviation: float | None = None
    expected: float | None = None
    cover: float | None = None
    wear: dict[str, float] = field(default_factory=dict)
    price: float | None = None
    order_cost: float | None = None
    holding_rate: float = 0
    pack: float = 1

    @classmethod
    def stored(cls, stock: Stock) -> "ReorderCalculation | None":
        return (
            cls(**{**stock.workings, "lead": LeadTime(**stock.workings["lead"])}) if stock.workings else None
        )

    @property
    def economic_quantity(self) -> float | None:
        if not (self.monthly and self.price and self.order_cost):
            return None
        return rules.wilson(12 * self.monthly, self.order_cost, self.holding_rate, self.price)

    @property
    def quantity(self) -> Decimal | None:
        """In whole packs. Without costs to weigh, a month's demand."""
        if self.monthly is None:
            return None
        packs = max(round(min(self.economic_quantity or self.monthly, LARGEST) / self.pack), 1)
        return packs * Decimal(str(self.pack))

    def lot(self, stock: Stock) -> Decimal | None:
        """A programme has no choice of when, so its lot is what is used in between."""
        if stock.policy != Policy.PROGRAMME or self.monthly is None:
            return self.quantity
        return Decimal(math.ceil(min(self.monthly * stock.review_days / MONTH_DAYS, LARGEST)))

    def point(self, policy: str) -> Decimal | None:
        if policy == Policy.SAFETY:
            return Decimal(int(min(max(self.cover or 0, 1), LARGEST)) - 1)
        return None if self.cover is None else Decimal(int(min(self.cover, LARGEST)))


def _first(*values: Any) -> Any:
    return next((float(value) for value in values if value is not None), None)


def work_out(stock: Stock, settings: StockSettings) -> ReorderCalculation:
    part = stock.part
    offer = stock.part.offer
    lead = lead_time_of(stock.part, settings)
    level = _first(part.service_level, settings.service_level) / 100
    known = ReorderCalculation(
        lead=lead,
        level=max(level, SAFETY_LEVEL) if stock.policy == Policy.SAFETY else level,
        horizon_days=lead.days + (stock.review_days if stock.policy == Policy.PERIODIC else 0),
        price=_first(offer and offer.site_price, part.price, stock.average_cost),
        order_cost=_first(part.order_cost, settings.order_cost),
        holding_rate=_first(part.holding_rate, settings.holding_rate) / 100,
        pack=float(offer.pack_size) if offer else 1,
    )
    return (_from_wear(stock, known) if stock.rule == Rule.RELIABILITY else None) or _from_issues(
        stock, known
    )


def _from_wear(stock: Stock, known: ReorderCalculation) -> ReorderCalculation | None:
    wear = next(filter(None, (foresee(stock.part, known.horizon_days) for foresee in WEAR_FORECASTS)), None)
    if wear is None:
        return None
    per_failure = sum(quantity * chance for quantity, chance in wear.per_failure.items())
    failures = float(np.dot(wear.chances, np.arange(len(wear.chances))))
    mean_life = wear.eta_hours * math.gamma(1 + min(1 / wear.beta, 100))
    monthly_failures = wear.installed * 24 * MONTH_DAYS / mean_life
    stored = ("planned", "installed", "lives", "beta", "eta_hours", "repairs", "is_assumed")
    return replace(
        known,
        rule=Rule.RELIABILITY,
        monthly=monthly_failures * per_failure + wear.planned_in_a_year / 12,
        expected=failures * per_failure + wear.planned,
        cover=float(math.ceil(round(parts_for_failures(wear, known.level) + wear.planned, 6))),
        wear={name: getattr(wear, name) for name in stored} | {"per_failure": per_failure},
    )


def _from_issues(stock: Stock, known: ReorderCalculation) -> ReorderCalculation:
    history = demand_of(stock, timezone.now())
    usage = stock.part.yearly_usage
    # It is the first store's: a boat that is given two spares has not taken on the site's whole demand.
    months = len(history)
    in_open_stores = stock.part.stocks.filter(store__is_closed=False)
    is_stated = bool(usage) and months < 12 and stock == in_open_stores.first()
    if is_stated:
        # The month of the first entry may have only begun, so it counts for the stated figure at least.
        stated = float(usage) / 12
        history = np.concatenate([np.full(12 - months, stated), history])
        history[-max(months, 1)] = max(history[-max(months, 1)], stated)
    if not history.any():
        return replace(known, months=months)
    rule = Rule.ADAPTIVE if stock.rule == Rule.RELIABILITY else stock.rule
    span = known.horizon_days / MONTH_DAYS
    wobble = known.lead.deviation / MONTH_DAYS
    monthly = float(history.mean())
    # A stated figure has no spread of its own, so chance alone sets the least.
    deviation = max(float(rules.deviation_of(history)), math.sqrt(monthly) * is_stated)
    if rule == Rule.ADAPTIVE:
        forecast = rules.forecast(history, span, wobble)
        cover = forecast.quantile(known.level)
        monthly = rules.recent_mean(history)
    elif rule == Rule.POISSON:
        cover = rules.poisson(monthly, span, known.level)
    else:
        cover = rules.whole(
            rules.gauss(monthly, deviation, span, known.level, wobble * (rule == Rule.UNCERTAIN))
        )
    return replace(
        known,
        months=months,
        is_stated=is_stated,
        rule=rule,
        monthly=monthly,
        deviation=deviation,
        expected=monthly * span,
        cover=float(cover),
    )
