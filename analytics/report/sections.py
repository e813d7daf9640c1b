"""The report on one asset, section by section."""

from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.report import curves, figures, other_models
from analytics.report.advice import Advice, advice_of, short_verdict
from analytics.report.bathtub import bathtub_section
from analytics.report.blocks import Figure, Section
from analytics.report.economics import economics_section
from analytics.report.ranking import LabelLink, measures_of, pareto_section
from analytics.report.records import RecordLink, doubts_section, left_out_section, lives_section
from analytics.report.significance import tests_section
from analytics.study.outlook import USUAL_DAYS
from analytics.study.pareto import Measure, chosen_measure
from analytics.study.results import Study
from core import formats


def _file_row(source: int) -> tuple[str, str]:
    return _("Row %(row)s") % {"row": source}, ""


@dataclass
class Report:
    study: Study
    measure: str | None = None
    currency: str = ""
    record: RecordLink = _file_row
    label_link: LabelLink | None = None
    records_url: str = ""
    days: int = USUAL_DAYS

    @cached_property
    def advice(self) -> Advice:
        return advice_of(self.study)

    @property
    def short_verdict(self) -> str:
        return short_verdict(self.study)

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
        basis = _("%(failures)s, observed %(periods)s.") % {
            "failures": failures,
            "periods": " · ".join(spans),
        }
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
            pareto_section(
                dimension,
                tallies,
                self.ranked_by,
                self.currency,
                self.label_link,
                self.study.guessed.get(dimension),
            )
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
            *self.outlook,
            self.repairs,
            bathtub if study.bands else None,
            other_models.growth_section(study),
            self.tests,
            other_models.laws_section(study),
            other_models.markov_section(study),
            lives_section(study, self.record),
            left_out_section(study, self.record),
        ]
        return [*self.paretos, *self.weibull, *filter(None, optional)]

    @property
    def outlook(self) -> list[Section]:
        return other_models.outlook_sections(self.study, self.days)

    @property
    def summary(self) -> list[Section]:
        """The charts that close a historical file."""
        return [
            replace(section, grid=None) for section in [*self.weibull[:1], *self.paretos] if section.charts
        ]

    @property
    def weibull(self) -> list[Section]:
        study = self.study
        fit = self.study.fit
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
            found = _("The bounds take γ as known.")
            missing = _("The data shows no threshold, so γ is 0.")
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
        study = self.study
        mttr = self.study.mttr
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
        return tests_section(self.study)

    @cached_property
    def doubts(self) -> Section | None:
        return doubts_section(self.study, self.record)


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
