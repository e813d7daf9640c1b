from typing import Any

from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render

from analytics import documents
from analytics.historical_file import historical_file
from analytics.records import report_of
from analytics.selectors import computed_indicators, freshness_of
from analytics.services import shown_indicators
from analytics.views.freshness import polled
from assets.models import Asset
from assets.pages import asset_frame, open_asset
from core.access.pages import Request
from core.access.roles import Right

LINES_A_PAGE = 100


def _context(request: Request, asset: Asset) -> dict[str, Any]:
    indicators = shown_indicators(asset)
    return asset_frame(request, asset) | {
        "indicators": indicators,
        "report": report_of(asset, indicators, request.GET.get("by")),
        "freshness": freshness_of(Asset.objects.filter(pk=asset.pk)),
    }


def study(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_STUDIES)
    if request.htmx:
        return polled(request, Asset.objects.filter(pk=pk))
    parts = (
        computed_indicators()
        .filter(asset__parent=asset, failures__gt=0)
        .order_by(F("downtime").desc(nulls_last=True))
    )
    return render(request, "analytics/study.html", _context(request, asset) | {"parts": parts[:12]})


def history(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_STUDIES)
    if request.htmx:
        return polled(request, Asset.objects.filter(pk=pk))
    context = _context(request, asset)
    file = historical_file(asset, context["report"].study)
    page = Paginator(file.interventions, LINES_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "analytics/history.html", context | {"file": file, "page": page})


def study_pdf(request: Request, pk: int) -> HttpResponse:
    return documents.study_pdf(open_asset(request, pk, Right.VIEW_STUDIES), request.GET.get("by"))


def history_pdf(request: Request, pk: int) -> HttpResponse:
    return documents.history_pdf(open_asset(request, pk, Right.VIEW_STUDIES))
