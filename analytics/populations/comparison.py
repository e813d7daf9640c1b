"""Two populations side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from django.utils.translation import gettext as _

from analytics.populations.population import Population
from analytics.report import figures
from analytics.report.advice import short_verdict
from analytics.report.bathtub import age_title
from analytics.report.blocks import Figure, Grid, GridLine, Section
from analytics.report.curves import table_ages
from analytics.report.differences import ratio_figures
from analytics.stats.comparison import RateRatio, rate_ratio
from analytics.study.results import Study
from assets.models import TimeBase
from core import formats
from core.charts.description import Axis, Chart, ChartSeries, Tone

TONES: tuple[Tone, Tone] = ("main", "accent")


@dataclass
class Comparison:
    first: Population
    second: Population

    @cached_property
    def studies(self) -> tuple[Study, Study]:
        a = self.first.study
        b = self.second.study
        if (a.unit, a.time_base) == (b.unit, b.time_base):
            return a, b
        return replace(self.first, time_base=TimeBase.CALENDAR).study, replace(
            self.second, time_base=TimeBase.CALENDAR
        ).study

    @cached_property
    def ratio(self) -> RateRatio | None:
        a, b = self.studies
        if not (a.uptime and b.uptime) or a.counted_stoppages is None or b.counted_stoppages is None:
            return None
        return rate_ratio(a.counted_stoppages, a.uptime, b.counted_stoppages, b.uptime)

    @property
    def headline(self) -> str:
        if self.ratio is None:
            return _("They cannot be compared: one of them has no recorded running time.")
        return {
            "lower": _("B fails less often than A."),
            "higher": _("B fails more often than A."),
        }.get(self.ratio.outcome, _("The records do not show that one fails more often than the other."))

    @property
    def caution(self) -> str:
        a, b = (
            {event.source for m in p.members for event in m.history.failures}
            for p in (self.first, self.second)
        )
        if a & b:
            return _("They share some failures, so the test understates their difference.")
        return _(
            "The test takes each rate as constant. It is cautious for what wears, and too ready for what fails early."
        )

    @property
    def figures(self) -> list[Figure]:
        return ratio_figures(self.ratio, _("B's rate over A's")) if self.ratio else []

    @property
    def sections(self) -> list[Section]:
        columns = [_rows(study) for study in self.studies]
        labels = dict.fromkeys(label for column in columns for label in column)
        lines = [
            GridLine([label, *(column.get(label, formats.BLANK) for column in columns)]) for label in labels
        ]
        grid = Grid([_("Figure"), *self.names], lines, (0, 1, 2))
        return [Section("sides", _("Side by side"), grid=grid), *self._curves()]

    @property
    def names(self) -> list[str]:
        return [f"{letter} · {study.name}" for letter, study in zip("AB", self.studies, strict=True)]

    def _curves(self) -> list[Section]:
        laws = [
            (name, tone, s.fit.law)
            for name, tone, s in zip(self.names, TONES, self.studies, strict=True)
            if s.fit
        ]
        if not laws:
            return []
        longest = max(life.length for study in self.studies for life in study.lives)
        reach = min(max(law.age_at(0.02) for _name, _tone, law in laws), 2 * longest)
        unit = self.studies[0].unit
        ages = np.linspace(0, reach, 121)
        series = [
            ChartSeries("line", name, ages.tolist(), (100 * law.reliability(ages)).tolist(), tone)
            for name, tone, law in laws
        ]
        chart = Chart(
            _("Reliability R(t)"),
            Axis(age_title(unit), limits=(0, reach)),
            Axis("%", limits=(0, 102)),
            series,
        )
        lines = [
            GridLine(
                [
                    formats.quantity(age, unit),
                    *(formats.percent(float(law.reliability(age)), 1) for _n, _t, law in laws),
                ]
            )
            for age in table_ages(reach).tolist()
        ]
        grid = Grid([_("Age"), *(name for name, _tone, _law in laws)], lines, is_narrow=True)
        return [Section("curves", chart.title, charts=[chart], grid=grid, folded=True)]


def _rows(study: Study) -> dict[str, str]:
    fit = study.fit
    confidence = study.options.confidence
    shown = figures.main_figures(study) + (figures.weibull_figures(study, fit) if fit else [])
    bounded = {
        _("MTBF"): study.mtbf and study.mtbf_bounds,
        _("Shape β"): fit and fit.beta_bounds,
        _("B10 life"): fit and fit.b10_bounds,
    }

    def cell(figure: Figure) -> str:
        if bounds := bounded.get(figure.label):
            return f"{figure.value} ({figures.bounds_note(confidence, *map(formats.number, bounds))})"
        return figure.value

    return {
        _("Verdict"): short_verdict(study),
        _("Assets"): formats.number(study.members if study.periods else 0),
        _("Failures"): formats.number(study.total.failures),
        _("Uptime"): formats.quantity(study.uptime, study.unit),
        **{figure.label: cell(figure) for figure in shown},
    }
