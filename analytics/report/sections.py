"""The report on one asset, section by section."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.report import curves, figures, other_models
from analytics.report.bathtub import bathtub_section
from analytics.report.blocks import Figure, Grid, Line, Section
from analytics.report.economics import economics_section
from analytics.report.ranking import LabelLink, measures_of, pareto_section
from analytics.report.verdicts import SHORT_VERDICTS, Advice, advice_of
from analytics.stats.goodness import SIMULATIONS
from analytics.stats.trend import CRITICAL_U
from analytics.study.advice import POOR_FIT_P_VALUE
from analytics.study.lives import Life
from analytics.study.outlook import USUAL_DAYS
from analytics.study.pareto import Measure, chosen_measure
from analytics.study.results import Study
from core import formats
from failures.history.doubts import describe

MOST_LIVES = 200
MOST_DOUBTS = 50


def _file_row(source: int) -> tuple[str, str]:
    return _("Row %(row)s") % {"row": source}, ""


@dataclass
class Report:
    study: Study
    measure: str | None = None
    currency: str = ""
    # The name and address of the record behind a source number.
    record: Callable[[int], tuple[str, str]] = _file_row
    label_link: LabelLink | None = None
    records_url: str = ""
    days: int = USUAL_DAYS

    @cached_property
    def advice(self) -> Advice:
        return advice_of(self.study)

    @property
    def short_verdict(self) -> str:
        return str(SHORT_VERDICTS[self.study.verdict])

    @property
    def figures(self) -> list[Figure]:
        return [replace(figure, url=self.records_url) for figure in figures.main_figures(self.study)]

    @property
    def basis(self) -> str:
        count = self.study.total.failures
        if count is None:
            return _("The number of failures is not recorded.")
        failures = ngettext("%(count)s failure", "%(count)s failures", count) % {
            "count": formats.number(count)
        }
        spans = [
            _("on %(date)s") % {"date": formats.day(first)}
            if first == last
            else _("from %(start)s to %(end)s") % {"start": formats.day(first), "end": formats.day(last)}
            for first, last in _days_observed(self.study)
        ]
        if not spans:
            return (
                f"{failures}."
                if count or self.study.lives
                else _("No records were kept in this period") + "."
            )
        basis = _("%(failures)s, observed %(periods)s.") % {"failures": failures, "periods": ", ".join(spans)}
        if self.study.members > 1:
            basis += " " + _("It pools the lives of %(count)s assets.") % {
                "count": formats.number(self.study.members)
            }
        bases = {
            "weekly": _("Lives are in operating hours."),
            "meter": _("Lives are measured on its counter, between its first and last readings."),
        }
        return f"{basis} {bases.get(self.study.time_base, '')}".strip()

    @property
    def measures(self) -> dict[str, object]:
        return measures_of(self.study.total)

    @property
    def ranked_by(self) -> Measure:
        return chosen_measure(self.study.total, self.measure)

    @cached_property
    def paretos(self) -> list[Section]:
        return [
            pareto_section(dimension, tallies, self.ranked_by, self.currency, self.label_link)
            for dimension, tallies in self.study.tallies.items()
            if len(tallies) > (dimension == "asset" or self.study.is_partial)
        ]

    @cached_property
    def sections(self) -> list[Section]:
        study = self.study
        if not study.lives and not study.repair:
            return self.paretos
        law = study.fit.law if study.fit else None
        bathtub = bathtub_section(study.bands, law, study.unit, study.options.confidence)
        optional = [
            economics_section(study, self.currency),
            *other_models.outlook_sections(study, self.days),
            self.repairs,
            bathtub if study.bands else None,
            other_models.growth_section(study),
            self.tests,
            other_models.laws_section(study),
            other_models.markov_section(study),
            self.lives,
            self.left_out,
        ]
        return [*self.paretos, *self.weibull, *filter(None, optional)]

    @property
    def summary(self) -> list[Section]:
        """The charts that close a historical file."""
        return [
            replace(section, grid=None) for section in [*self.weibull[:1], *self.paretos] if section.charts
        ]

    @property
    def weibull(self) -> list[Section]:
        study, fit = self.study, self.study.fit
        if fit is None:
            return []
        methods = {
            "mle": _("maximum likelihood"),
            "rry": _("rank regression on y"),
            "rrx": _("rank regression on x"),
        }
        lead = _(
            "Fitted by %(method)s. Lives ended by a failure: %(failures)s. Suspensions: %(suspensions)s."
        ) % {
            "method": methods[study.options.method],
            "failures": formats.number(fit.failures),
            "suspensions": formats.number(fit.suspensions),
        }
        if study.options.method != "mle":
            lead += " " + _("The bounds and the test of fit come from the likelihood.")
        if study.options.threshold:
            found, missing = _("The bounds take γ as known."), _("The data shows no threshold, so γ is 0.")
            lead += " " + (found if fit.law.gamma else missing)
        doubtful = study.verdict in ("worsening", "improving", "poor_fit")
        caution = (
            _("This law does not describe the asset: see the tests. Do not plan on it.") if doubtful else ""
        )
        return [
            Section(
                "weibull",
                _("Weibull law"),
                f"{lead} {caution or _reading(study)}".strip(),
                figures.weibull_figures(study, fit),
                [curves.weibull_paper(study, fit)],
            ),
            Section(
                "reliability",
                _("Reliability"),
                caution,
                charts=curves.law_charts(study, fit),
                grid=curves.law_grid(study, fit),
                folded=True,
            ),
        ]

    @property
    def repairs(self) -> Section | None:
        study, mttr = self.study, self.study.mttr
        if not mttr:
            return None
        return Section(
            "repairs",
            _("Maintainability and availability"),
            figures=figures.repair_figures(study),
            charts=curves.repair_charts(study, mttr),
            grid=curves.repair_grid(study, mttr),
            folded=True,
        )

    @property
    def tests(self) -> Section | None:
        lines = _trend_lines(self.study) + _fit_lines(self.study)
        if not lines:
            return None
        lead = (
            ""
            if self.study.ordered
            else _("A list of lives has no order in time, so no trend can be tested.")
        )
        grid = Grid([_("Test"), _("Value"), _("Reading")], lines, text_columns=(0, 2))
        return Section("tests", _("Trend and fit tests"), lead, grid=grid)

    @property
    def lives(self) -> Section | None:
        lives = self.study.lives
        if not lives:
            return None
        numbered = list(enumerate(lives, 1))[-MOST_LIVES:]
        dated = any(life.ended_at for life in lives)
        headers = [
            _("Asset") if self.study.members > 1 else _("Life"),
            *[_("Ended")] * dated,
            _("Length"),
            _("Ended by"),
            _("In the fit"),
        ]
        lines = [self._life_line(place, life, dated) for place, life in numbered]
        drawn = any(life.fitted_length and life.fitted_length != life.length for life in lives)
        lead = _(
            "Failures are dated to the day, which hides the shortest lives: each is placed within its last "
            "day by a repeatable draw before fitting."
        )
        words = tuple(index for index in range(len(headers)) if index != 1 + dated)
        if all_as_they_are := all(life.fitted_length == life.length for life in lives):
            headers, lines = headers[:-1], [replace(line, cells=line.cells[:-1]) for line in lines]
        grid = Grid(headers, lines, words, len(lives), link_column=2 + dated, is_narrow=all_as_they_are)
        return Section("lives", _("Lives"), lead if drawn else "", grid=grid, folded=len(lines) > 20)

    def _life_line(self, place: int, life: Life, dated: bool) -> Line:
        name, url = self.record(life.source) if life.source else ("", "")
        endings = {
            "failure": _("Failure"),
            "renewal": _("Preventive replacement"),
            "suspension": _("Still running"),
            "other": _("Suspension"),
        }
        if life.is_dropped:
            fitted = _("No: it is left out")
        elif life.fitted_length is None:
            fitted = _("No: its start was not seen") if life.length else _("No: it has no length")
        elif life.fitted_length == life.length:
            fitted = _("Yes")
        else:
            fitted = _("As %(length)s") % {"length": formats.quantity(life.fitted_length, self.study.unit)}
        ended = formats.moment(life.ended_at, date_only=life.date_only) if life.ended_at else formats.BLANK
        length = formats.quantity(life.length, self.study.unit, 4) + (
            f" × {life.count}" if life.count > 1 else ""
        )
        ending = name if url else f"{endings[life.ending]} ({name.lower()})" if name else endings[life.ending]
        if url and life.ending == "other":
            ending = f"{ending} ({endings['other'].lower()})"
        return Line([life.asset or str(place), *[ended] * dated, length, ending, fitted], url)

    @property
    def left_out(self) -> Section | None:
        if not self.study.left_out:
            return None
        treatments = {
            "suspension": _("Its life counts as a suspension"),
            "dropped": _("Its life is not used"),
        }
        lines = [
            Line([name, treatments[entry.treatment], entry.reason], url)
            for entry in self.study.left_out
            for name, url in [self.record(entry.source)]
        ]
        lead = _("They are left out of the fit and of the trend. They still count in every other figure.")
        return Section(
            "left-out",
            _("Records left out"),
            lead,
            grid=Grid([_("Record"), _("How"), _("Reason")], lines, (0, 1, 2)),
        )

    @cached_property
    def doubts(self) -> Section | None:
        doubts = self.study.doubts
        if not doubts:
            return None
        lines = []
        for doubt in doubts[:MOST_DOUBTS]:
            name, url = self.record(doubt.source) if doubt.source else (formats.BLANK, "")
            lines.append(Line([name, describe(doubt)], url))
        grid = Grid([_("Record"), _("Doubt")], lines, (0, 1), len(doubts), is_narrow=True)
        lead = _("These records were used as they stand. Correcting them may change the figures.")
        return Section("doubts", _("Doubts about the data"), lead, grid=grid)


def _days_observed(study: Study) -> list[tuple[date, date]]:
    """A life that runs until midnight was last observed the day before."""
    running = {life.ended_at for life in study.lives if life.ending == "suspension"}
    spans: list[tuple[date, date]] = []
    for period in study.periods:
        is_cut = period.end in running and period.end.time() == time()
        first = spans.pop()[0] if spans and spans[-1][1] >= period.start.date() else period.start.date()
        spans.append((first, max(first, period.end.date() - timedelta(days=is_cut))))
    return spans


def _reading(study: Study) -> str:
    if study.fit is None or study.verdict != "wear_out":
        return ""
    if 1.5 <= study.fit.law.beta <= 2.5:
        return _("A β between 1.5 and 2.5 suggests fatigue.")
    return _("A β between 3 and 4 suggests wear or corrosion.") if 3 <= study.fit.law.beta <= 4 else ""


def _trend_lines(study: Study) -> list[Line]:
    trend = study.trend
    if trend is None:
        return []
    limit = {"limit": formats.fixed(CRITICAL_U, 2)}
    readings = {
        "none": _("No trend: within ±%(limit)s.") % limit,
        "worsening": _("Getting worse: above %(limit)s.") % limit,
        "improving": _("Getting better: below −%(limit)s.") % limit,
    }
    if trend.lewis_robinson_u is None:
        verdict = [formats.unknown(), _("It needs five finished lives.")]
    else:
        verdict = [f"u = {formats.fixed(trend.lewis_robinson_u, 2)}", readings[trend.verdict]]
    return [
        Line([_("Trend (Lewis-Robinson)"), *verdict]),
        Line(
            [
                "Laplace",
                f"u = {formats.fixed(trend.laplace_u, 2)}",
                _("For reference: it holds only for random failures."),
            ]
        ),
        Line(
            [
                "Crow-AMSAA",
                f"β = {formats.fixed(trend.crow_beta, 2)}",
                _("Above 1, failures come faster; below 1, slower."),
            ]
        ),
    ]


def _fit_lines(study: Study) -> list[Line]:
    fit = study.fit
    if fit is None:
        return []
    fits = (
        _("The Weibull law is not rejected.")
        if fit.p_value >= POOR_FIT_P_VALUE
        else _("The Weibull law is rejected.")
    )
    p_value = f"p {'≤' if fit.p_value <= 1 / (SIMULATIONS + 1) else '='} {formats.number(fit.p_value, 2)}"
    classic = _("The table allows %(critical)s at α = 0.20. It decides nothing: it passes most poor fits.")
    return [
        Line([_("Fit (Anderson-Darling)"), p_value, fits]),
        Line(
            [
                "Kolmogorov-Smirnov",
                f"D = {formats.fixed(fit.ks.statistic, 4)}",
                classic % {"critical": formats.fixed(fit.ks.critical, 3)},
            ]
        ),
    ]
