"""The spare parts that a selection's failures and plans will take."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from analytics.recommendations.forecast_amounts import Amount, compound
from analytics.recommendations.forecast_failures import Expected
from analytics.recommendations.forecast_plans import Tasks
from analytics.recommendations.spare_use import SpareUse, Use
from analytics.stats.forecast import Count
from inventory.models import Part, Stock


@dataclass
class Need:
    planned: Amount = field(default_factory=Amount)
    for_failures: Amount = field(default_factory=Amount)
    # What it rests on: the ids of repaired failures, and a number of preventive work orders.
    failures: set[int] = field(default_factory=set)
    orders: int = 0
    assumes_failures: bool = False
    assumes_plans: bool = False


@dataclass(frozen=True)
class Spare:
    part: Part
    need: Need
    on_hand: float
    price: float | None

    @property
    def total(self) -> Amount:
        return self.need.planned + self.need.for_failures

    @property
    def bounds(self) -> tuple[float, float]:
        """Planned parts set the least. Pieces are whole."""
        planned = self.need.planned
        if planned.variance:
            low, high = self.total.bounds
        else:
            low, high = (planned.mean + bound for bound in self.need.for_failures.bounds)
        if self.part.unit:
            return low, high
        return round(low), math.ceil(round(high, 6))

    @property
    def value(self) -> float | None:
        return None if self.price is None else self.price * self.total.mean

    @property
    def is_assumed(self) -> bool:
        return self.need.assumes_failures or self.need.assumes_plans


def spares_of(use: SpareUse, failures: Iterable[Expected], tasks: Tasks) -> list[Spare]:
    """The dearest in a year first."""
    needs: dict[int, Need] = defaultdict(Need)
    for group in failures:
        past = Counter(zip(group.past["asset"].tolist(), group.past["component"].tolist(), strict=True))
        for part, each in use.per_failure(past).items():
            need = needs[part]
            need.for_failures += _taken_by(group.count, each)
            need.failures |= each.failures
            need.assumes_failures |= each.is_assumed
    for plan, by_asset in tasks.items():
        for part, planned in use.planned(plan, by_asset).items():
            need = needs[part]
            need.planned += planned.amount
            need.orders += planned.orders
            need.assumes_plans |= planned.is_assumed
    on_hand: dict[int, float] = defaultdict(float)
    average_costs = {}
    for stock in Stock.objects.filter(site=use.site, part__in=list(needs)):
        on_hand[stock.part_id] += float(stock.on_hand)
        if stock.average_cost is not None:
            average_costs[stock.part_id] = stock.average_cost
    spares = []
    for found in Part.objects.filter(site=use.site, pk__in=list(needs)):
        price = average_costs.get(found.pk) if found.price is None else found.price
        spares.append(
            Spare(
                found,
                needs[found.pk],
                on_hand=on_hand[found.pk],
                price=None if price is None else float(price),
            )
        )
    return sorted(spares, key=lambda spare: (-(spare.value or 0), -spare.total.mean))


def _taken_by(count: Count, use: Use) -> Amount:
    amount = compound(count, use.size)
    if not amount.mean:
        return amount
    # Failures may come and none of them take the part.
    share = 1 - use.chances[0.0]
    takers = Count(share * count.mean, share**2 * count.variance + share * (1 - share) * count.mean)
    return Amount(mean=amount.mean, variance=amount.variance, chance_of_none=takers.chance_up_to(0))
