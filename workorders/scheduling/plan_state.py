"""A plan on one asset, with what has happened to it so far."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Max, Q, QuerySet

from assets.models import Asset, Meter, Reading
from core.text import name_key
from workorders.models import Occurrence, Plan
from workorders.models.plans import Trigger


@dataclass
class PlanState:
    plan: Plan
    asset: Asset
    meter: Meter | None
    last: Occurrence | None

    @property
    def readings(self) -> QuerySet[Reading]:
        return (
            Reading.objects.filter(meter=self.meter, voided_at=None) if self.meter else Reading.objects.none()
        )

    @property
    def is_open(self) -> bool:
        return bool(self.last and self.last.order and self.last.order.is_unfinished)

    @property
    def completed_at(self) -> datetime | None:
        order = self.last and self.last.order
        return order.ended_at if order and order.is_finished else None

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.plan.site.zone).date()

    def total_at(self, moment: datetime) -> Decimal | None:
        """By the last reading until then, or else the first since."""
        reading = self.readings.filter(at__lte=moment).last() or self.readings.first()
        return reading.total if reading else None


def assets_under(plan: Plan) -> QuerySet[Asset]:
    chosen = Q(pk=plan.asset_id) if plan.asset_id else Q(family=plan.family_id)
    return Asset.objects.filter(chosen, site=plan.site_id, retired_at=None)


def plans_for(asset: Asset) -> QuerySet[Plan]:
    return Plan.objects.filter(Q(asset=asset) | Q(family=asset.family_id or 0)).select_related(
        "site", "meter", "family"
    )


def meter_named(meters: Iterable[Meter], name: str) -> Meter | None:
    return next(
        (meter for meter in meters if name_key(meter.name) == name_key(name) and not meter.is_retired), None
    )


def tracks_of(plan: Plan, only: Asset | None = None) -> list[PlanState]:
    assets = assets_under(plan).filter(pk=only.pk) if only else assets_under(plan)
    latest = (
        plan.occurrences.filter(asset__in=assets)
        .order_by()
        .values("asset")
        .annotate(last=Max("pk"))
        .values("last")
    )
    lasts = {last.asset_id: last for last in Occurrence.objects.filter(pk__in=latest).select_related("order")}
    if plan.trigger != Trigger.CALENDAR:
        assets = assets.prefetch_related("meters")
    return [PlanState(plan, asset, _meter_of(plan, asset), lasts.get(asset.pk)) for asset in assets]


def _meter_of(plan: Plan, asset: Asset) -> Meter | None:
    if plan.trigger == Trigger.CALENDAR:
        return None
    meters = asset.meters.all()
    meter = next((m for m in meters if m.pk == plan.meter_id and not m.is_retired), None) or meter_named(
        meters, plan.meter_name
    )
    needs_counter = plan.trigger in (Trigger.METER, Trigger.EITHER)
    return meter if meter and (meter.is_counter or not needs_counter) else None
