"""A site's first dashboard, from its failures and its stored indicators."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from django.db.models import F, Max, Min, Q, Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.causes import named, stored_cause
from analytics.models import Indicators
from analytics.records import failures_link
from analytics.report import figures
from analytics.report.bathtub import bathtub_section
from analytics.report.blocks import Figure, Section
from analytics.report.ranking import measures_of, pareto_section
from analytics.report.whole_file import total_figures
from analytics.selectors import computed_indicators
from analytics.stats.bathtub import age_bands
from analytics.stats.fitting import FitOptions
from analytics.stats.samples import Batch
from analytics.stats.weibull import fit
from analytics.storage import pooled_sample
from analytics.study.pareto import Measure, Tally, chosen_measure, total_of
from analytics.study.results import Mean
from core.access.models import Site
from core.text import name_key
from failures.models import Failure

TALLY = {"failures": Sum("count"), "hours": Sum("downtime"), "amount": Sum("cost")}


def _tally(label: str | None, row: dict[str, float | None]) -> Tally:
    amount = None if row["amount"] is None else float(row["amount"])
    return Tally(label, int(row["failures"] or 0), row["hours"], amount)


@dataclass
class Dashboard:
    site: Site
    asked_measure: str | None = None

    def __post_init__(self) -> None:
        self.failures = Failure.objects.standing().filter(site=self.site).order_by()
        self.units = computed_indicators().filter(site=self.site, is_unit=True)

    @cached_property
    def span(self) -> dict[str, object]:
        return self.failures.aggregate(first=Min("failed_at"), last=Max("failed_at"))

    @cached_property
    def open_failures(self) -> list[Failure]:
        return list(self.failures.filter(is_open=True).select_related("asset").order_by("failed_at")[:10])

    @cached_property
    def is_simulated(self) -> bool:
        return self.failures.filter(is_simulated=True).exists()

    @cached_property
    def _by_asset(self) -> dict[int, Tally]:
        rows = list(
            self.failures.values("asset", "asset__name", "asset__code").annotate(**TALLY).order_by("asset")
        )
        uses = Counter(name_key(row["asset__name"]) for row in rows)

        def label(name: str, code: str) -> str:
            return name if uses[name_key(name)] == 1 else f"{name} ({code})"

        return {row["asset"]: _tally(label(row["asset__name"], row["asset__code"]), row) for row in rows}

    @cached_property
    def total(self) -> Tally:
        return total_of(list(self._by_asset.values()))

    @property
    def measures(self) -> dict[str, object]:
        return measures_of(self.total)

    @property
    def measure(self) -> Measure:
        return chosen_measure(self.total, self.asked_measure)

    @cached_property
    def figures(self) -> list[Figure]:
        sums = self.units.aggregate(
            up=Sum("uptime"),
            counted=Sum("counted_stoppages"),
            repaired=Sum("repairs"),
            repair_hours=Sum(F("mttr") * F("repairs")),
            seen_up=Sum("uptime", filter=Q(observed_availability__isnull=False)),
            seen_down=Sum("downtime", filter=Q(observed_availability__isnull=False)),
        )
        repair = Mean(sums["repair_hours"] / sums["repaired"], sums["repaired"]) if sums["repaired"] else None
        counts, downtime, cost = total_figures(
            self.total, self.site.currency, reverse("failures", args=[self.site.pk])
        )
        return [
            figures.observed_availability_figure(sums["seen_up"], sums["seen_down"]),
            figures.mtbf_figure(sums["up"], sums["counted"], "h", FitOptions.confidence),
            figures.repair_figure(repair),
            counts,
            *([replace(downtime, note=_("Restored failures, each in full"))] if downtime.known else []),
            *([cost] if cost.known else []),
        ]

    @cached_property
    def sections(self) -> list[Section]:
        studies = {tally.label: reverse("asset-study", args=[pk]) for pk, tally in self._by_asset.items()}
        rows = self.failures.values("cause_type", "cause").annotate(**TALLY)
        causes = named(_tally(stored_cause(row["cause_type"], row["cause"]) or None, row) for row in rows)
        currency, measure = self.site.currency, self.measure
        sections = [
            pareto_section(
                "asset", list(self._by_asset.values()), measure, currency, lambda _by, name: studies[name]
            )
        ]
        if causes and len(self._by_asset) == 1:
            sections = []
        if causes:
            sections.append(pareto_section("cause", causes, measure, currency, failures_link(self.site)))
        return [*sections, self._bathtub()]

    def _bathtub(self) -> Section:
        lives = list(self.units.filter(unit="h").exclude(lives="[]").values_list("lives", flat=True))
        sample = pooled_sample(lives)
        law = fit(Batch.of([sample]))[0] if sample.has_estimate else None
        caution = _(
            "It pools the lives of %(count)s assets: a mix of weak and sound ones can look like early life."
        )
        bands = age_bands(sample, FitOptions.confidence)
        return bathtub_section(
            bands, law, "h", FitOptions.confidence, caution % {"count": len(lives)} if len(lives) > 1 else ""
        )

    @cached_property
    def telling_studies(self) -> list[Indicators]:
        """The assets whose verdict calls for a decision, those that lose most time first."""
        verdicts = ("worsening", "wear_out", "early_failures", "poor_fit")
        found = computed_indicators().filter(site=self.site, verdict__in=verdicts, asset__retired_at=None)
        return list(found.order_by(F("downtime").desc(nulls_last=True))[:6])
