"""Next year's forecast for a site, a branch or a family."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from analytics.indicators.arrays import FactArray
from analytics.indicators.selection import Fleet
from analytics.recommendations.forecast_amounts import Amount, Size, compound, known_sum, size_of
from analytics.recommendations.forecast_budget import Budgets, budgets_of
from analytics.recommendations.forecast_failures import (
    Expected,
    Group,
    Periods,
    expected_by_group,
    group_of,
    observed_periods,
    recent_sizes,
    total_amount,
    total_count,
)
from analytics.recommendations.forecast_plans import PlanRecord, Tasks, tasks_to_come
from analytics.recommendations.forecast_spares import Spare, spares_of
from analytics.recommendations.spare_use import SpareUse
from analytics.stats.forecast import Count
from analytics.stats.samples import Floats
from assets.models import Family
from failures.history.events import clock_hours
from failures.history.stoppages import INSTANT
from workorders.models import Plan, Rate

DAYS = 365
YEAR_HOURS = 24 * DAYS
# Records that ended longer ago than this may no longer describe the asset.
STALE_DAYS = 180
PAST_YEARS = 6
# A year with less of its time observed would be drawn as a year with no failures.
LEAST_SHARE = 0.05


@dataclass(frozen=True)
class PlanWork:
    """One plan's tasks, and what each takes. None is unknown."""

    plan: Plan
    tasks: int
    hours: Size | None
    cost: Size | None


@dataclass(frozen=True)
class Outcome:
    """Of the whole selection, or of one family. None is unknown."""

    # Each stoppage once, at the machine that it stops.
    stoppages: Count | None
    # Every failure sheet, whether or not it stops anything. These are what costs money.
    failures: Count | None
    downtime: Amount | None
    failure_cost: Amount | None
    preventive_hours: Amount | None
    preventive_cost: Amount | None
    past_stoppages: int
    timed_stoppages: int
    costed_failures: int
    work: list[PlanWork]

    @property
    def tasks(self) -> int:
        return sum(work.tasks for work in self.work)

    @property
    def cost(self) -> Amount | None:
        """What is known of it. Having no plan does not make an unknown cost zero."""
        if self.failure_cost is None and not self.work:
            return None
        return known_sum([self.failure_cost, self.preventive_cost])

    @property
    def uncosted_plans(self) -> int:
        return sum(work.cost is None for work in self.work)

    @property
    def is_cost_partial(self) -> bool:
        return self.failure_cost is None or self.uncosted_plans > 0


@dataclass(frozen=True)
class PastYear:
    until: date
    stoppages: int
    # Of the time of the machines that are forecast.
    observed_share: float


@dataclass
class _Members:
    stoppages: list[Expected] = field(default_factory=list)
    failures: list[Expected] = field(default_factory=list)
    tasks: Tasks = field(default_factory=lambda: defaultdict(Counter))


