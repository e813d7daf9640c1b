"""A recommendation's chart: cost against interval, or the asset among its family."""

from statistics import median

import numpy as np
from django.utils.translation import gettext as _

from analytics.stats.visits import waiting_loss
from analytics.study.lines import ActionLine, Curve, Visits
from core import formats
from core.charts.description import LONGEST_TICK, Axis, Chart, ChartSeries
from core.text import shorten

TABLE_ROWS = 8
MOST_NAMED_BARS = 12


def _table(x_title: str, y_title: str, x: list[float], y: list[float]) -> list[list[str]]:
    step = len(x) // TABLE_ROWS + 1
    rows = zip(x[::step], y[::step], strict=True)
    return [[x_title, y_title], *([formats.number(first), formats.number(second)] for first, second in rows)]


def _cost_chart(line: ActionLine, curve: Curve, currency: str) -> Chart:
    in_days = line.time_base == "calendar" and line.unit == "h"
    scale = 24 if in_days else 1
    x_title = _("Interval (days)") if in_days else _("Interval (%(unit)s)") % {"unit": line.unit}
    y_title = _("Cost, in replacements")
    if line.prices.weighed:
        y_title = formats.in_money(_("Yearly cost"), currency)
    intervals = [interval / scale for interval in curve.intervals]
    marked = median(member.interval or 0 for member in line.members) / scale
    label = _("Recommended") if line.action == "replace" else _("Today")
    series = [
        ChartSeries("line", _("Replaced at this age"), intervals, curve.costs, "accent"),
        ChartSeries("dashed", _("Run to failure"), [0, intervals[-1]], [curve.without] * 2, "main"),
        ChartSeries("points", label, [marked], [float(np.interp(marked, intervals, curve.costs))], "main"),
    ]
    top = 1.5 * max(curve.without, series[-1].y[0])
    return Chart(
        _("Cost against interval"),
        Axis(x_title, limits=(0, intervals[-1])),
        Axis(y_title, limits=(0, top)),
        series,
        small=True,
        table=_table(x_title, y_title, intervals, curve.costs),
    )


def _visits_chart(line: ActionLine, visits: Visits) -> Chart:
    schedule = line.members[0].schedule
    days = schedule.every if schedule else 1
    intervals = np.linspace(0, 4 * days, 41)[1:].tolist()
    losses = [100 * waiting_loss(rate=1 / visits.mtbf, interval=interval) for interval in intervals]
    x_title = _("Interval (days)")
    y_title = _("Availability lost, in percent")
    series = [
        ChartSeries("line", _("Waiting to be found"), intervals, losses, "accent"),
        ChartSeries("points", _("Recommended"), [days], [100 * visits.loss], "main"),
    ]
    return Chart(
        _("Availability lost against the interval of visits"),
        Axis(x_title, from_zero=True),
        Axis(y_title, from_zero=True),
        series,
        small=True,
        table=_table(x_title, y_title, intervals, losses),
    )


def _family_chart(line: ActionLine) -> Chart:
    named = {member.name for member in line.members}
    y_title = _("Repeat visits") if line.action == "fix_repeats" else _("Failures a year")
    series = []
    for is_named, label in ((True, _("Concerned")), (False, _("The others"))):
        bars = [(place, *pair) for place, pair in enumerate(line.among, 1) if (pair[0] in named) == is_named]
        if bars:
            places, names, values = map(list, zip(*bars, strict=True))
            series.append(
                ChartSeries("bars", label, places, values, "accent" if is_named else "medium", labels=names)
            )
    limits = (0.4, len(line.among) + 0.6)
    assets = Axis(_("Assets, the worst first"), limits=limits, is_named=True, ticks=[(1, "1")])
    if len(line.among) <= MOST_NAMED_BARS:
        ticks = [
            (float(place), shorten(name, LONGEST_TICK)) for place, (name, _value) in enumerate(line.among, 1)
        ]
        assets = Axis(limits=limits, is_named=True, ticks=ticks, slanted=True)
    return Chart(
        _("Among its family"),
        assets,
        Axis(y_title, from_zero=True),
        series,
        small=True,
        table=[[_("Asset"), y_title], *([name, formats.number(value)] for name, value in line.among)],
    )


def chart_of(line: ActionLine, currency: str) -> Chart | None:
    if line.curve and line.curve.intervals:
        return _cost_chart(line, line.curve, currency)
    if line.visits:
        return _visits_chart(line, line.visits)
    return _family_chart(line) if len(line.among) > 1 else None
