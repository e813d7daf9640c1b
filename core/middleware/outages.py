"""A request that fails is told the real cause: the disk, the database, or what it asked."""

import logging
import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from core.causes import causes_of
from core.database.outages import is_outage
from core.database.refusals import is_too_large
from core.disk.errors import is_disk_full

logger = logging.getLogger(__name__)


def server_error(request: HttpRequest) -> HttpResponse:
    return _explained(request, sys.exception()) or defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django also comes here when it cannot save a session, whatever the cause."""
    return _explained(request, exception) or defaults.bad_request(request, exception)


def disk_full(request: HttpRequest) -> HttpResponse:
    message = _(
        "The server's disk is full, so this was not saved. Tell its administrator, and send it again later."
    )
    return refusal(request, _("The disk is full"), message, 507)


def refusal(request: HttpRequest, title: str, message: str, status: int) -> HttpResponse:
    """It needs no database."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    page = render_to_string("ui/problem.html", {"title": title, "message": message})
    return HttpResponse(page, status=status)


def _explained(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    if is_disk_full(error):
        return disk_full(request)
    if is_too_large(error):
        logger.warning("A query was refused for its size: %r", error)
        message = _("The search or the selection is too long. Shorten it, and try again.")
        return refusal(request, _("This is too large"), message, 400)
    if any(map(is_outage, causes_of(error))):
        return _database_away(request)
    return None


def _database_away(request: HttpRequest) -> HttpResponse:
    message = _("The database is not answering. Try again in a moment.")
    headers = {"Retry-After": "10"}
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=503, headers=headers)
    return HttpResponse(message, "text/plain; charset=utf-8", 503, headers=headers)
