from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from analytics.selectors import freshness_of
from assets.models import Asset
from core.access.pages import Request


def polled(request: Request, assets: QuerySet[Asset]) -> HttpResponse:
    """A page that awaits newer figures asks again, and reloads once they are there."""
    freshness = freshness_of(assets)
    if not freshness.newer_coming:
        return HttpResponseClientRefresh()
    return render(request, "analytics/freshness.html", {"freshness": freshness})
