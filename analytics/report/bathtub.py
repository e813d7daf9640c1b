"""The bathtub section: the failure rate by age, as the data gives it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from analytics.report.blocks import Grid, GridLine, Section
from analytics.stats.bathtub import Band, supported_phases
from analytics.stats.weibull import Weibull
from core import formats
from core.charts.description import Axis, Chart, ChartSeries

PER = 1000


def rate_title(unit: str) -> str:
    return _("Failures per %(amount)s") % {"amount": formats.quantity(PER, unit)}


def age_title(unit: str) -> str:
    return _("Age since restoration (%(unit)s)") % {"unit": unit}


def bathtub_section(
    bands: Sequence[Band],
    law: Weibull | None,
    unit: str,
    confidence: float,
    caution: str = "",
    *,
    is_lifelong: bool = False,
) -> Section:
    """With `is_lifelong`, ages are counted from commissioning and not from each restoration."""
    title = _("Bathtub curve, by age since commissioning") if is_lifelong else _("Bathtub curve")
    if not bands:
        return Section("bathtub", title, _("It needs three lives that ended in failure."))
    bounds = _("%(confidence)s bounds") % {"confidence": formats.setting_percent(confidence)}
    lines = [
        GridLine(
            [
                f"{formats.number(band.start)} – {formats.quantity(band.end, unit)}",
                formats.number(band.failures),
                formats.quantity(band.exposure, unit),
                formats.number(PER * band.rate),
                " – ".join(formats.number(PER * bound) for bound in band.rate_bounds),
            ]
        )
        for band in bands
    ]
    grid = Grid([_("Age"), _("Failures"), _("Time at risk"), rate_title(unit), bounds], lines)
    lead = f"{_phases(bands, is_lifelong)} {caution}".strip()
    chart = _chart(title, bands, law, unit, bounds)
    if is_lifelong:
        chart = replace(
            chart, x=replace(chart.x, title=_("Age since commissioning (%(unit)s)") % {"unit": unit})
        )
    return Section(
        "lifelong" if is_lifelong else "bathtub", title, lead, charts=[chart], grid=grid, folded=True
    )


def _phases(bands: Sequence[Band], is_lifelong: bool) -> str:
    phases = supported_phases(bands)
    if "useful_life" in phases:
        return _("The data shows both walls of the bathtub: early life, a useful life, then wear-out.")
    if "early_life" in phases and is_lifelong:
        return _("The data shows early life: the rate is highest in the youngest assets.")
    if "early_life" in phases:
        return _("The data shows early life: the rate is highest just after a restoration.")
    if "wear_out" in phases:
        return _("The data shows wear-out: the rate rises with age.")
    return _("No phase stands out: the bands differ no more than chance would make them.")


def _chart(title: str, bands: Sequence[Band], law: Weibull | None, unit: str, bounds: str) -> Chart:
    # One very long life would stretch the last band, and squeeze all the others against the axis.
    reach = min(bands[-1].end, 2 * bands[-1].start or bands[-1].end)
    edges = [min(edge, reach) for band in bands for edge in (band.start, band.end)]

    def steps(values: Sequence[float]) -> list[float]:
        return [PER * value for value in values for _edge in range(2)]

    lows, highs = zip(*(band.rate_bounds for band in bands), strict=True)
    series = [
        ChartSeries("band", bounds, edges, steps(lows), "faint", upper=steps(highs)),
        ChartSeries("line", _("Observed rate"), edges, steps([band.rate for band in bands]), "main"),
    ]
    if law:
        ages = np.linspace(0, reach, 121)[1:]
        series.append(
            ChartSeries("dashed", _("Fitted law"), ages.tolist(), (PER * law.hazard(ages)).tolist(), "accent")
        )
    top = 1.1 * PER * min(max(highs), 3 * max(band.rate for band in bands))
    return Chart(
        title, Axis(age_title(unit), limits=(0, edges[-1])), Axis(rate_title(unit), limits=(0, top)), series
    )
