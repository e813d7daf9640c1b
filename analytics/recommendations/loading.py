"""From the database to the machines that the study of a family takes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from django.db.models import Count, Q
from django.utils import timezone

from analytics.indicators.loading import Node, labels_of, load_nodes
from analytics.models import StatedCosts
from analytics.study.machines import WHOLE, KnownCosts, Machine, PlannedRenewal
from analytics.study.results import Costs
from assets.models import Asset, ComponentType, Effect
from assets.tree import lineage_ids
from core.access.models import Site
from failures.history.events import Event, Period, hours_between
from workorders.models import Occurrence, Plan, WorkOrder
from workorders.models.instructions import Operation
from workorders.models.orders import FINISHED
from workorders.models.plans import Trigger
from workorders.selectors import replacements_by_component

VISITS = [Operation.INSPECTION, Operation.VISIT, Operation.CHECK]
# The plans that a recommendation is compared with.
BEARING = Q(renews=True) | Q(component__isnull=False) | Q(operation__in=VISITS)
DETAILS = ["parent", "family", "effect", "downtime_cost", "price_new", "availability_target", "is_unattended"]


@dataclass(frozen=True)
class LoadedFamily:
    machines: list[Machine]
    costs: KnownCosts
    is_simulated: bool


class Records:
    """What is known of some assets of a site, in a number of queries that does not depend on how many."""

    def __init__(self, site: Site, asset_ids: Sequence[int]) -> None:
        self.site = site
        nodes = load_nodes(asset_ids, timezone.now(), for_pooling=True)
        self.nodes = {node.asset.pk: node for node in nodes}
        lineage = Asset.objects.filter(pk__in=lineage_ids(*asset_ids)).only(*DETAILS)
        self.assets = lineage.order_by().in_bulk()
        self.components = dict(ComponentType.objects.filter(site=site).values_list("pk", "name"))
        self.replaced = replacements_by_component(asset_ids)
        self.plans = self._plans_by_asset(asset_ids)
        self.renewal_costs = self._renewal_costs(asset_ids)
        self.stated = list(StatedCosts.objects.filter(site=site))
        # Their cost is only a least value.
        orders = WorkOrder.objects.filter(site=site, status__in=FINISHED, has_unpriced=True)
        self.unpriced = set(orders.exclude(failure=None).values_list("failure", flat=True))

    def _plans_by_asset(self, asset_ids: Sequence[int]) -> dict[int, list[Plan]]:
        members = defaultdict(list)
        for pk in self.nodes:
            members[self.assets[pk].family_id].append(pk)
        plans = Plan.objects.filter(
            BEARING, Q(asset__in=asset_ids) | Q(family__in=list(filter(None, members)))
        )
        plans = plans.filter(is_active=True).exclude(trigger__in=[Trigger.CONDITION, Trigger.PREDICTIVE])
        listed = defaultdict(set)
        for plan_id, asset_id in Plan.only_assets.through.objects.filter(plan__in=plans).values_list(
            "plan", "asset"
        ):
            listed[plan_id].add(asset_id)
        by_asset = defaultdict(list)
        for plan in plans:
            for pk in [plan.asset_id] if plan.asset_id else members[plan.family_id]:
                if plan.pk not in listed or pk in listed[plan.pk]:
                    by_asset[pk].append(plan)
        return by_asset

    def _renewal_costs(self, asset_ids: Sequence[int]) -> dict[int, list[tuple[str, float]]]:
        """By asset: the component, and the cost of each planned replacement with the production that it lost."""
        done = Occurrence.objects.filter(
            Q(plan__renews=True) | Q(plan__component__isnull=False),
            asset__in=asset_ids,
            order__status__in=FINISHED,
            order__cost__gt=0,
            order__has_unpriced=False,
        )
        columns = [
            "asset",
            "plan__component",
            "order__cost",
            "order__stop_started_at",
            "order__stop_ended_at",
        ]
        rows = done.annotate(tasks=Count("order__occurrences")).values_list(*columns, "tasks")
        costs = defaultdict(list)
        for pk, component, cost, start, end, tasks in rows:
            stopped = hours_between(start, end) if start and end else 0
            lost = stopped * (self._hourly_loss(pk) or 0)
            costs[pk].append((self.components.get(component, WHOLE), float(cost) / tasks + lost))
        return costs

    def _hourly_loss(self, pk: int) -> float | None:
        """An asset that states none loses what the nearest ancestor which it stops does."""
        asset = self.assets[pk]
        while asset.downtime_cost is None:
            if asset.parent_id is None or asset.effect != Effect.NEEDED:
                return None
            asset = self.assets[asset.parent_id]
        return float(asset.downtime_cost)

    def _priced(self, events: Sequence[Event]) -> list[Event]:
        return [replace(event, cost=None) if event.source in self.unpriced else event for event in events]

    def _machine(self, node: Node, name: str) -> Machine:
        pk = node.asset.pk
        asset = self.assets[pk]
        renewals = defaultdict(list)
        visits = []
        for plan in self.plans.get(pk, []):
            days = plan.interval.days if plan.every else None
            if plan.renews or plan.component_id:
                count = float(plan.meter_every) if plan.meter_every else None
                component = self.components.get(plan.component_id or 0, WHOLE)
                renewals[component].append(PlannedRenewal(plan.pk, plan.title, days=days, count=count))
            if plan.operation in VISITS and days:
                visits.append(days)
        replaced = {
            self.components[component]: [moment.astimezone(self.site.zone) for moment in moments]
            for component, moments in self.replaced.get(pk, {}).items()
        }
        return Machine(
            id=pk,
            history=replace(node.history, name=name, failures=self._priced(node.failures)),
            own_failures=self._priced(node.own),
            replaced=replaced,
            plans=renewals,
            visit_days=min(visits, default=None),
            is_unattended=asset.is_unattended,
            is_retired=node.asset.retired_at is not None,
            target=float(asset.availability_target) / 100 if asset.availability_target else None,
            hourly_loss=self._hourly_loss(pk),
            price_new=float(asset.price_new) if asset.price_new else None,
        )

    def _costs(self, family_id: int | None, asset_ids: Sequence[int]) -> KnownCosts:
        owner = (family_id, None) if family_id else (None, asset_ids[0])
        stated: dict[str | None, Costs] = {
            self.components.get(each.component_id or 0, WHOLE): Costs(
                preventive=float(each.preventive or 0) or None, failure=float(each.failure or 0) or None
            )
            for each in self.stated
            if (each.family_id, each.asset_id) == owner
        }
        renewals = defaultdict(list)
        for pk in asset_ids:
            for component, cost in self.renewal_costs.get(pk, []):
                renewals[component].append(cost)
        return KnownCosts(stated=stated, renewals=renewals)

    def family(self, family_id: int | None, asset_ids: Sequence[int]) -> LoadedFamily:
        """An asset with no records yet counts as observed for an instant, so that it gets its family's answer."""
        nodes = [node for pk in asset_ids if (node := self.nodes.get(pk))]
        if end := max((period.end for node in nodes for period in node.periods), default=None):
            for node in nodes:
                if not (node.periods or node.is_group or node.asset.retired_at):
                    node.periods = [Period(end - timedelta(minutes=1), end)]
        nodes = [node for node in nodes if node.periods]
        names = labels_of([node.asset for node in nodes])
        return LoadedFamily(
            machines=[self._machine(node, names[node.asset.pk]) for node in nodes],
            costs=self._costs(family_id, asset_ids),
            is_simulated=any(node.is_simulated for node in nodes),
        )
