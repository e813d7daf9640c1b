"""What a failure and a preventive replacement usually cost, by the assets' own records."""

from collections.abc import Sequence
from statistics import fmean

from django.db.models import Avg, Count, Exists, OuterRef, Q

from analytics.study.results import Costs, Study
from assets.models import Asset, ComponentType, Effect
from assets.tree import ancestors_of, branch_ids
from failures.history.events import hours_between
from failures.models import Failure
from workorders.models import Occurrence, OrderLine, WorkOrder
from workorders.models.orders import FINISHED

MOST_ORDERS = 200


def usual_costs(
    study: Study, assets: Sequence[Asset], failures: Q | None = None, component: ComponentType | None = None
) -> Costs:
    """Only for the verdicts that weigh costs. `failures` narrows those of the assets' branches."""
    if study.verdict not in ("wear_out", "worsening"):
        return Costs()
    ids = [asset.pk for asset in assets]
    hourly = _hourly_loss(assets)
    costed = Failure.objects.standing().filter(failures or Q(), asset__in=branch_ids(*ids), cost__gt=0)
    unpriced = WorkOrder.objects.filter(failure=OuterRef("pk"), status__in=FINISHED, has_unpriced=True)
    found = costed.filter(~Exists(unpriced)).aggregate(mean=Avg("cost"), count=Count("pk"))
    repair = found["mean"] and float(found["mean"])
    lost = hourly * study.outage.hours if hourly and study.outage else None
    renewals = _renewal_costs(ids, component, hourly or 0)
    prices = [float(asset.price_new) for asset in assets if asset.price_new]
    preventive = None
    if renewals:
        preventive = fmean(renewals)
    elif lost:
        # With nothing known of lost production the two would be equal, and the answer a false "run to failure".
        preventive = repair
    return Costs(
        preventive=preventive,
        failure=(repair or 0) + (lost or 0) or None,
        new=fmean(prices) if prices else None,
        repair=repair,
        repairs=found["count"],
        lost=lost,
        renewals=len(renewals),
        # A cost of downtime that is stated as nothing is known.
        is_partial=bool(repair) != bool(lost) and not (repair and hourly == 0),
    )


def _hourly_loss(assets: Sequence[Asset]) -> float | None:
    """An asset alone that states none loses what the nearest ancestor which it stops does."""
    if stated := [float(asset.downtime_cost) for asset in assets if asset.downtime_cost is not None]:
        return fmean(stated)
    asset = assets[0]
    for parent in reversed(ancestors_of(asset)) if len(assets) == 1 else ():
        if asset.effect != Effect.NEEDED:
            break
        if parent.downtime_cost is not None:
            return float(parent.downtime_cost)
        asset = parent
    return None


def _renewal_costs(ids: list[int], component: ComponentType | None, hourly: float) -> list[float]:
    within = Q(asset__in=branch_ids(*ids))
    renewing = (
        Occurrence.objects.filter(within, plan__component=component).values("order")
        if component
        else OrderLine.objects.filter(asset__in=ids[:10000], renewal__isnull=False).values("order")
    )
    orders = WorkOrder.objects.filter(
        pk__in=renewing, status__in=FINISHED, cost__gt=0, has_unpriced=False
    ).annotate(size=Count("lines"))
    return [
        float(cost or 0) / size + (hourly * hours_between(start, end) if start and end else 0)
        for cost, size, start, end in orders.order_by("-ended_at").values_list(
            "cost", "size", "stop_started_at", "stop_ended_at"
        )[:MOST_ORDERS]
    ]
