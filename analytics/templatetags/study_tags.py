from collections.abc import Iterable
from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from analytics.dashboard.first_steps import first_steps
from analytics.decisions.improvements import improvements_of
from analytics.decisions.review import contradiction_in_words
from analytics.documents import records_grid
from analytics.indicators.recompute import shown_indicators
from analytics.indicators.reports import report_of
from analytics.indicators.selectors import Freshness, freshness_of
from analytics.models import Exclusion, Indicators, PlanBasis
from analytics.recommendations.of_asset import FamilyAnswer
from analytics.report.advice import short_verdict_of
from assets.models import Asset
from core.access.roles import Right
from core.ui.navigation import Link, MenuEntry, links_for
from failures.models import Failure
from workorders.models import Plan

register = template.Library()
register.filter(contradiction_in_words)
register.filter(records_grid)
register.simple_tag(improvements_of)
register.simple_tag(first_steps)
TABS = [
    MenuEntry(1, _("Each asset"), "", "indicators", Right.VIEW_STUDIES),
    MenuEntry(2, _("Any population"), "", "study", Right.VIEW_STUDIES),
    MenuEntry(3, _("Compare"), "", "study-compare", Right.VIEW_STUDIES),
    MenuEntry(4, _("FMECA"), "", "fmeca", Right.VIEW_STUDIES),
    MenuEntry(5, _("Frozen studies"), "", "frozen-studies", Right.VIEW_STUDIES),
    MenuEntry(6, _("Calculator"), "", "study-calculator", Right.VIEW_STUDIES),
    MenuEntry(7, _("Preventive coverage"), "", "coverage", Right.VIEW_STUDIES),
    MenuEntry(8, _("Suggested families"), "", "family-suggestions", Right.EDIT_ASSETS),
]


@register.simple_tag(takes_context=True)
def study_tabs(context: Any) -> list[Link]:
    site_id = context["current_site"].pk
    return links_for(context.request, TABS, site_id, site_id)


@register.simple_tag
def summary_of(asset: Asset) -> dict[str, Any]:
    indicators = shown_indicators(asset)
    return {"indicators": indicators, "report": indicators and report_of(asset, indicators)}


@register.simple_tag
def family_answer(asset: Asset) -> FamilyAnswer:
    return FamilyAnswer(asset)


@register.simple_tag
def freshness_of_rows(rows: Iterable[Indicators]) -> Freshness:
    return freshness_of(Asset.objects.filter(pk__in=[row.pk for row in rows]))


@register.filter
def short_verdict(study: Indicators) -> str:
    return short_verdict_of(study.verdict, lives=study.counted_stoppages or 0, highest_beta=study.beta_high)


@register.filter
def basis(plan: Plan) -> PlanBasis | None:
    return (
        PlanBasis.objects.filter(plan=plan)
        .select_related("study", "applied_by")
        .defer("study__study", "study__records")
        .first()
    )


@register.filter
def exclusion(failure: Failure) -> Exclusion | None:
    return Exclusion.objects.filter(failure=failure).first()