@dataclass(eq=False)
class Forecast:
    fleet: Fleet

    @cached_property
    def since(self) -> date:
        return self.fleet.site.now().date()

    @property
    def until(self) -> date:
        return self.since + timedelta(days=DAYS - 1)

    @cached_property
    def _now(self) -> float:
        return clock_hours(self.fleet.site.now())

    @cached_property
    def _groups(self) -> dict[int, Group]:
        """Of the assets in service."""
        assets = self.fleet.assets.filter(retired_at=None).order_by().values_list("pk", "family")
        return {asset: group_of(asset=asset, family=family) for asset, family in assets}

    @cached_property
    def _periods(self) -> dict[int, Periods]:
        return observed_periods(self.fleet.table("runs"), self.fleet.table("stops"), self._now)

    @cached_property
    def _units(self) -> dict[int, Group]:
        return {asset: self._groups[asset] for asset in self.fleet.units if asset in self._groups}

    @cached_property
    def _stoppages(self) -> dict[Group, Expected]:
        stops = self.fleet.stops
        return expected_by_group(self._units, self._periods, stops[stops["begins"]], DAYS)

    @cached_property
    def _failures(self) -> dict[Group, Expected]:
        faults = self.fleet.faults
        # A row of a summary file stands for several failures, and its cost is theirs together.
        each = np.repeat(faults, faults["count"])
        each["cost"] /= each["count"]
        return expected_by_group(self._groups, self._periods, each, DAYS)

    @cached_property
    def _tasks(self) -> Tasks:
        tasks = {}
        for plan, by_asset in tasks_to_come(self.fleet.site, DAYS).items():
            inside = Counter({asset: times for asset, times in by_asset.items() if asset in self._groups})
            if inside:
                tasks[plan] = inside
        return tasks

    @cached_property
    def _use(self) -> SpareUse:
        return SpareUse(self.fleet.site)

    @cached_property
    def machines(self) -> list[int]:
        """Those whose stoppages are forecast."""
        return [asset for group in self._stoppages.values() for asset in group.assets]

    @property
    def machines_left_out(self) -> int:
        return len(self._units) - len(self.machines)

    @cached_property
    def _record_ends(self) -> list[float]:
        return [self._periods[asset][-1][1] for asset in self.machines]

    @property
    def records_end(self) -> date | None:
        return self.fleet.moment(max(self._record_ends)).date() if self.machines else None

    @property
    def stale_machines(self) -> int:
        return sum(self._now - end > 24 * STALE_DAYS for end in self._record_ends)

    @cached_property
    def total(self) -> Outcome:
        return self._outcome(
            _Members(list(self._stoppages.values()), list(self._failures.values()), self._tasks)
        )

    @cached_property
    def families(self) -> list[tuple[Family | None, Outcome]]:
        """The dearest first. None gathers the assets that have no family."""
        members: dict[int | None, _Members] = defaultdict(_Members)
        for group, expected in self._stoppages.items():
            members[group.family].stoppages.append(expected)
        for group, expected in self._failures.items():
            members[group.family].failures.append(expected)
        for plan, by_asset in self._tasks.items():
            for asset, times in by_asset.items():
                members[self._groups[asset].family].tasks[plan][asset] = times
        named: dict[int | None, Family] = {
            family.pk: family for family in Family.objects.filter(site=self.fleet.site)
        }
        rows = [(named.get(family), self._outcome(own)) for family, own in members.items()]
        return sorted(
            rows, key=lambda row: (-(row[1].cost or Amount()).mean, -(row[1].failures or Count()).mean)
        )

    @cached_property
    def spares(self) -> list[Spare]:
        return spares_of(self._use, self._failures.values(), self._tasks)

    @cached_property
    def budgets(self) -> Budgets:
        return budgets_of(self.fleet, since=self.since, days=DAYS)

    @cached_property
    def past_years(self) -> list[PastYear]:
        """Of 365 days each, up to the end of the records. The oldest first."""
        if not self.machines:
            return []
        moments = np.concatenate([group.past["start"] for group in self._stoppages.values()])
        starts, ends = np.array([period for asset in self.machines for period in self._periods[asset]]).T
        years = []
        for age in reversed(range(PAST_YEARS)):
            end = ends.max() - age * YEAR_HOURS
            start = end - YEAR_HOURS
            observed = float((ends.clip(max=end) - starts.clip(min=start)).clip(0).sum())
            share = observed / (YEAR_HOURS * len(self.machines))
            if share >= LEAST_SHARE:
                within = (moments > start + INSTANT) & (moments <= end + INSTANT)
                years.append(PastYear(self.fleet.moment(end).date(), int(within.sum()), share))
        return years

    @cached_property
    def _every_length(self) -> Floats:
        return np.concatenate([[], *(recent_sizes(group, _lengths) for group in self._stoppages.values())])

    @cached_property
    def _every_cost(self) -> Floats:
        return np.concatenate([[], *(recent_sizes(group, _costs) for group in self._failures.values())])

    def _outcome(self, members: _Members) -> Outcome:
        lengths = [(group.count, recent_sizes(group, _lengths)) for group in members.stoppages]
        costs = [(group.count, recent_sizes(group, _costs)) for group in members.failures]
        work = [self._work(plan, by_asset) for plan, by_asset in members.tasks.items()]
        stoppages = total_count(members.stoppages, DAYS)
        failures = total_count(members.failures, DAYS)
        return Outcome(
            stoppages=stoppages,
            failures=failures,
            downtime=total_amount(lengths, together=stoppages, everyone=self._every_length),
            failure_cost=total_amount(costs, together=failures, everyone=self._every_cost),
            preventive_hours=_for_tasks([(each.tasks, each.hours) for each in work]),
            preventive_cost=_for_tasks([(each.tasks, each.cost) for each in work]),
            past_stoppages=sum(group.past.size for group in members.stoppages),
            timed_stoppages=sum(recorded.size for _count, recorded in lengths),
            costed_failures=sum(recorded.size for _count, recorded in costs),
            work=work,
        )

    def _work(self, plan: Plan, by_asset: Counter[int]) -> PlanWork:
        record = self._use.plans.get(plan.pk) or PlanRecord()
        hours = size_of(record.hours)
        if hours is None and plan.planned_hours is not None:
            hours = Size(float(plan.planned_hours))
        cost = size_of(record.costs) or self._estimated_cost(plan, by_asset, hours)
        return PlanWork(plan, tasks=by_asset.total(), hours=hours, cost=cost)

    def _estimated_cost(self, plan: Plan, by_asset: Counter[int], hours: Size | None) -> Size | None:
        """Of one task: its hours at the site's labour rate, and its parts at their prices."""
        if hours is None or self._hourly_rate is None:
            return None
        parts = 0.0
        for part, planned in self._use.planned(plan, by_asset).items():
            price = self._prices.get(part)
            if price is None:
                return None
            parts += price * planned.amount.mean
        return Size(hours.mean * self._hourly_rate + parts / by_asset.total())

    @cached_property
    def _prices(self) -> dict[int, float | None]:
        return {spare.part.pk: spare.price for spare in self.spares}

    @cached_property
    def _hourly_rate(self) -> float | None:
        rate = Rate.objects.filter(site=self.fleet.site, person=None, valid_from__lte=self.since).first()
        return None if rate is None or rate.hourly is None else float(rate.hourly)


def _lengths(stops: FactArray) -> Floats:
    """That of a stoppage which is not over is infinite, and so is left out too."""
    return np.where(stops["known"], stops["end"] - stops["start"], np.nan)


def _costs(faults: FactArray) -> Floats:
    return np.asarray(faults["cost"])


def _for_tasks(plans: Sequence[tuple[int, Size | None]]) -> Amount | None:
    if not plans:
        return Amount()
    return known_sum(compound(Count(mean=tasks), size) for tasks, size in plans if size)
