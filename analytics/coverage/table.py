"""The leading components and causes of a selection, each with the tasks that cover it."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from analytics.coverage.links import listed_links
from analytics.coverage.topics import Topic
from analytics.indicators.arrays import FactArray, begins_within, touching
from analytics.indicators.ranking import CATALOGUED, FailureGroup, groups_of
from analytics.indicators.selection import DateRange, Fleet
from analytics.models import PlanLink
from analytics.study.pareto import Measure, Ranked, Tally, chosen_measure, rank, total_of
from core.text import name_key
from failures.history.events import clock_hours
from workorders.models import Plan
from workorders.scheduling.plan_state import assets_under

DIMENSIONS = ("component", "cause")
LEADING_ZONES = ("A", "B")
Status = Literal["covered", "partial", "uncovered", "retired"]


@dataclass(frozen=True)
class Cover:
    plan: Plan
    # Those of the failing assets that the plan applies to.
    assets: frozenset[int]
    replaces: bool
    link: PlanLink | None


@dataclass(frozen=True)
class CoverageLine:
    topic: Topic
    ranked: Ranked
    # Of its Pareto chart's whole, by the measure that ranks it.
    share: float
    # Its values in the facts' column, which lead to its failures.
    keys: list[int]
    # The assets still in service on which it failed, the most often first.
    assets: list[int]
    # Paused plans too, although they cover nothing.
    covers: list[Cover]

    @cached_property
    def uncovered_assets(self) -> list[int]:
        covered = {pk for cover in self.covers if cover.plan.is_active for pk in cover.assets}
        return [pk for pk in self.assets if pk not in covered]

    @property
    def status(self) -> Status:
        if not self.assets:
            return "retired"
        if not self.uncovered_assets:
            return "covered"
        if len(self.uncovered_assets) < len(self.assets):
            return "partial"
        return "uncovered"


class Coverage:
    """It reads the stored indicators, as the Pareto charts do. With no period, it takes all the records."""

    def __init__(self, fleet: Fleet, span: DateRange | None = None, asked_measure: str = "") -> None:
        self.fleet = fleet
        self.span = span or DateRange()
        self.asked_measure = asked_measure
        start, end = self.span.moments(fleet.site)
        now = clock_hours(fleet.site.now())
        self._start = clock_hours(start) if start else float("-inf")
        # An outage that is still open weighs what it has lasted.
        self._end = min(clock_hours(end), now) if end else now
        self._family_members: dict[int, frozenset[int]] = {}

    @cached_property
    def _faults(self) -> FactArray:
        return touching(self.fleet.faults, self._start, self._end)

    @cached_property
    def _groups(self) -> dict[str, list[FailureGroup]]:
        return {
            dimension: groups_of(self.fleet, self._faults, dimension, self._start, self._end)
            for dimension in DIMENSIONS
        }

    @cached_property
    def total(self) -> Tally:
        return total_of([group.tally for group in self._groups["component"]])

    @property
    def measure(self) -> Measure:
        return chosen_measure(self.total, self.asked_measure)

    @cached_property
    def lines(self) -> list[CoverageLine]:
        """Zones A and B: the components and then the causes, the heaviest first."""
        return [line for dimension in DIMENSIONS for line in self._lines_of(dimension)]

    @property
    def gaps(self) -> list[CoverageLine]:
        return [line for line in self.lines if line.uncovered_assets]

    def unnamed_share(self, dimension: str) -> float:
        """The weight of the failures that name no component, or no cause."""
        return sum(share for item, share in self._ranking(dimension) if item.label is None)

    def failing_assets(self, topic: Topic) -> list[int]:
        """Those still in service, the most often first, whatever the topic's zone."""
        wanted = topic.keys
        for group in self._groups[topic.dimension]:
            if (topic.dimension, name_key(group.tally.label or "")) in wanted:
                return self._assets_of(topic.dimension, group)
        return []

    def reach_of(self, plan: Plan, assets: frozenset[int]) -> frozenset[int]:
        """Those of these assets in service that the plan applies to."""
        if plan.asset_id:
            # Without a query, since each of thousands of machines may have a plan of its own.
            return assets & {plan.asset_id}
        if plan.family_id not in self._families:
            return frozenset()
        if plan.pk not in self._family_members:
            self._family_members[plan.pk] = frozenset(assets_under(plan).values_list("pk", flat=True))
        return assets & self._family_members[plan.pk]

    def _ranking(self, dimension: str) -> list[tuple[Ranked, float]]:
        shares = []
        before = 0.0
        for item in rank([group.tally for group in self._groups[dimension]], self.measure):
            if item.cumulative_share is not None:
                shares.append((item, item.cumulative_share - before))
                before = item.cumulative_share
        return shares

    def _lines_of(self, dimension: str) -> list[CoverageLine]:
        groups = {group.tally.label: group for group in self._groups[dimension]}
        entries = CATALOGUED[dimension].objects.filter(site=self.fleet.site).in_bulk()
        lines = []
        for item, share in self._ranking(dimension):
            if item.label is None or item.zone not in LEADING_ZONES:
                continue
            group = groups[item.label]
            entry = entries.get(max(group.keys))
            if entry is None:
                topic = Topic(cause=item.label)
            elif dimension == "component":
                topic = Topic(component=entry)
            else:
                topic = Topic(cause_type=entry)
            assets = self._assets_of(dimension, group)
            covers = self._covers_of(topic, frozenset(assets))
            lines.append(
                CoverageLine(
                    topic=topic, ranked=item, share=share, keys=group.keys, assets=assets, covers=covers
                )
            )
        return lines

    def _assets_of(self, dimension: str, group: FailureGroup) -> list[int]:
        counts: Counter[int] = Counter()
        for key in group.keys:
            counts.update(self._failures_by_asset[dimension][key])
        return [pk for pk, _count in counts.most_common() if pk in self._in_service]

    def _covers_of(self, topic: Topic, assets: frozenset[int]) -> list[Cover]:
        replacing = self._replacing.get(topic.component.pk, []) if topic.component else []
        links = {link.plan: link for key in topic.keys for link in self._links.get(key, [])}
        covers = []
        for plan in sorted({*replacing, *links}, key=lambda plan: plan.pk):
            if reach := self.reach_of(plan, assets):
                replaces = topic.component is not None and plan.component_id == topic.component.pk
                covers.append(Cover(plan=plan, assets=reach, replaces=replaces, link=links.get(plan)))
        return covers

    @cached_property
    def _failures_by_asset(self) -> dict[str, dict[int, Counter[int]]]:
        faults = self._faults
        counts = (begins_within(faults, self._start, self._end) * faults["count"]).tolist()
        found: dict[str, dict[int, Counter[int]]] = {}
        for dimension in DIMENSIONS:
            found[dimension] = defaultdict(Counter)
            for key, asset, count in zip(
                faults[dimension].tolist(), faults["asset"].tolist(), counts, strict=True
            ):
                found[dimension][key][asset] += count
        return found

    @cached_property
    def _in_service(self) -> set[int]:
        return set(self.fleet.assets.filter(retired_at=None).order_by().values_list("pk", flat=True))

    @cached_property
    def _families(self) -> set[int | None]:
        return {place.family for place in self.fleet.places.values()}

    @cached_property
    def _replacing(self) -> dict[int | None, list[Plan]]:
        plans = defaultdict(list)
        for plan in Plan.objects.filter(site=self.fleet.site, component__isnull=False):
            plans[plan.component_id].append(plan)
        return plans

    @cached_property
    def _links(self) -> dict[tuple[str, str], list[PlanLink]]:
        links = defaultdict(list)
        for link in listed_links().filter(site=self.fleet.site):
            for key in Topic.of(link).keys:
                links[key].append(link)
        return links


def uncovered(fleet: Fleet, span: DateRange | None = None) -> list[CoverageLine]:
    """The leading components and causes that have no active task on some or all of the assets where they failed."""
    return Coverage(fleet, span).gaps
