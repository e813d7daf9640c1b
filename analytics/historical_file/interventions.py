"""The machine's health record: every intervention in order, with the life that it ended."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.historical_file.costs import Ledger, Spent, charges_of, issues_of, spent_on_issue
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
from workorders.spending import Issue, is_carried, issues_among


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
    spent: Spent | None = None
    # It is here for its cost alone: parts issued with no order, or an order that did not end in the period.
    is_spending_only: bool = False
    issue: Issue | None = None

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
    def date_only(self) -> bool:
        return self.failure.date_only if self.failure else self.is_spending_only and bool(self.order)

    @property
    def hours(self) -> float | None:
        if self.spent:
            return self.spent.hours
        return None if not self.order or self.order.hours is None else float(self.order.hours * self.share)

    @property
    def cost(self) -> float | None:
        """Outside a file, which shares costs out among its lines, it is that of its order or its failure."""
        if self.spent:
            return self.spent.cost
        if self.order and self.order.cost is not None:
            return float(self.order.cost * self.share)
        return float(self.failure.cost) if self.failure and self.failure.cost is not None else None

    @property
    def parts(self) -> list[str]:
        if self.issue:
            return [self.issue.parts]
        return self.order.parts_used if self.order and self.order.asset_id else []

    @property
    def planned_stop(self) -> float | None:
        order = self.order
        return (
            hours_between(order.stop_started_at, order.stop_ended_at)
            if order and order.stop_ended_at and not self.is_spending_only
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
        .select_related("asset", "failure")
        .prefetch_related("charges"),
        fittings.filter(span.holds(asset, "removed_at"), removed_at__isnull=False),
        fittings.filter(span.holds(asset, "fitted_at")),
    ]


def count_lines(asset: Asset, span: DateRange) -> int:
    spending = [_other_orders(asset, span), issues_of(asset, span)]
    return sum(records.count() for records in _records(asset, span) + spending)


def _other_orders(asset: Asset, span: DateRange) -> QuerySet[WorkOrder]:
    """Something was spent on them in the period, though they did not end in it."""
    orders = WorkOrder.objects.filter(pk__in=charges_of(asset, span).values("order"))
    return orders.exclude(span.holds(asset, "ended_at"), status__in=FINISHED)


def _spending_lines(asset: Asset, span: DateRange, shares: dict[int, Decimal]) -> list[Intervention]:
    last_days = dict(charges_of(asset, span).values_list("order").annotate(Max("day")))
    lines = [
        Intervention(
            at=asset.site.midnight(last_days[order.pk]),
            asset=order.asset or asset,
            failure=None,
            action=f"{order.title} ({order.get_status_display()})",
            order=order,
            share=shares[order.pk],
            is_spending_only=True,
        )
        for order in _other_orders(asset, span).select_related("asset", "failure").prefetch_related("charges")
        if order.pk in last_days and order.pk in shares
    ]
    return lines + [
        Intervention(
            at=issue.movement.at,
            asset=issue.movement.asset,
            failure=None,
            action=str(issue.label),
            spent=spent_on_issue(issue),
            is_spending_only=True,
            issue=issue,
        )
        for issue in issues_among(issues_of(asset, span))
    ]


def _with_costs(lines: list[Intervention], span: DateRange) -> list[Intervention]:
    ledger = Ledger(
        span,
        failure_ids={line.failure.pk for line in lines if line.failure},
        order_ids={line.order.pk for line in lines if line.order and not line.failure},
    )
    costed = []
    for line in lines:
        if line.failure:
            costed.append(replace(line, spent=ledger.of_failure(line.failure, line.order)))
        elif line.order:
            costed.append(replace(line, spent=ledger.of_order(line.order, line.share)))
        else:
            costed.append(line)
    return costed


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
            next((o for o in f.orders.all() if o.restores and o.is_finished), None),
        )
        for f in failures
    ]
    shares = shares_in_branch(asset)
    listed = {line.order for line in lines}
    for order in orders:
        if order not in listed and not (order.restores and span and is_carried(order)):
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
    lines = _with_costs(lines + _spending_lines(asset, span, shares), span)
    unseen = {life.ended_at for life in study.lives if life.fitted_length is None and not life.is_dropped}
    lines = [replace(line, is_at_least=True) if line.uptime and line.at in unseen else line for line in lines]
    return HistoricalFile(sorted(lines, key=lambda line: line.at), study.unit, study.downtime)
