"""The report on a file: its totals and rankings, how it was read, then its assets."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from analytics.report.advice import short_verdict
from analytics.report.blocks import Figure, Grid, GridLine, Section
from analytics.report.figures import unknown
from analytics.report.ranking import pareto_section
from analytics.report.recommendations import LineReport, pool_cells, pool_headers, totals_in_words
from analytics.report.sections import Report
from analytics.study.files import FileStudy
from analytics.study.outlook import USUAL_DAYS
from analytics.study.pareto import Tally
from analytics.study.results import Study
from core import formats
from core.spreadsheets.hints import finding_with_flag
from core.spreadsheets.problems import Finding
from core.spreadsheets.table import row_label
from failures.reading.vocabulary import FIELDS

MOST_DETAILED = 5
MOST_LISTED = 200
MOST_FINDINGS = 40
MOST_RECOMMENDATIONS = 8


def total_figures(total: Tally, currency: str = "", url: str = "") -> list[Figure]:
    values = (
        (_("Failures"), total.failures, formats.number(total.failures)),
        (_("Downtime"), total.downtime, formats.hours(total.downtime)),
        (_("Cost"), total.cost, formats.money(total.cost, currency)),
    )
    return [
        unknown(label, _("Not recorded")) if raw is None else Figure(label, shown, url=url)
        for label, raw, shown in values
    ]


def coding_advice(result: FileStudy, *, cite_flags: bool) -> list[Finding]:
    if not result.lacks_components:
        return []
    message = _("Most failures have text but no component, and a machine seldom wears as a whole.")
    way = _("Once the file is imported, a few minutes of answers will code them.")
    if cite_flags:
        way = _(
            "To find their components, run cmms classify on this file with --out, and answer its questions."
        )
    return [Finding("uncoded_text", None, f"{message} {way}")]


@dataclass
class FileReport:
    result: FileStudy
    # Whether findings cite the command's flags; a page has a form instead.
    cite_flags: bool = False
    days: int = USUAL_DAYS

    @property
    def is_single(self) -> bool:
        return len(self.result.studies) == 1

    @property
    def figures(self) -> list[Figure]:
        return [
            Figure(_("Assets"), formats.number(len(self.result.studies))),
            *total_figures(self.result.total),
        ]

    @cached_property
    def ranked_studies(self) -> list[Study]:
        return sorted(
            self.result.studies, key=lambda study: -(getattr(study.total, self.result.measure) or 0)
        )

    @cached_property
    def reports(self) -> list[Report]:
        """In full, the assets that weigh most among those with lives to study."""
        studies = [study for study in self.ranked_studies if study.lives or self.is_single]
        return [
            Report(study, self.result.measure, record=self._row, days=self.days)
            for study in studies[:MOST_DETAILED]
        ]

    def _row(self, source: int) -> tuple[str, str]:
        return _("Row %(row)s") % {"row": row_label(source, self.result.file.joined)}, ""

    def _in_words(self, finding: Finding) -> str:
        return finding_with_flag(finding) if self.cite_flags else finding.message

    @property
    def questions(self) -> list[str]:
        """They come before the figures, which depend on their answers."""
        questions = [finding for finding in self.result.file.findings if finding.is_question]
        if self.cite_flags:
            questions += coding_advice(self.result, cite_flags=True)
        return list(map(self._in_words, questions))

    @cached_property
    def recommendations(self) -> list[LineReport]:
        return [LineReport(line) for line in self.result.lines[:MOST_RECOMMENDATIONS]]

    @property
    def recommendations_lead(self) -> str:
        lines = self.result.lines
        totals = totals_in_words([(line.yearly_unit, line.yearly_amount) for line in lines], "")
        sentences = (
            [_("At stake in a year: %(total)s") % {"total": " + ".join(totals)} + "."] if totals else []
        )
        if len(lines) > MOST_RECOMMENDATIONS:
            counts = {"shown": MOST_RECOMMENDATIONS, "total": len(lines)}
            sentences.append(_("%(shown)s lines are shown out of %(total)s.") % counts)
        is_assumed = any(line.curve and not line.prices.is_ratio_known for line in lines)
        if is_assumed and self.cite_flags:
            sentences.append(_("To give the costs, use --cost-preventive and --cost-failure."))
        return " ".join(sentences)

    def _pools(self) -> list[Section]:
        pools = [(family.name, pool) for family in self.result.families for pool in family.pools if pool.beta]
        lines = [GridLine(pool_cells(name or formats.BLANK, pool)) for name, pool in pools[:MOST_LISTED]]
        grid = Grid(pool_headers(), lines, (0, 1), len(pools))
        return [Section("pools", _("Each component, across its family"), grid=grid)] if pools else []

    @cached_property
    def overview(self) -> list[Section]:
        if self.is_single:
            return []
        paretos = [
            pareto_section(dimension, tallies, self.result.measure)
            for dimension, tallies in self.result.tallies.items()
            if tallies
        ]
        return [*paretos, *self._pools(), self._assets()] if self.reports else paretos

    def _assets(self) -> Section:
        lines = [
            GridLine(
                [
                    study.name,
                    formats.number(study.total.failures),
                    formats.quantity(study.mtbf, study.unit),
                    formats.hours(study.mttr),
                    formats.availability(study.observed_availability),
                    formats.fixed(study.fit.law.beta, 2) if study.fit else formats.BLANK,
                    short_verdict(study),
                ]
            )
            for study in self.ranked_studies[:MOST_LISTED]
        ]
        headers = [_("Asset"), _("Failures"), _("MTBF"), _("MTTR"), _("Availability"), "β", _("Verdict")]
        grid = Grid(headers, lines, (0, 6), len(self.ranked_studies))
        lead = ""
        if len(self.reports) < len(self.ranked_studies):
            lead = _("Only the assets that weigh most are detailed below. Filter the rows to study another.")
        return Section("assets", _("Assets"), lead, grid=grid)

    @cached_property
    def reading(self) -> Section:
        file = self.result.file
        counts = _("Rows read: %(read)s. Used: %(used)s. Skipped: %(skipped)s. Rejected: %(rejected)s.")
        columns = ", ".join(f"{FIELDS[field].label} ← {name}" for field, name in file.columns.items())
        lead = counts % {name: formats.number(count) for name, count in vars(file.rows).items()}
        findings = [finding for finding in file.findings_by_importance if not finding.is_question]
        if not self.cite_flags:
            findings = coding_advice(self.result, cite_flags=False) + findings
        lines = [
            GridLine([finding.place or formats.BLANK, self._in_words(finding)])
            for finding in findings[:MOST_FINDINGS]
        ]
        grid = Grid([_("Row"), _("Finding")], lines, (0, 1), len(findings), is_narrow=True) if lines else None
        lead += " " + _("Columns: %(columns)s.") % {"columns": columns}
        return Section("reading", _("How the file was read"), lead, grid=grid)
