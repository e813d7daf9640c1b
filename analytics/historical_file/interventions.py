"""The machine's health record: every intervention in order, with the life that it ended."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.indicators.causes import with_named_causes
from analytics.indicators.loading import history_between, load_nodes
from analytics.indicators.selection import DateRange
from analytics.stats.fitting import FitOptions
from analytics.study.engine import study_histories
from analytics.study.pareto import known_sum
from analytics.study.results import Study
from assets.models import Asset, Fitting, Reading
from assets.tree import branch_ids
from failures.coding.suggested import SUGGESTIONS, suggested
from failures.history.events import hours_between
from failures.models import Failure, Renewal
from failures.selectors import failures_in_branch
from workorders.models import WorkOrder
from workorders.models.orders import FINISHED
from workorders.selectors import in_branch, shares_in_branch


def study_over(asset: Asset, span: DateRange) -> Study:
    (node,) = load_nodes([asset.pk], timezone.now())
    (study,) = study_histories([history_between(node.history, *span.moments(asset.site))], FitOptions())
    return with_named_causes(study)


@dataclass(frozen=True)
class Intervention:
    at: datetime
    asset: Asset
    # None for a preventive replacement or a component's movement.
    failure: Failure | None
    action: str
    uptime: float | None = None
    order: WorkOrder | None = None
    # The branch's part of the order, which is not all of it for a round.
    share: Decimal = Decimal(1)
    # Its uptime began before the records did.
    is_at_least: bool = False

    @property
    def component(self) -> str:
        if self.failure is None:
            return ""
        return str(self.failure.component or suggested(self.failure, "component") or "")

    @property
    def cause(self) -> str:
        if self.failure is None:
            return ""
        return str(self.failure.named_cause or suggested(self.failure, "cause") or "")

    @property
    def hours(self) -> float | None:
        return None if not self.order or self.order.hours is None else float(self.order.hours * self.share)

    @property
    def cost(self) -> float | None:
        """A failure whose orders have costs is shown with those alone, each on its own line."""
        if self.order and self.order.cost is not None:
            return float(self.order.cost * self.share)
        if not self.failure or self.failure.cost is None:
            return None
        is_carried = any(order.cost is not None and order.is_finished for order in self.failure.orders.all())
        return None if is_carried else float(self.failure.cost)

    @property
    def parts(self) -> list[str]:
        return self.order.parts_used if self.order and self.order.asset_id else []

    @property
    def planned_stop(self) -> float | None:
        order = self.order
        return (
            hours_between(order.stop_started_at, order.stop_ended_at)
            if order and order.stop_ended_at
            else None
        )

    @property
    def reading(self) -> Reading | None:
        reading = self.failure.reading if self.failure else None
        return reading if reading and not reading.voided_at else None


@dataclass(frozen=True)
class HistoricalFile:
    interventions: list[Intervention]
    unit: str
    # As the study counts it.
    stopped_hours: float | None = None

    @property
    def totals_differ(self) -> bool:
        listed = self.totals["downtime"]
        return (
            listed is not None and self.stopped_hours is not None and abs(listed - self.stopped_hours) > 0.05
        )

    @cached_property
    def _failures(self) -> list[Failure]:
        return [line.failure for line in self.interventions if line.failure]

    @property
    def has_costs(self) -> bool:
        return self.totals["cost"] is not None

    @property
    def has_hours(self) -> bool:
        return self.totals["hours"] is not None

    @cached_property
    def has_readings(self) -> bool:
        return any(line.reading for line in self.interventions)

    @cached_property
    def is_run_log(self) -> bool:
        """Its records say when each run began, and none says when an outage ended."""
        failures = self._failures
        return any(f.stated_restart for f in failures) and not any(
            f.restored_at or f.is_open for f in failures
        )

    @cached_property
    def totals(self) -> dict[str, float | None]:
        failures = self._failures
        return {
            "uptime": known_sum(line.uptime for line in self.interventions),
            "repair_time": known_sum(failure.repair_time for failure in failures),
            "downtime": known_sum(failure.downtime for failure in failures),
            "hours": known_sum(line.hours for line in self.interventions),
            "cost": known_sum(line.cost for line in self.interventions),
        }


def _records(asset: Asset, span: DateRange) -> list[Any]:
    branch = branch_ids(asset.pk)
    fittings = Fitting.objects.filter(asset__in=branch).select_related("asset", "item__component")
    return [
        failures_in_branch(asset)
        .filter(span.holds(asset, "failed_at"))
        .prefetch_related("reading__meter", "orders__charges", *SUGGESTIONS)
        .reverse(),
        Renewal.objects.filter(span.holds(asset, "at"), asset__in=branch, line=None).select_related("asset"),
        WorkOrder.objects.filter(in_branch(asset.pk), span.holds(asset, "ended_at"), status__in=FINISHED)
        .select_related("asset")
        .prefetch_related("charges"),
        fittings.filter(span.holds(asset, "removed_at"), removed_at__isnull=False),
        fittings.filter(span.holds(asset, "fitted_at")),
    ]


def count_lines(asset: Asset, span: DateRange) -> int:
    return sum(records.count() for records in _records(asset, span))


def historical_file(asset: Asset, study: Study, span: DateRange) -> HistoricalFile:
    by_failure = {life.source: life.length for life in study.lives if life.failed}
    by_renewal = {life.ended_at: life.length for life in study.lives if life.ending == "renewal"}
    failures, renewals, orders, removals, fittings = _records(asset, span)
    lines = [
        Intervention(
            f.failed_at,
            f.asset,
            f,
            f.action,
            by_failure.get(f.pk),
            next((o for o in f.orders.all() if o.restores), None),
        )
        for f in failures
    ]
    shares = shares_in_branch(asset)
    listed = {line.order for line in lines}
    for order in orders:
        if order not in listed and not (order.restores and span):
            life = by_renewal.get(order.ended_at.astimezone(asset.site.zone))
            lines.append(
                Intervention(
                    order.ended_at,
                    order.asset or asset,
                    None,
                    order.work_done or order.title,
                    life,
                    order,
                    shares[order.pk],
                )
            )
    for renewal in renewals:
        life = by_renewal.get(renewal.at) if renewal.asset_id == asset.pk else None
        lines.append(
            Intervention(renewal.at, renewal.asset, None, renewal.note or _("Preventive replacement"), life)
        )
    lines += [
        Intervention(f.removed_at, f.asset, None, _("Removed: %(item)s") % {"item": f.item}) for f in removals
    ]
    lines += [
        Intervention(f.fitted_at, f.asset, None, _("Fitted: %(item)s") % {"item": f.item}) for f in fittings
    ]
    unseen = {life.ended_at for life in study.lives if life.fitted_length is None and not life.is_dropped}
    lines = [replace(line, is_at_least=True) if line.uptime and line.at in unseen else line for line in lines]
    return HistoricalFile(sorted(lines, key=lambda line: line.at), study.unit, study.downtime)
