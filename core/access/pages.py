"""How a page enters a site: through the scope rule, then in that site's time zone."""

from django.contrib.sessions.backends.base import SessionBase
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django_htmx.middleware import HtmxDetails

from core.access import scope
from core.access.models import Site, User
from core.access.roles import Right
from core.access.scope import Record


class Request(HttpRequest):
    """What a page receives once the middleware has let a signed-in person through."""

    user: User
    session: SessionBase
    htmx: HtmxDetails
    site: Site  # type: ignore[assignment]


def open_record(
    request: Request, records: QuerySet[Record], pk: object, right: Right, *, remember: bool = True
) -> Record:
    record = scope.find(request.user, records, pk, right)
    request.site = scope.site_of(record)
    timezone.activate(request.site.zone)
    if remember and request.session.get("site") != request.site.pk:
        request.session["site"] = request.site.pk
    return record


def open_site(request: Request, pk: int, right: Right, *, remember: bool = True) -> Site:
    return open_record(request, Site.objects.all(), pk, right, remember=remember)


def asked_record(request: Request, records: QuerySet[Record], parameter: str) -> Record | None:
    """The record of the page's site that the address names."""
    pk = request.GET.get(parameter, "")
    return records.filter(site=request.site, pk=int(pk[:18])).first() if pk.isdecimal() else None


def current_site(request: Request) -> Site | None:
    """That of the page, or else the last one visited."""
    if hasattr(request, "site"):
        return request.site
    sites = scope.scoped(request.user, Site.objects.all())
    return (
        sites.filter(pk=request.session.get("site", 0)).first() or sites.order_by("is_closed", "pk").first()
    )
