"""An optional line for each request. No line of the log holds the secret of a link."""

import logging
import time
from urllib.parse import quote

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve
from django.utils.functional import SimpleLazyObject

from core.middleware.ids import Handler

logger = logging.getLogger("access")

HIDDEN = "***"
# Any other text in a route is hidden, so that a new kind of link is safe without being listed.
PUBLIC_ARGUMENTS = ("kind", "name", "slug", "status")


def log_access(get_response: Handler) -> Handler:
    if not settings.ACCESS_LOG:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        began = time.monotonic()
        response = get_response(request)
        logger.info(
            "%s %s %s %s %s %.0f ms",
            request.META.get("REMOTE_ADDR") or "-",
            _user_name(request),
            request.method,
            # With no query, where `next` may repeat a link.
            public_path(request),
            response.status_code,
            1000 * (time.monotonic() - began),
        )
        return response

    return middleware


def public_path(request: HttpRequest) -> str:
    segments = request.path_info.split("/")
    try:
        arguments = resolve(request.path_info).kwargs
    except Resolver404:
        # It may be a link that was copied badly.
        shown = segments[:2] + [HIDDEN] * bool(segments[2:])
    else:
        texts = [
            value
            for name, value in arguments.items()
            if isinstance(value, str) and name not in PUBLIC_ARGUMENTS
        ]
        shown = [HIDDEN if any(text in segment for text in texts) else segment for segment in segments]
    return quote("/".join(shown), safe="/*")


def _user_name(request: HttpRequest) -> str:
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        # Only if it was already read: the database may be away.
        user = getattr(request, "_cached_user", None)
    return getattr(user, "username", "") or "-"


class HideLinkSecrets(logging.Filter):
    """Django names the path of a request that fails."""

    def filter(self, record: logging.LogRecord) -> bool:
        request = getattr(record, "request", None)
        if isinstance(request, HttpRequest) and isinstance(record.args, tuple):
            # As Django has escaped it.
            path = request.path.encode("unicode_escape").decode()
            record.args = tuple(public_path(request) if value == path else value for value in record.args)
        return True
