"""The recommendations that await a decision."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.indicators.selection import Fleet
from analytics.models import Decision, Recommendation
from analytics.models.recommendations import RecommendedAction
from analytics.recommendations.storage import line_of
from analytics.report.recommendations import LineReport, totals_in_words
from analytics.study.lines import YEARLY_UNITS, YearlyUnit
from core.access.models import Site

# What was applied is given this long to show its result before it can be recommended again.
APPLIED_FOR = timedelta(days=365)
MAKE_PLANS = [RecommendedAction.REPLACE, RecommendedAction.INSPECT]
# A decision about some assets says nothing of another that is named later.
ABOUT_SINGLE_ASSETS = Q(action=RecommendedAction.RETIRE) | Q(key__endswith="frequent")


def decisions_in_force(site: Site) -> QuerySet[Decision]:
    has_active_plan = Exists(
        Decision.plans.through.objects.filter(decision=OuterRef("pk"), plan__is_active=True)
    )
    is_recent = Q(
        choice=Decision.Choice.APPLIED, created_at__gt=timezone.now() - APPLIED_FOR, is_superseded=False
    )
    return Decision.objects.filter(
        Q(choice=Decision.Choice.DISMISSED)
        | Q(choice=Decision.Choice.PUT_OFF, until__gt=site.now().date())
        | (is_recent & (Q(has_active_plan) | ~Q(action__in=MAKE_PLANS))),
        site=site,
    )


def open_recommendations(fleet: Fleet) -> QuerySet[Recommendation]:
    """Those that concern an asset of the selection, the most at stake first."""
    decisions = decisions_in_force(fleet.site)
    links = Recommendation.assets.through.objects.filter(recommendation=OuterRef("pk"))
    decided = Decision.assets.through.objects.filter(
        decision__in=decisions, decision__key=OuterRef("recommendation__key"), asset=OuterRef("asset")
    )
    names_another_asset = ABOUT_SINGLE_ASSETS & Q(Exists(links.filter(~Exists(decided))))
    found = Recommendation.objects.filter(
        ~Q(key__in=decisions.values("key")) | names_another_asset, site=fleet.site
    )
    if fleet.query:
        found = found.filter(Exists(links.filter(fleet.holds("asset"))))
    return found.select_related("site", "study__family").defer("study__pools")


def sums_of_stakes(recommendations: QuerySet[Recommendation]) -> dict[YearlyUnit, float]:
    rows = recommendations.order_by("unit_rank").values_list("unit_rank").annotate(Sum("yearly_amount"))
    return {YEARLY_UNITS[rank]: amount for rank, amount in rows}


def totals_of_stakes(recommendations: QuerySet[Recommendation], currency: str) -> list[str]:
    return totals_in_words(sums_of_stakes(recommendations).items(), currency)


def decisions_of(fleet: Fleet) -> QuerySet[Decision]:
    """All that were applied, and the others while they hold."""
    in_force = decisions_in_force(fleet.site)
    found = Decision.objects.filter(Q(choice=Decision.Choice.APPLIED) | Q(pk__in=in_force), site=fleet.site)
    if fleet.query:
        links = Decision.assets.through.objects.filter(fleet.holds("asset"), decision=OuterRef("pk"))
        found = found.filter(Exists(links))
    return found.select_related("site", "author").prefetch_related("plans", "orders")


@dataclass
class Shown:
    """A stored recommendation, with its words and its one button."""

    record: Recommendation

    @cached_property
    def report(self) -> LineReport:
        return LineReport(line_of(self.record), self.record.site.currency)

    @property
    def can_be_applied(self) -> bool:
        if self.report.line.is_provisional:
            return False
        return self.record.action not in (RecommendedAction.FIX_REPEATS, RecommendedAction.RETIRE)

    @property
    def button(self) -> str:
        line = self.report.line
        if line.is_provisional:
            return _("Confirm the suggestions")
        if line.action == "replace" and line.plan_titles:
            return _("Change the plan")
        return {
            "replace": _("Make the plan"),
            "stop_plan": _("Pause the plan"),
            "inspect": _("Plan the round"),
            "investigate": _("Open an improvement order"),
            "fix_repeats": _("See the repeat visits"),
            "retire": _("Compare the costs"),
        }[line.action]

    @property
    def button_url(self) -> str:
        if self.report.line.is_provisional:
            site_id = self.record.site_id
            query = {"name": self.report.line.component, "back": reverse("recommendations", args=[site_id])}
            study = self.record.study
            query |= {"family": str(study.family_id)} if study.family_id else {"asset": str(study.asset_id)}
            return reverse("coding-confirm", args=[site_id], query=query)
        if self.record.action == RecommendedAction.RETIRE:
            return reverse("asset-study", args=[self.report.line.members[0].asset], fragment="costs")
        route = "recommendation-apply" if self.can_be_applied else "recommendation-repeats"
        return reverse(route, args=[self.record.pk])

    @property
    def only_shows(self) -> bool:
        """Whether any reader may follow its button."""
        return not (self.can_be_applied or self.report.line.is_provisional)

    @property
    def weighs_costs(self) -> bool:
        return self.record.action in (RecommendedAction.REPLACE, RecommendedAction.STOP_PLAN)

    @property
    def costs_url(self) -> str:
        query = {"component": self.record.component_id} if self.record.component_id else {}
        return reverse("pooled-study-costs", args=[self.record.study_id], query=query)

    def as_json(self, asset_id: int | None = None) -> dict[str, Any]:
        """With an asset, only its own entry is under `assets`."""
        report = self.report
        line = report.line
        members = [member for member in line.members if asset_id in (None, member.asset)]
        return {
            "id": self.record.pk,
            "action": line.action,
            "family": self.record.study.family_id,
            "component": self.record.component_id,
            "sentence": report.sentence,
            "evidence": report.evidence,
            "is_provisional": line.is_provisional,
            "yearly_amount": line.yearly_amount,
            "yearly_unit": line.yearly_unit,
            "unit": line.unit,
            "assets": [{"id": member.asset, **report.member_json(member)} for member in members],
        }


def shown(recommendations: Iterable[Recommendation]) -> list[Shown]:
    return list(map(Shown, recommendations))
