"""A plan on one asset, with what has happened to it so far."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet

from assets.models import Asset, Meter, Reading
from core.text import name_key
from workorders.models import Occurrence, Plan, PlanMember, WorkOrder
from workorders.models.plans import Trigger
from workorders.scheduling.renewals import Life, lives_of, read_counters


@dataclass
class PlanState:
    plan: Plan
    asset: Asset
    # None for a calendar plan, or if the asset has no meter that suits.
    meter: Meter | None
    last: Occurrence | None
    # Only for a plan that counts from the last renewal.
    life: Life | None = None

    @property
    def readings(self) -> QuerySet[Reading]:
        if self.meter is None:
            return Reading.objects.none()
        return Reading.objects.filter(meter=self.meter, voided_at=None)

    @property
    def last_order(self) -> WorkOrder | None:
        if self.last is None:
            return None
        return self.last.order

    @property
    def last_due_total(self) -> Decimal | None:
        if self.last is None:
            return None
        return self.last.due_total

    @property
    def is_open(self) -> bool:
        order = self.last_order
        return order is not None and order.is_unfinished

    @property
    def completed_at(self) -> datetime | None:
        order = self.last_order
        if order is None or not order.is_finished:
            return None
        return order.ended_at

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.plan.site.zone).date()

    def total_at(self, moment: datetime) -> Decimal | None:
        """By the last reading until then, or else the first since."""
        reading = self.readings.filter(at__lte=moment).last() or self.readings.first()
        if reading is None:
            return None
        return reading.total

    def is_within_notice(self, day: date | None, *, today: date) -> bool:
        """Whether work that is due on this day should have its work order by now."""
        if day is None:
            return False
        return (day - today).days <= self.plan.notice_days


def assets_under(plan: Plan) -> QuerySet[Asset]:
    in_service = Asset.objects.filter(site=plan.site_id, retired_at=None)
    if plan.asset_id:
        return in_service.filter(pk=plan.asset_id)
    listed = PlanMember.objects.filter(plan=plan.pk)
    return in_service.filter(~Exists(listed) | Q(pk__in=listed.values("asset")), family=plan.family_id)


def applies_to(assets: QuerySet[Asset]) -> Q:
    """For a query of plans: those of these assets, and those of their families that do not leave them out."""
    is_for_all = Q(family__in=assets.values("family")) & ~Exists(
        PlanMember.objects.filter(plan=OuterRef("pk"))
    )
    listed = PlanMember.objects.filter(asset__in=assets, asset__family=F("plan__family"))
    return Q(asset__in=assets) | is_for_all | Q(pk__in=listed.values("plan"))


def plans_for(asset: Asset) -> QuerySet[Plan]:
    applies = applies_to(Asset.objects.filter(pk=asset.pk))
    return Plan.objects.filter(applies).select_related("site", "meter", "family")


def meter_named(meters: Iterable[Meter], name: str) -> Meter | None:
    for meter in meters:
        if name_key(meter.name) == name_key(name) and not meter.is_retired:
            return meter
    return None


def states_of(plan: Plan, only: Asset | None = None) -> list[PlanState]:
    """One for each asset under the plan, in the same few queries however many there are."""
    assets = assets_under(plan)
    if only:
        assets = assets.filter(pk=only.pk)
    last_by_asset = _last_occurrences(plan, assets)
    if plan.trigger != Trigger.CALENDAR:
        assets = assets.prefetch_related("meters")
    states = [
        PlanState(plan=plan, asset=asset, meter=_meter_of(plan, asset), last=last_by_asset.get(asset.pk))
        for asset in assets
    ]
    if plan.from_renewal:
        lives = lives_of(plan, assets.prefetch_related(None))
        for state in states:
            state.life = lives[state.asset.pk]
        read_counters(plan, {state.meter.pk: lives[state.asset.pk] for state in states if state.meter})
    return states


def _last_occurrences(plan: Plan, assets: QuerySet[Asset]) -> dict[int, Occurrence]:
    by_asset = plan.occurrences.filter(asset__in=assets).order_by().values("asset")
    last_ids = by_asset.annotate(last=Max("pk")).values("last")
    occurrences = Occurrence.objects.filter(pk__in=last_ids).select_related("order")
    return {occurrence.asset_id: occurrence for occurrence in occurrences}


def _meter_of(plan: Plan, asset: Asset) -> Meter | None:
    if plan.trigger == Trigger.CALENDAR:
        return None
    meter = _chosen_meter(plan, asset)
    needs_counter = plan.trigger in (Trigger.METER, Trigger.EITHER)
    if meter and needs_counter and not meter.is_counter:
        return None
    return meter


def _chosen_meter(plan: Plan, asset: Asset) -> Meter | None:
    meters = asset.meters.all()
    for meter in meters:
        if meter.pk == plan.meter_id and not meter.is_retired:
            return meter
    # A family's plan can only name its meter, since each asset has its own.
    return meter_named(meters, plan.meter_name)
