import logging
import tempfile

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.attachments.checking import MOST_MEGABYTES
from core.attachments.fields import MOST_FILES
from core.formats import number
from core.middleware.bodies import PROBLEM, BodyProblem, largest_body
from core.middleware.ids import Handler
from core.middleware.outages import disk_full, refusal
from core.spreadsheets.limits import MAX_BYTES, MEGABYTE

logger = logging.getLogger(__name__)

WITH_FILES = max(MOST_FILES * MOST_MEGABYTES * MEGABYTE, MAX_BYTES) + 5 * MEGABYTE


def refuse_large_bodies(get_response: Handler) -> Handler:
    """Before any of it is parsed. Django's own limit covers neither files nor the API's JSON."""

    def middleware(request: HttpRequest) -> HttpResponse:
        limit = largest_body(request.content_type or "")
        size = str(request.META.get("CONTENT_LENGTH", ""))
        if not size.isdecimal() or int(size[:18]) <= limit:
            return get_response(request)
        message = _("Nothing was saved: what was sent is larger than the limit of %(limit)s MB.")
        message %= {"limit": number(limit / MEGABYTE, 4)}
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": message}, status=413)
        return render(
            request, "ui/refusal.html", {"title": _("This is too large"), "message": message}, status=413
        )

    return middleware


def refuse_partial_bodies(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        problem = request.META.get(PROBLEM)
        if problem is BodyProblem.NO_ROOM:
            logger.error("A request was refused: there is no room for it in %s", tempfile.gettempdir())
            return disk_full(request)
        if problem is BodyProblem.INCOMPLETE:
            message = _("Nothing was saved: only part of what was sent arrived. Send it again.")
            return refusal(request, _("This arrived incomplete"), message, 400)
        return get_response(request)

    return middleware
