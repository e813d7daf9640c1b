from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.attachments.checking import MOST_MEGABYTES
from core.attachments.fields import MOST_FILES
from core.formats import number
from core.middleware.ids import Handler
from core.spreadsheets.limits import MAX_BYTES, MEGABYTE

WITH_FILES = max(MOST_FILES * MOST_MEGABYTES * MEGABYTE, MAX_BYTES) + 5 * MEGABYTE


def refuse_large_bodies(get_response: Handler) -> Handler:
    """Before any of it is parsed. Django's own limit covers neither files nor the API's JSON."""

    def middleware(request: HttpRequest) -> HttpResponse:
        has_files = request.content_type == "multipart/form-data"
        limit = WITH_FILES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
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
