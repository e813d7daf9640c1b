"""The preventive tasks to come, and what each plan's earlier work orders took."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db.models import Count, F, Q, Sum, Window
from django.db.models.functions import DenseRank

from core.access.models import Site
from inventory.models import Part
from workorders.models import Charge, Occurrence, Plan
from workorders.models.orders import FINISHED, UNFINISHED
from workorders.scheduling.outlook import forecasts

LATEST_ORDERS = 50
# By plan: how many times it falls due on each asset.
Tasks = dict[Plan, Counter[int]]


def tasks_to_come(site: Site, days: float, *, unless_supplied_with: Part | None = None) -> Tasks:
    """Those whose work order is open count too, unless it has reserved or taken the part already."""
    today = site.now().date()
    last_day = today + timedelta(days=days - 1)
    tasks: Tasks = defaultdict(Counter)
    for work in forecasts(site, today, last_day):
        tasks[work.plan].update(state.asset.pk for state in work.tracks)
    ordered = Occurrence.objects.filter(
        site=site,
        fate=Occurrence.Fate.ORDERED,
        order__status__in=UNFINISHED,
        due_on__lte=last_day,
        asset__retired_at=None,
    )
    if unless_supplied_with:
        ordered = ordered.exclude(order__parts__stock__part=unless_supplied_with)
    plans = Plan.objects.filter(pk__in=ordered.values("plan")).in_bulk()
    for plan, asset in ordered.order_by().values_list("plan", "asset"):
        if plan in plans:
            tasks[plans[plan]][asset] += 1
    return dict(tasks)


def replaces(*, renews: bool, component: int | None, of_part: int | None) -> bool:
    """Whether a plan replaces a part, by their kinds of component."""
    return of_part is not None and (renews or component == of_part)


@dataclass
class PlanRecord:
    """One value for each finished work order: its share for one task on one asset."""

    orders: int = 0
    hours: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    # By part. The work orders that took none of it are not listed.
    parts: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))


def plan_records(site: Site) -> dict[int, PlanRecord]:
    """By plan. A work order that held several tasks is shared among them."""
    done = Occurrence.objects.filter(site=site, fate=Occurrence.Fate.ORDERED, order__status__in=FINISHED)
    newness = Window(DenseRank(), partition_by="plan", order_by=F("order_id").desc())
    latest = done.annotate(newness=newness).filter(newness__lte=LATEST_ORDERS)
    order_ids = list(set(latest.order_by().values_list("order", flat=True)))
    columns = ["order_id", "plan_id", "plan__renews", "plan__component", "plan__planned_hours"]
    totals = ["order__hours", "order__cost", "order__has_unpriced"]
    rows = done.filter(order__in=order_ids).order_by().values(*columns, *totals).annotate(tasks=Count("pk"))
    by_order = defaultdict(list)
    for row in rows:
        by_order[row["order_id"]].append(row)
    records: dict[int, PlanRecord] = defaultdict(PlanRecord)
    for plans in by_order.values():
        _share_hours_and_cost(plans, records)
    issues = net_issues(Q(order__in=order_ids), "order", "movement__stock__part__component")
    for order, component, part, quantity in issues:
        plans = by_order[order]
        replacing = [
            row
            for row in plans
            if replaces(renews=row["plan__renews"], component=row["plan__component"], of_part=component)
        ]
        takers = replacing or plans
        for row in takers:
            records[row["plan_id"]].parts[part].append(
                float(quantity) / sum(each["tasks"] for each in takers)
            )
    return dict(records)


def _share_hours_and_cost(plans: list[Any], records: dict[int, PlanRecord]) -> None:
    """In proportion to the planned hours if every plan states them, and otherwise equally."""
    weights = [float(row["plan__planned_hours"] or 0) for row in plans]
    if not all(weights):
        weights = [1.0] * len(plans)
    whole = sum(weight * row["tasks"] for weight, row in zip(weights, plans, strict=True))
    for weight, row in zip(weights, plans, strict=True):
        record = records[row["plan_id"]]
        record.orders += 1
        if row["order__hours"] is not None:
            record.hours.append(float(row["order__hours"]) * weight / whole)
        if row["order__cost"] is not None and not row["order__has_unpriced"]:
            record.costs.append(float(row["order__cost"]) * weight / whole)


def net_issues(charges: Q, *keys: str) -> Iterable[Any]:
    """Rows of the keys, the part, and what was taken from stock less what was given back."""
    from_stock = Charge.objects.filter(charges, movement__isnull=False).order_by()
    rows = from_stock.values_list(*keys, "movement__stock__part").annotate(net=Sum("quantity"))
    # SQLite adds decimals as floats, so a full return may leave a trace.
    return [row for row in rows if round(row[-1], 3) > 0]
