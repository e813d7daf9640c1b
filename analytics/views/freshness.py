from django.http import HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from analytics.indicators.selectors import Freshness
from core.access.pages import Request


def polled(request: Request, freshness: Freshness) -> HttpResponse:
    """A page that awaits newer figures asks again, and reloads once they are there."""
    if not freshness.newer_coming:
        return HttpResponseClientRefresh()
    return render(request, "analytics/freshness.html", {"freshness": freshness})
