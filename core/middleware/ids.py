"""Each request has an id, which its answer and its lines of the log share."""

import logging
import re
import secrets
from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]

HEADER = "X-Request-ID"
_current = ContextVar("request_id", default="-")


def with_request_id(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        # A proxy's own id is kept, so that the two logs can be read together.
        given = request.headers.get(HEADER, "")
        token = _current.set(given if re.fullmatch(r"[A-Za-z0-9-]{8,64}", given) else secrets.token_hex(6))
        try:
            response = get_response(request)
            response[HEADER] = _current.get()
            return response
        finally:
            _current.reset(token)

    return middleware


class AddRequestId(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.request_id = _current.get()
        return True
