"""How many parts a failure or a planned task takes. The forecast and the reorder rule both ask here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Exists, OuterRef, Q

from analytics.recommendations.forecast_amounts import Amount, Size, compound, size_of
from analytics.recommendations.forecast_failures import Group, group_of
from analytics.recommendations.forecast_plans import PlanRecord, net_issues, plan_records, replaces
from analytics.stats.forecast import Count
from assets.models import Asset
from core.access.models import Site
from failures.models import Failure
from inventory.models import PartsListLine
from workorders.models import Plan, WorkOrder
from workorders.models.orders import FINISHED

NO_COMPONENT = 0
# A failure that cost less than this share of a part's price did not take it. Prices change, so it is not 1.
LEAST_PRICE_SHARE = 0.5


@dataclass(frozen=True)
class Use:
    """Of one part, by one failure."""

    # The chance of each quantity, zero included.
    chances: dict[float, float]
    # The failures with a finished work order that it rests on.
    failures: frozenset[int] = frozenset()
    is_assumed: bool = False

    @property
    def size(self) -> Size:
        mean = sum(quantity * chance for quantity, chance in self.chances.items())
        variance = sum((quantity - mean) ** 2 * chance for quantity, chance in self.chances.items())
        return Size(mean=mean, variance=variance, records=len(self.failures))


@dataclass(frozen=True)
class Listed:
    """A part on an asset's parts list."""

    component: int
    quantity: float
    has_unit: bool
    price: float

    @property
    def per_failure(self) -> float:
        """One of several fitted pieces fails at a time, but oil or cable is replaced whole."""
        return self.quantity if self.has_unit else 1.0


@dataclass(frozen=True)
class PlannedUse:
    amount: Amount
    orders: int
    is_assumed: bool


