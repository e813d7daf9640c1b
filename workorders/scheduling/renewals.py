"""When what a plan replaces was last made new on each asset, in the same few queries however many there are."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

from django.db.models import F, Max, Q, QuerySet, Window
from django.db.models.functions import Coalesce, RowNumber

from assets.models import Asset, Reading
from failures.models import Failure, Renewal
from failures.models.failures import reference_of
from workorders.models import Occurrence, Plan
from workorders.models.orders import FINISHED, UNFINISHED
from workorders.scheduling.forecast import USAGE_DAYS
from workorders.selectors import tasks_done

TimedTotal = tuple[datetime, Decimal]


@dataclass
class Life:
    """The running life, on one asset, of what a plan replaces."""

    # None if no renewal is known.
    renewed_at: datetime | None = None
    # The reference of the failure that renewed it, or of the one that is still open.
    failure: str = ""
    is_failed: bool = False
    # The plan's occurrences whose work order is unfinished, oldest first.
    open: list[Occurrence] = field(default_factory=list)
    # The latest in this life that was cancelled or left undone.
    passed_over: Occurrence | None = None
    # If it was left undone, the day on which its work order ended. The work is still needed, so it soon comes back.
    left_undone_on: date | None = None
    # The counter's total when the present interval began, and the readings that give its pace.
    start_total: Decimal | None = None
    readings: list[TimedTotal] = field(default_factory=list)

    def renew(self, at: datetime, failure: str = "") -> None:
        if self.renewed_at is None or at > self.renewed_at:
            self.renewed_at = at
            if not self.is_failed:
                self.failure = failure


def lives_of(plan: Plan, assets: QuerySet[Asset]) -> dict[int, Life]:
    """By asset id, without what its counter says."""
    lives: dict[int, Life] = defaultdict(Life)
    for asset_id, day in assets.values_list("pk", "commissioned_on"):
        if day:
            lives[asset_id].renew(plan.site.midnight(day))
    _add_failures(lives, plan, assets)
    renewals = Renewal.objects.filter(asset__in=assets)
    for asset_id, at in renewals.order_by().values_list("asset").annotate(Max("at")):
        lives[asset_id].renew(at)
    if plan.component_id:
        tasks = tasks_done().filter(plan__component=plan.component_id, asset__in=assets)
        for asset_id, at in tasks.values_list("asset").annotate(Max("order__ended_at")):
            lives[asset_id].renew(at)
    _add_occurrences(lives, plan, assets)
    return lives


def _add_failures(lives: dict[int, Life], plan: Plan, assets: QuerySet[Asset]) -> None:
    renews_it = Q(component=plan.component_id) if plan.component_id else Q(stopped=True)
    # A report that is joined to another is voided, and so is not standing.
    failures = Failure.objects.standing().filter(renews_it, asset__in=assets).order_by()
    for asset_id, pk in failures.filter(is_open=True).values_list("asset", "pk"):
        lives[asset_id].is_failed = True
        lives[asset_id].failure = reference_of(pk)
    rank = Window(RowNumber(), partition_by=F("asset"), order_by=Coalesce("restored_at", "failed_at").desc())
    latest = failures.filter(is_open=False).annotate(rank=rank).filter(rank=1)
    for row in latest.values("pk", "asset", "failed_at", "restored_at", "downtime"):
        # An imported failure may have a duration in place of an end, or neither.
        end = row["restored_at"] or row["failed_at"] + timedelta(hours=row["downtime"] or 0)
        lives[row["asset"]].renew(end, failure=reference_of(row["pk"]))


def _add_occurrences(lives: dict[int, Life], plan: Plan, assets: QuerySet[Asset]) -> None:
    done = tasks_done().filter(plan=plan).values("pk")
    not_done = plan.occurrences.filter(asset__in=assets).exclude(pk__in=done)
    for occurrence in not_done.annotate(status=F("order__status"), ended_at=F("order__ended_at")).order_by(
        "pk"
    ):
        life = lives[occurrence.asset_id]
        if occurrence.status in UNFINISHED:
            life.open.append(occurrence)
        # By the day, so that correcting the hour of a repair does not bring a cancelled date back.
        elif _day_of(plan, occurrence.counted_from) == _day_of(plan, life.renewed_at):
            life.passed_over = occurrence
            is_undone = occurrence.status in FINISHED
            life.left_undone_on = _day_of(plan, occurrence.ended_at) if is_undone else None


def _day_of(plan: Plan, moment: datetime | None) -> date | None:
    if moment is None:
        return None
    return moment.astimezone(plan.site.zone).date()


def read_counters(plan: Plan, lives: dict[int, Life]) -> None:
    """`lives` is by meter id. Only one meter's readings are held at a time."""
    readings = Reading.objects.filter(meter__in=list(lives), voided_at=None).order_by("meter", "at", "pk")
    rows = readings.values_list("meter", "at", "total").iterator()
    for meter_id, of_meter in groupby(rows, key=itemgetter(0)):
        totals = [(at, total or Decimal(0)) for _meter, at, total in of_meter]
        life = lives[meter_id]
        life.start_total = _start_total(plan, life, totals)
        latest_at, _total = totals[-1]
        life.readings = [_last_until(totals, latest_at - timedelta(days=USAGE_DAYS)), totals[-1]]


def _start_total(plan: Plan, life: Life, totals: list[TimedTotal]) -> Decimal:
    if life.passed_over is None:
        _at, total = _last_until(totals, life.renewed_at or plan.counted_since or plan.armed_at)
        return total
    # The counter may have been several intervals past that total, which are not ordered one by one.
    _at, total = _last_until(totals, plan.site.midnight(life.passed_over.due_on + timedelta(days=1)))
    return max(total, life.passed_over.due_total or total)


def _last_until(totals: list[TimedTotal], moment: datetime) -> TimedTotal:
    """The last reading until then, or else the first since."""
    return next(((at, total) for at, total in reversed(totals) if at <= moment), totals[0])
