from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from analytics import documents
from analytics.historical_file.export import history_export
from analytics.historical_file.interventions import historical_file, study_over
from analytics.indicators.recompute import shown_indicators
from analytics.indicators.reports import report_of
from analytics.indicators.selection import DateRange, SpanForm
from analytics.indicators.selectors import computed_indicators, freshness_of
from analytics.recommendations.recompute import refresh_if_small
from analytics.views.freshness import polled
from assets.models import Asset
from assets.pages import asset_frame, open_asset
from core.access.pages import Request
from core.access.roles import Right
from core.documents.views import download_or_wait
from core.ui.lists import export_name, exported
from workorders.models import Plan

LINES_A_PAGE = 100
AWAITED = "analytics/awaited.html"


def _context(request: Request, asset: Asset, span: DateRange) -> dict[str, Any]:
    indicators = shown_indicators(asset)
    context = asset_frame(request, asset) | {"freshness": freshness_of(Asset.objects.filter(pk=asset.pk))}
    if indicators:
        study = study_over(asset, span) if span else None
        context |= {
            "indicators": indicators,
            "source": indicators,
            "report": report_of(asset, indicators, request.GET.get("by"), study),
        }
    return context


def study(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_STUDIES)
    if request.htmx:
        return polled(request, freshness_of(Asset.objects.filter(pk=pk)))
    refresh_if_small(asset.site)
    context = _context(request, asset, DateRange())
    parts = (
        computed_indicators()
        .filter(asset__parent=asset, failures__gt=0)
        .order_by(F("downtime").desc(nulls_last=True))
    )
    options_url = reverse("study", args=[asset.site_id], query={"asset": pk, "edit": 1})
    context |= {"parts": parts[:12], "options_url": options_url}
    if report := context.get("report"):
        query = {"asset": pk, "by": report.ranked_by}
        context["coverage_url"] = reverse("coverage", args=[asset.site_id], query=query)
    applied = Plan.objects.filter(asset=asset, renews=True, is_active=True, basis__isnull=False)
    context["applied_plan"] = applied.first()
    return render(request, "analytics/study.html" if "report" in context else AWAITED, context)


def history(request: Request, pk: int) -> HttpResponseBase:
    asset = open_asset(request, pk, Right.VIEW_STUDIES)
    if request.htmx:
        return polled(request, freshness_of(Asset.objects.filter(pk=pk)))
    form = SpanForm(request.GET)
    span = DateRange(**form.cleaned_data) if form.is_valid() else DateRange()
    context = _context(request, asset, span)
    if "report" not in context:
        return render(request, AWAITED, context)
    file = historical_file(asset, context["report"].study, span)
    if name := export_name(request, asset.code):
        return exported(file.interventions, history_export(file), name)
    page = Paginator(file.interventions, LINES_A_PAGE).get_page(request.GET.get("page"))
    return render(
        request, "analytics/history.html", context | {"file": file, "page": page, "form": form, "span": span}
    )


def study_pdf(request: Request, pk: int) -> HttpResponse:
    return documents.study_pdf(open_asset(request, pk, Right.VIEW_STUDIES), request.GET.get("by"))


def history_pdf(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_STUDIES)
    try:
        return download_or_wait(*documents.history_document(request.user, asset, request.GET))
    except ValidationError:
        return redirect(reverse("asset-history", args=[pk], query=request.GET))
