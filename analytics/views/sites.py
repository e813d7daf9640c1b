from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from analytics.dashboard import Dashboard
from analytics.selectors import computed_indicators, freshness_of
from analytics.tables import EXPORT, IndicatorFilters, IndicatorTable
from analytics.views.freshness import polled
from assets.models import Asset
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.ui.lists import list_page


def dashboard(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    assets = Asset.objects.filter(site=site)
    if request.htmx:
        return polled(request, assets)
    context = {
        "board": Dashboard(site, request.GET.get("by")),
        "freshness": freshness_of(assets),
        "has_assets": assets.exists(),
    }
    return render(request, "analytics/dashboard.html", context)


def indicator_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    assets = Asset.objects.filter(site=site)
    if request.htmx:
        return polled(request, assets)
    rows = (
        computed_indicators()
        .filter(site=site, is_group=False)
        .order_by(F("downtime").desc(nulls_last=True), "pk")
    )
    return list_page(
        request,
        "analytics/indicators.html",
        IndicatorFilters,
        rows,
        IndicatorTable,
        EXPORT,
        _("Studies"),
        freshness=freshness_of(assets),
    )
