"""The charts of a fitted law: Weibull paper, R, F, f and the failure rate, then M and D."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from analytics.report.bathtub import PER, age_title, rate_title
from analytics.report.blocks import Grid, GridLine
from analytics.stats.fitting import Fit, age_bounds
from analytics.stats.ranks import paper_height, plotting_positions
from analytics.stats.rates import maintainability, point_availability, round_step
from analytics.stats.samples import Floats
from analytics.stats.threshold import beyond
from analytics.stats.weibull import Weibull
from analytics.study.results import Study
from core import formats
from core.charts.description import Axis, Chart, ChartSeries

PAPER_TICKS = (0.0001, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.632, 0.9, 0.99)
MOST_POINTS = 400


def _thinned(x: Floats, y: Floats) -> tuple[list[float], list[float]]:
    """At most as many points as a chart can show, the first and last among them."""
    kept = np.unique(np.linspace(0, x.size - 1, min(x.size, MOST_POINTS)).round().astype(int))
    return x[kept].tolist(), y[kept].tolist()


def _observed(study: Study) -> tuple[Floats, Floats]:
    sample = study.sample
    return sample.times[sample.failed], plotting_positions(sample, study.options.ranks)


def _percent_axis(title: str) -> Axis:
    return Axis(
        title, limits=(0, 102), ticks=[(share, formats.percent(share / 100)) for share in range(0, 101, 20)]
    )


def log_ticks(low: float, high: float) -> list[tuple[float, str]]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps: tuple[float, ...] = (1,)
    if high / low < 6:
        steps = (1, 1.5, 2, 3, 4, 5, 7)
    elif high / low < 200:
        steps = (1, 2, 5)
    ticks = [step * 10.0**power for power in decades[:: 1 + len(decades) // 8] for step in steps]
    return [(tick, formats.number(tick)) for tick in ticks if low <= tick <= high]


def weibull_paper(study: Study, fit: Fit) -> Chart:
    """With a threshold, the law is straight only on ages counted from it."""
    ages, positions = _observed(study)
    gamma = fit.law.gamma
    ages = ages - gamma
    span = paper_height(np.array([min(positions[0] / 2, 0.05), max((1 + positions[-1]) / 2, 0.95)]))
    heights = np.linspace(span[0], span[1], 15)
    reliabilities = np.exp(-np.exp(heights)).tolist()
    line = [replace(fit.law, gamma=0).age_at(reliability) for reliability in reliabilities]
    title = (
        _("Age beyond the threshold γ (%(unit)s)") % {"unit": study.unit} if gamma else age_title(study.unit)
    )
    limits = (
        max(min(ages[0], line[0]), ages[0] / 100) / 1.5,
        min(max(ages[-1], line[-1]), 100 * ages[-1]) * 1.5,
    )
    band = age_bounds(beyond(study.sample, gamma), reliabilities, study.options.confidence).clip(
        limits[0] / 1e3, limits[1] * 1e3
    )
    bounds = _("%(confidence)s bounds") % {"confidence": formats.setting_percent(study.options.confidence)}
    outline = [*band[:, 0].tolist(), *band[::-1, 1].tolist()], [*heights.tolist(), *heights[::-1].tolist()]
    x, shares = _thinned(ages, positions)
    ticks = list(
        zip(
            paper_height(np.array(PAPER_TICKS)).tolist(),
            map(formats.setting_percent, PAPER_TICKS),
            strict=True,
        )
    )
    return Chart(
        _("Weibull plot"),
        Axis(title, log=True, limits=limits, ticks=log_ticks(*limits)),
        Axis(_("Failed by that age, F(t)"), limits=(heights[0], heights[-1]), ticks=ticks),
        [
            ChartSeries("area", bounds, *outline, "faint"),
            ChartSeries("line", _("Fitted law"), line, heights.tolist(), "accent", hover=False),
            ChartSeries(
                "points",
                _("Failures"),
                x,
                paper_height(np.array(shares)).tolist(),
                "main",
                labels=[
                    f"{formats.quantity(a + gamma, study.unit)} · {formats.percent(s, 1)}"
                    for a, s in zip(x, shares, strict=True)
                ],
                hover=False,
            ),
        ],
        table=[
            [age_title(study.unit), _("Observed F(t)"), _("Fitted law")],
            *(
                [
                    formats.number(age + gamma),
                    formats.percent(share, 1),
                    formats.percent(float(fit.law.unreliability(age + gamma)), 1),
                ]
                for age, share in zip(x, shares, strict=True)
            ),
        ],
    )


def _reach(study: Study, fit: Fit) -> float:
    return min(fit.law.age_at(0.01), 3 * max(life.length for life in study.lives))


def law_charts(study: Study, fit: Fit) -> list[Chart]:
    return charts_of_law(fit.law, study.unit, _reach(study, fit), _thinned(*_observed(study)))


def charts_of_law(
    law: Weibull, unit: str, reach: float, observed: tuple[list[float], list[float]]
) -> list[Chart]:
    ages = np.linspace(0, reach, 121)
    x_axis = Axis(age_title(unit), limits=(0, reach))
    seen, positions = observed

    def curve(title: str, y_axis: Axis, x: Floats, y: Floats, observed: Sequence[float] = ()) -> Chart:
        series = [ChartSeries("line", _("Fitted law"), x.tolist(), y.tolist(), "accent")]
        if observed:
            series.append(ChartSeries("points", _("Failures"), seen, list(observed), "main"))
        return Chart(title, x_axis, y_axis, series, small=True)

    later = ages[1:]
    per = _("Per %(amount)s") % {"amount": formats.quantity(PER, unit)}
    return [
        curve(
            _("Reliability R(t)"),
            _percent_axis(""),
            ages,
            100 * law.reliability(ages),
            [100 * (1 - p) for p in positions],
        ),
        curve(
            _("Probability of failure F(t)"),
            _percent_axis(""),
            ages,
            100 * law.unreliability(ages),
            [100 * p for p in positions],
        ),
        curve(_("Density f(t)"), Axis(per, from_zero=True), later, PER * law.density(later)),
        curve(
            _("Failure rate λ(t)"),
            Axis(rate_title(unit), from_zero=True),
            later,
            PER * law.hazard(later),
        ),
    ]


def table_ages(reach: float) -> Floats:
    step = round_step(reach / 8)
    return np.arange(1, max(2, math.floor(reach / step)) + 1, dtype=np.float64) * step


def law_grid(study: Study, fit: Fit) -> Grid:
    return grid_of_law(fit.law, study.unit, _reach(study, fit))


def grid_of_law(law: Weibull, unit: str, reach: float) -> Grid:
    lines = [
        GridLine(
            [
                formats.quantity(age, unit),
                formats.percent(float(law.reliability(age)), 1),
                formats.percent(float(law.unreliability(age)), 1),
                formats.number(float(law.density(age))),
                formats.number(float(law.hazard(age))),
            ]
        )
        for age in table_ages(reach).tolist()
    ]
    return Grid([_("Age"), "R(t)", "F(t)", f"f(t) (/{unit})", f"λ(t) (/{unit})"], lines)


def repair_charts(study: Study, mttr: float) -> list[Chart]:
    recorded = np.array(study.repair_times)
    reach = max(5 * mttr, float(recorded.max(initial=0)))
    hours = np.linspace(0, reach, 121)
    series = [
        ChartSeries(
            "line",
            _("Constant repair rate"),
            hours.tolist(),
            (100 * maintainability(hours, mttr)).tolist(),
            "accent",
        )
    ]
    if recorded.size:
        shares = 100 * np.arange(1, recorded.size + 1) / recorded.size
        series.append(ChartSeries("points", _("Recorded repairs"), *_thinned(recorded, shares), "main"))
    x_axis = Axis(_("Repair time (h)"), limits=(0, 1.02 * reach))
    charts = [Chart(_("Maintainability M(t)"), x_axis, _percent_axis(""), series, small=True)]
    if study.mtbf and study.availability:
        hours = np.linspace(0, 5 * mttr, 121)
        available = 100 * point_availability(hours, study.mtbf, mttr)
        limit = [100 * study.availability] * 2
        series = [
            ChartSeries("line", "D(t)", hours.tolist(), available.tolist(), "accent"),
            ChartSeries("dashed", _("Intrinsic availability"), [0, 5 * mttr], limit, "main"),
        ]
        x_axis = Axis(_("Time (h)"), limits=(0, 5 * mttr))
        charts.append(Chart(_("Availability D(t)"), x_axis, Axis("%"), series, small=True))
    return charts


def repair_grid(study: Study, mttr: float) -> Grid:
    def available(hours: float) -> float | None:
        return (
            float(point_availability(hours, study.mtbf, mttr)) if study.mtbf and study.availability else None
        )

    lines = [
        GridLine(
            [
                formats.hours(t),
                formats.percent(float(maintainability(t, mttr)), 1),
                formats.availability(available(t)),
            ]
        )
        for t in table_ages(5 * mttr).tolist()
    ]
    return Grid([_("Time"), "M(t)", "D(t)"], lines, is_narrow=True)