@dataclass(eq=False)
class SpareUse:
    """A site's records of what was taken from stock, loaded once."""

    site: Site

    def __post_init__(self) -> None:
        self._group_uses: dict[tuple[Group, int], dict[int, Use]] = {}
        self._site_uses: dict[int, Use | None] = {}

    @cached_property
    def groups(self) -> dict[int, Group]:
        assets = Asset.objects.filter(site=self.site).order_by().values_list("pk", "family")
        return {asset: group_of(asset=asset, family=family) for asset, family in assets}

    @cached_property
    def lists(self) -> dict[int, dict[int, Listed]]:
        """By asset and part. Only a part with a kind of component is tied to failures and plans."""
        lines = PartsListLine.objects.filter(site=self.site, part__component__isnull=False).order_by()
        lists: dict[int, dict[int, Listed]] = defaultdict(dict)
        for asset, part, component, unit, price, quantity in lines.values_list(
            "asset", "part", "part__component", "part__unit", "part__price", "quantity"
        ):
            earlier = lists[asset].get(part)
            total = float(quantity) + (earlier.quantity if earlier else 0)
            lists[asset][part] = Listed(
                component=component, quantity=total, has_unit=bool(unit), price=float(price or 0)
            )
        return dict(lists)

    @cached_property
    def plans(self) -> dict[int, PlanRecord]:
        return plan_records(self.site)

    @cached_property
    def _repaired(self) -> list[tuple[int, int, int]]:
        """The id, asset and component of each failure that has a finished work order."""
        finished = WorkOrder.objects.filter(failure=OuterRef("pk"), status__in=FINISHED)
        failures = Failure.objects.standing().filter(Exists(finished), site=self.site).order_by()
        rows = failures.values_list("pk", "asset", "component")
        return [(pk, asset, component or NO_COMPONENT) for pk, asset, component in rows]

    @cached_property
    def _repaired_by_group(self) -> dict[tuple[Group, int], list[int]]:
        failures = defaultdict(list)
        for pk, asset, component in self._repaired:
            failures[self.groups[asset], component].append(pk)
        return dict(failures)

    @cached_property
    def _repaired_by_listed_part(self) -> dict[int, list[int]]:
        failures = defaultdict(list)
        for pk, asset, component in self._repaired:
            for part, listed in self.lists.get(asset, {}).items():
                if listed.component == component:
                    failures[part].append(pk)
        return dict(failures)

    @cached_property
    def _taken(self) -> dict[int, dict[int, float]]:
        """By failure and part."""
        taken: dict[int, dict[int, float]] = defaultdict(dict)
        for failure, part, quantity in net_issues(
            Q(site=self.site, order__failure__isnull=False), "order__failure"
        ):
            taken[failure][part] = float(quantity)
        return dict(taken)

    def per_failure(self, failures: Mapping[tuple[int, int], int]) -> dict[int, Use]:
        """By part: what one more failure takes. `failures` counts past ones, by asset and component."""
        total = sum(failures.values())
        shares: dict[int, dict[int, tuple[Use, float]]] = defaultdict(dict)
        by_group: Counter[tuple[Group, int]] = Counter()
        unrecorded: list[tuple[int, Use, int]] = []
        for (asset, component), count in failures.items():
            key = (self.groups[asset], component)
            if key in self._repaired_by_group:
                by_group[key] += count
            else:
                unrecorded += [(part, use, count) for part, use in self._from_list(asset, component)]
        recorded = [
            (part, use, count) for key, count in by_group.items() for part, use in self._of_group(key).items()
        ]
        for part, use, count in recorded + unrecorded:
            # Many assets share one record, whose failures must be gathered only once.
            _use, share = shares[part].get(id(use), (use, 0.0))
            shares[part][id(use)] = (use, share + count / total)
        return {part: _mixed(uses.values()) for part, uses in shares.items()}

    def _of_group(self, key: tuple[Group, int]) -> dict[int, Use]:
        if key not in self._group_uses:
            failures = self._repaired_by_group[key]
            parts = {part for failure in failures for part in self._taken.get(failure, {})}
            # A listed part that no repair took is known to be needed by none, which is not the same as unknown.
            parts |= self._listed_by_group.get(key, set())
            self._group_uses[key] = {part: self._recorded(failures, part) for part in parts}
        return self._group_uses[key]

    @cached_property
    def _listed_by_group(self) -> dict[tuple[Group, int], set[int]]:
        parts = defaultdict(set)
        for asset, lines in self.lists.items():
            for part, listed in lines.items():
                parts[self.groups[asset], listed.component].add(part)
        return dict(parts)

    def _from_list(self, asset: int, component: int) -> Iterable[tuple[int, Use]]:
        """Where its own group has no record: that of the other assets that list the part, or else a guess."""
        for part, listed in self.lists.get(asset, {}).items():
            if listed.component != component:
                continue
            if part not in self._site_uses:
                failures = self._repaired_by_listed_part.get(part)
                self._site_uses[part] = self._recorded(failures, part) if failures else None
            chance = self._share_dear_enough.get(part, 1.0)
            yield (
                part,
                self._site_uses[part] or Use({listed.per_failure: chance, 0.0: 1 - chance}, is_assumed=True),
            )

    @cached_property
    def _share_dear_enough(self) -> dict[int, float]:
        """By part: of its component's failures that have a cost, the share that may have taken it."""
        costed = Failure.objects.standing().filter(site=self.site, component__isnull=False, cost__gt=0)
        failures: Counter[int] = Counter()
        dear_enough: Counter[int] = Counter()
        for asset, component, cost in costed.order_by().values_list("asset", "component", "cost"):
            for part, listed in self.lists.get(asset, {}).items():
                if listed.component == component:
                    failures[part] += 1
                    dear_enough[part] += (
                        float(cost or 0) >= LEAST_PRICE_SHARE * listed.price * listed.per_failure
                    )
        # If none is, the recorded costs probably leave parts out, and say nothing.
        return {part: count / failures[part] for part, count in dear_enough.items() if count}

    def _recorded(self, failures: Sequence[int], part: int) -> Use:
        counts = Counter(self._taken.get(failure, {}).get(part, 0.0) for failure in failures)
        return Use(
            {quantity: count / len(failures) for quantity, count in counts.items()}, frozenset(failures)
        )

    def planned(self, plan: Plan, tasks: Mapping[int, int]) -> dict[int, PlannedUse]:
        """By part: what these tasks take in all. `tasks` counts them by asset."""
        record = self.plans.get(plan.pk)
        if record and record.parts:
            count = Count(mean=sum(tasks.values()))
            uses = {}
            for part, quantities in record.parts.items():
                if size := size_of(quantities + [0.0] * (record.orders - len(quantities))):
                    uses[part] = PlannedUse(compound(count, size), orders=record.orders, is_assumed=False)
            return uses
        totals: dict[int, float] = defaultdict(float)
        for asset, times in tasks.items():
            for part, listed in self.lists.get(asset, {}).items():
                if replaces(renews=plan.renews, component=plan.component_id, of_part=listed.component):
                    totals[part] += times * listed.quantity
        return {
            part: PlannedUse(Amount(mean=total, chance_of_none=0), orders=0, is_assumed=True)
            for part, total in totals.items()
        }


def _mixed(shares: Iterable[tuple[Use, float]]) -> Use:
    """Each use with its share of the failures. The rest take none."""
    chances: dict[float, float] = defaultdict(float)
    failures: set[int] = set()
    is_assumed = False
    for use, share in shares:
        for quantity, chance in use.chances.items():
            chances[quantity] += share * chance
        failures |= use.failures
        is_assumed |= use.is_assumed
    chances[0.0] += max(1 - sum(chances.values()), 0)
    return Use(dict(chances), frozenset(failures), is_assumed)
