"""From the database to the same plain histories that a file gives."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

from analytics.indicators.arrays import FAULT_COLUMNS, NO_GUESS, fault_of
from analytics.indicators.causes import stored_cause
from analytics.indicators.guesses import guessed_columns, guesses_of, suggestions_in
from analytics.indicators.rollup import RedundantAsset, joint_outages, passed_up
from analytics.models import Exclusion
from assets.models import Asset, Effect, Reading, Retirement
from assets.tree import branch_ids
from core.access.models import Site
from core.text import name_key
from failures.history import periods as spans
from failures.history.doubts import doubts_about, duplicates_among
from failures.history.events import Doubt, Event, History, LeftOut, Period, clock_hours, hours_between
from failures.models import Failure, ObservationPeriod, Renewal
from failures.models.failures import EVENT_COLUMNS, event_of
from failures.selectors import live_since

# Failures typed in this long after the event are taken as paperwork catching up, with none missing since.
CATCHING_UP = timedelta(days=31)
HOURS_A_WEEK = 168
ASSET_COLUMNS = [
    "site", "parent", "code", "name", "effect", "redundancy_group", "commissioned_on", "recorded_since", "retired_at",
    "weekly_hours", "time_meter", "history_version",
]  # fmt: skip


@dataclass
class Node:
    asset: Asset
    children: list["Node"] = field(default_factory=list)
    own: list[Event] = field(default_factory=list)
    by_hand: list[Event] = field(default_factory=list)
    renewals: list[Event] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    readings: list[tuple[datetime, float]] = field(default_factory=list)
    faults: list[tuple[Any, ...]] = field(default_factory=list)
    # These include the descendants', once `_roll_up` has run.
    impairments: list[Event] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    failures: list[Event] = field(default_factory=list)
    timeline: list[Event] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    is_simulated: bool = False
    is_group: bool = False
    retirements: list[Period] = field(default_factory=list)

    @property
    def is_unit(self) -> bool:
        return not self.is_group and (self.asset.parent_id is None or self.asset.effect == Effect.NONE)

    @property
    def history(self) -> History:
        return History(
            name=self.asset.name,
            failures=self.failures,
            timeline=self.timeline + self.renewals,
            periods=self.periods,
            doubts=self.doubts + self._unmeasured(),
            unit=self.asset.time_meter.unit if self.asset.time_meter else "h",
            duty=float(self.asset.weekly_hours) / HOURS_A_WEEK if self.asset.weekly_hours else None,
            readings=self.readings if self.asset.time_meter_id else None,
            impairments=self.impairments,
            left_out=self.left_out,
        )

    def _unmeasured(self) -> list[Doubt]:
        if not self.asset.time_meter_id:
            return []
        read = [Period(self.readings[0][0], self.readings[-1][0])] if self.readings else []
        return [
            Doubt("outside_readings", event.source, dates=(event.failed_at,))
            for event in self.timeline
            if event.failed_at and event.stopped and not spans.covers(read, event.failed_at)
        ]


def load_nodes(asset_ids: Sequence[int], now: datetime, *, for_pooling: bool = False) -> list[Node]:
    """Versions are read before the records, so a write in between leaves the result marked as stale.

    Pooling needs neither the doubts about each failure nor the dashboard's `faults`, which take time.
    """
    branch = branch_ids(*asset_ids)
    assets = Asset.objects.filter(pk__in=branch).only(*ASSET_COLUMNS).prefetch_related("site", "time_meter")
    nodes = {asset.pk: Node(asset) for asset in assets}
    labels = labels_of([node.asset for node in nodes.values()])
    failures: Any = Failure.objects.standing().filter(asset__in=branch).reverse()
    columns = [*EVENT_COLUMNS, *FAULT_COLUMNS, "component__name", "source_id", "is_simulated"]
    exclusions = Exclusion.objects.filter(failure__asset__in=branch)
    left_out = {row[0]: LeftOut(*row) for row in exclusions.values_list("failure", "treatment", "reason")}
    suggestions = suggestions_in(branch)
    zones = {pk: node.asset.site.zone for pk, node in nodes.items()}
    for failure in failures.values_list(*columns, named=True):
        if node := nodes.get(pk := failure.asset_id):
            cause = stored_cause(failure.cause_type_id, failure.cause)
            entry = left_out.get(failure.pk)
            component = failure.component__name or ""
            treatment = entry.treatment if entry else ""
            suggestion = suggestions.get(failure.pk)
            guesses = guesses_of(failure, suggestion) if suggestion else None
            event = event_of(failure, zones[pk], labels[pk], component, cause, treatment, guesses)
            if entry:
                node.left_out.append(entry)
            if not for_pooling:
                node.faults.append(
                    fault_of(failure, event, guessed_columns(suggestion) if suggestion else NO_GUESS)
                )
            node.own.append(event)
            node.by_hand += [event] if failure.source_id is None else []
            node.is_simulated |= failure.is_simulated
    for period in ObservationPeriod.objects.filter(asset__in=branch):
        if node := nodes.get(period.asset_id):
            zone = node.asset.site.zone
            node.periods.append(
                Period(period.start.astimezone(zone), period.end.astimezone(zone), period.opened_by_failure)
            )
    for away in Retirement.objects.filter(asset__in=branch):
        if node := nodes.get(away.asset_id):
            zone = node.asset.site.zone
            node.retirements.append(Period(away.start.astimezone(zone), away.end.astimezone(zone)))
    for renewal in Renewal.objects.filter(asset__in=branch):
        if node := nodes.get(renewal.asset_id):
            at = renewal.at.astimezone(node.asset.site.zone)
            node.renewals.append(Event(failed=False, failed_at=at, uptime=renewal.stated_uptime))
    metered = {nodes[pk].asset.time_meter_id: nodes[pk] for pk in asset_ids if pk in nodes}
    readings = Reading.objects.filter(meter__in=filter(None, metered), voided_at=None)
    for meter, at, total in readings.values_list("meter", "at", "total"):
        metered[meter].readings.append((at.astimezone(metered[meter].asset.site.zone), float(total or 0)))

    ordered: list[Node] = []
    for node in nodes.values():
        parent = nodes.get(node.asset.parent_id or 0)
        (parent.children if parent else ordered).append(node)
    for node in ordered:  # it grows as it is read, so parents come before their children
        ordered.extend(node.children)
    for node in reversed(ordered):
        _roll_up(node, now.astimezone(node.asset.site.zone), with_doubts=not for_pooling)
    return [nodes[pk] for pk in asset_ids if pk in nodes]


def labels_of(assets: Sequence[Any]) -> dict[int, str]:
    """Two lamps of one lighthouse must not become one bar of its Pareto."""
    uses = Counter(name_key(asset.name) for asset in assets)
    return {a.pk: a.name if uses[name_key(a.name)] == 1 else f"{a.name} ({a.code})" for a in assets}


def _service_span(asset: Asset, site: Site) -> tuple[datetime | None, datetime | None]:
    commissioned = site.midnight(asset.commissioned_on) if asset.commissioned_on else None
    return commissioned, asset.retired_at and asset.retired_at.astimezone(site.zone)


def _roll_up(node: Node, now: datetime, *, with_doubts: bool) -> None:
    asset = node.asset
    site = node.asset.site
    bearing = [child for child in node.children if child.asset.effect != Effect.NONE and not child.is_group]
    node.is_group = bool(node.children) and not (bearing or node.own or node.periods)
    node.failures = [_so_far(event, now) for event in node.own] + [
        event for child in node.children for event in child.failures
    ]
    node.is_simulated |= any(child.is_simulated for child in node.children)
    node.timeline = node.own + _outages_from(bearing, site)
    node.impairments = [event for child in bearing for event in _impairments_from(child)]
    node.left_out += [entry for child in node.children for entry in child.left_out]
    doubted = node.own if with_doubts else []
    node.doubts = doubts_about(doubted) + duplicates_among(doubted)
    if not node.is_group:
        commissioned, retired = _service_span(asset, site)
        known = node.periods + [period for child in bearing for period in child.periods]
        if (since := live_since(asset, site)) and since < now:
            # Recording may have begun with a failure, which then says nothing of the rate.
            known.append(Period(since.astimezone(site.zone), now, opened_by_failure=True))
        known += _assumed_period(node, known, now)
        in_service = spans.without(spans.merged(known), node.retirements)
        node.periods = spans.clipped(in_service, commissioned, retired)
        node.renewals += [Event(failed=False, failed_at=commissioned)] if commissioned else []
        node.doubts += [
            Doubt("outside_periods", event.source, dates=(event.failed_at,))
            for event in doubted
            if event.failed_at and not spans.covers(node.periods, event.failed_at)
        ]
    node.doubts += [doubt for child in node.children for doubt in child.doubts]


def _so_far(event: Event, now: datetime) -> Event:
    """In a Pareto chart, an outage that is still open weighs what it has lasted."""
    if event.is_open and event.failed_at:
        return replace(event, downtime=max(hours_between(event.failed_at, now), 0))
    return event


def _within(event: Event, start: datetime | None, end: datetime | None) -> Event | None:
    """As on the dashboard: it counts and costs where it begins, and its downtime is clipped."""
    if event.failed_at is None or (end and event.failed_at >= end):
        return None
    before = max(hours_between(event.failed_at, start), 0) if start else 0
    hours = event.outage_hours
    inside = hours and min(hours, hours_between(event.failed_at, end) if end else hours) - before
    if before:
        return replace(event, downtime=inside, count=0, cost=None) if inside and inside > 0 else None
    return event if inside == hours else replace(event, downtime=inside)


def _impairments_from(child: Node) -> list[Event]:
    """One of a redundant group degrades its parent by stopping."""
    is_backed = child.asset.redundancy_group_id is not None
    return child.impairments + [event for event in child.timeline if is_backed or not event.stopped]


def _outages_from(children: Sequence[Node], site: Site) -> list[Event]:
    outages: list[Event] = []
    groups: dict[int, list[RedundantAsset]] = defaultdict(list)
    for child in children:
        if child.asset.redundancy_group_id is None:
            outages += passed_up(child.timeline)
        else:
            since, until = _service_span(child.asset, site)
            groups[child.asset.redundancy_group_id].append(
                RedundantAsset(
                    passed_up(child.timeline),
                    clock_hours(since) if since else -math.inf,
                    clock_hours(until) if until else math.inf,
                    [(clock_hours(away.start), clock_hours(away.end)) for away in child.retirements],
                )
            )
    return outages + [outage for members in groups.values() for outage in joint_outages(members)]


def _assumed_period(node: Node, known: Sequence[Period], now: datetime) -> list[Period]:
    """Failures typed in from before any period are read as a file would be: from the first to the last."""
    strays = [event for event in node.by_hand if event.failed_at and not spans.covers(known, event.failed_at)]
    span = spans.span_of(strays)
    if span is None:
        return []
    following = min((period.start for period in known if period.start >= span.end), default=now)
    if any(event.is_open for event in strays):
        span = replace(span, end=now)
    elif following - span.end <= CATCHING_UP:
        span = replace(span, end=max(following, span.end))
    if span.end - span.start > CATCHING_UP or span.end < following:
        node.doubts.append(Doubt("period_assumed", strays[0].source, dates=(span.start, span.end)))
    return [span]


def history_between(history: History, start: datetime | None, end: datetime | None) -> History:
    """It keeps the failures that start in the period, and clips outages to it."""

    failures = [found for event in history.failures if (found := _within(event, start, end))]
    sources = {event.source for event in failures}
    return replace(
        history,
        failures=failures,
        timeline=[
            event for event in history.timeline if not (end and event.failed_at and event.failed_at >= end)
        ],
        periods=spans.clipped(history.periods, start, end),
        doubts=[doubt for doubt in history.doubts if doubt.source in sources],
        left_out=[entry for entry in history.left_out if entry.source in sources],
    )
