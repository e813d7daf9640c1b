from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.cache import never_cache

from core.access.pages import Request
from workorders import feeds
from workorders.models import Feed


@never_cache
def manage(request: Request) -> HttpResponse:
    address = feeds.renew_feed(request.user) if "renew" in request.POST else None
    if "revoke" in request.POST:
        feeds.revoke_feed(request.user)
    return render(
        request,
        "workorders/feed.html",
        {"address": address, "feed": Feed.objects.filter(user=request.user).first()},
    )


@login_not_required
@never_cache
def calendar(request: HttpRequest, secret: str) -> HttpResponse:
    user = feeds.owner_of(secret)
    if user is None or (user.is_demo and not settings.DEMO):
        raise Http404
    with translation.override(user.mail_language):
        return HttpResponse(feeds.calendar_of(user), "text/calendar; charset=utf-8")
