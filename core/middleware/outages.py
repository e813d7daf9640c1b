"""While the database is away, a request is told so, and to try again."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views import defaults

from core.database.outages import is_outage


def server_error(request: HttpRequest) -> HttpResponse:
    if not is_outage(sys.exception()):
        return defaults.server_error(request)
    message = _("The database is not answering. Try again in a moment.")
    headers = {"Retry-After": "10"}
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=503, headers=headers)
    return HttpResponse(message, "text/plain; charset=utf-8", 503, headers=headers)
