"""The dashboard's charts over time: month by month, the bathtub curves and the availability targets."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.dashboard.board import Board, PeriodTotals
from analytics.indicators.arrays import begins_within
from analytics.report.bathtub import bathtub_section
from analytics.report.blocks import Grid, GridLine, Section
from analytics.stats.bathtub import bands_over
from analytics.stats.fitting import FitOptions
from analytics.stats.samples import Batch, Sample
from analytics.stats.weibull import fit
from core import formats
from core.charts.description import Axis, Chart, ChartSeries
from failures.history.events import clock_hours
from failures.history.stoppages import INSTANT

MOST_TICKS = 3
FIRST_TARGETS = 4
MOST_TARGETS = 30


def months_section(board: Board) -> Section | None:
    steps = board.steps
    currency = board.site.currency
    if len(steps) < 2:
        return None

    def money(amount: float | None) -> str:
        return formats.money(amount, currency)

    # Label, value, how it is written, its unit on a chart, and whether it adds up.
    columns: list[tuple[str, Callable[[PeriodTotals], float | None], Callable[[Any], str], str, bool]] = [
        (_("Availability"), lambda step: step.sums.availability, formats.availability, "%", False),
        (_("MTBF"), lambda step: step.sums.mtbf, formats.hours, "h", False),
        (_("MTTR"), lambda step: step.sums.mttr, formats.hours, "h", False),
        (_("Failures"), lambda step: step.sums.failures, formats.number, "", True),
        (_("Downtime"), lambda step: step.sums.downtime, formats.hours, "h", True),
        (_("Cost of failures"), lambda step: step.sums.cost, money, formats.currency_sign(currency), True),
        (_("Cost of other work"), lambda step: step.done.cost, money, formats.currency_sign(currency), True),
    ]
    columns = [
        column for column in columns if any(column[1](step) for step in steps) or column[0] == _("Failures")
    ]
    places = [float(place) for place in range(len(steps))]
    names = [step.name for step in steps]
    urls = [board.url(since=step.days.since, until=step.days.until) for step in steps]
    ticks = list(zip(places, names, strict=True))[:: math.ceil(len(steps) / MOST_TICKS)]
    charts = []
    for label, read, _shown, unit, adds_up in columns:
        scale = 100 if unit == "%" else 1
        values = [math.nan if value is None else value * scale for value in map(read, steps)]
        series = ChartSeries(
            "bars" if adds_up else "marked_line", label, places, values, "main", labels=names, urls=urls
        )
        x_axis = Axis(limits=(-0.7, len(steps) - 0.3), ticks=ticks, is_named=True)
        charts.append(Chart(label, x_axis, Axis(unit, from_zero=unit != "%"), [series], small=True))
    lines = [
        GridLine(
            [
                step.name,
                *(
                    formats.BLANK if read(step) is None else shown(read(step))
                    for _l, read, shown, _u, _a in columns
                ),
            ],
            url,
        )
        for step, url in zip(steps, urls, strict=True)
    ]
    title = _("Year by year") if board.days.is_by_year else _("Month by month")
    grid = Grid([_("Period"), *(column[0] for column in columns)], lines)
    return Section("months", title, charts=charts[:6], grid=grid, folded=True)


def bathtub_sections(board: Board) -> list[Section]:
    """From the time at risk within the period, at whatever age each life then had."""
    runs = board.runs[~np.isnan(board.runs["fitted"])]
    has_ended = runs["end"] <= board.end + INSTANT
    entries = (board.start - runs["start"]).clip(0)
    exits = np.maximum(np.where(has_ended, runs["fitted"], board.end - runs["start"]), entries + INSTANT)
    failed = runs["failed"] & has_ended
    is_new = begins_within(runs, board.start, board.end)
    sample = Sample.of(exits[is_new], failed[is_new])
    law = fit(Batch.of([sample]))[0] if sample.has_estimate else None
    count = np.unique(runs["asset"]).size
    caution = _(
        "It pools the lives of %(count)s assets: a mix of weak and sound ones can look like early life."
    )
    bands = bands_over(exits[failed], entries, exits, FitOptions.confidence)
    section = bathtub_section(
        bands, law, "h", FitOptions.confidence, caution % {"count": count} if count > 1 else ""
    )
    return [section, *(_since_commissioning(board) if board.fleet.family else [])]


def _since_commissioning(board: Board) -> list[Section]:
    dated = board.fleet.assets.exclude(commissioned_on=None).values_list("pk", "commissioned_on")
    births = {pk: clock_hours(board.site.midnight(day)) for pk, day in dated if day}

    def ages(table: Any, hours: Any) -> Any:
        return (hours - np.array([births[pk] for pk in table["asset"].tolist()])) / 24

    runs, stops = (table[np.isin(table["asset"], list(births))] for table in (board.runs, board.stops))
    stops = stops[stops["counted"] & begins_within(stops, board.start, board.end)]
    entries, exits = (ages(runs, runs[edge].clip(board.start, board.end)) for edge in ("start", "end"))
    bands = (
        bands_over(ages(stops, stops["start"]), entries, exits, FitOptions.confidence) if runs.size else ()
    )
    return [bathtub_section(bands, None, _("days"), FitOptions.confidence, is_lifelong=True)] if bands else []


def targets_section(board: Board) -> Section | None:
    standings = board.standings
    if all(standing.observed is None for standing in standings):
        return None

    def state(allowed: float | None, is_under: bool) -> str:
        if allowed is None:
            return formats.unknown()
        return _("Under its target") if is_under else _("On target")

    lines = [
        GridLine(
            [
                standing.asset.name,
                formats.setting_percent(standing.target),
                formats.availability(standing.sums.availability),
                formats.hours(standing.observed),
                formats.hours(standing.sums.downtime),
                formats.hours(standing.allowed),
                state(standing.allowed, standing.is_under),
            ],
            standing.url,
        )
        for standing in standings[:MOST_TARGETS]
    ]
    under = sum(standing.is_under for standing in standings)
    lead = ngettext(
        "%(count)s asset out of %(total)s is under its target.",
        "%(count)s assets out of %(total)s are under their target.",
        under,
    )
    lead = (
        lead % {"count": under, "total": len(standings)}
        if under
        else _("No asset is known to be under its target.")
    )
    lead += " " + _("The outage still allowed is reckoned on the time that was observed, %(period)s.") % {
        "period": standings[0].days
    }
    headers = [
        _("Asset"),
        _("Target"),
        _("Availability"),
        _("Observed"),
        _("Downtime"),
        _("Outage still allowed"),
        _("State"),
    ]
    return Section(
        "targets",
        _("Availability over three rolling years"),
        lead,
        grid=Grid(headers, lines, (0, 6), len(standings)),
        first_lines=max(under, FIRST_TARGETS),
    )
