"""Services refuse with Django's exceptions. The API answers with the status and the cause."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView, exception_handler

from core.pdf.render import PdfUnavailable
from core.records import Conflict
from core.spreadsheets.problems import TableError


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ValidationError):
        fields = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        return Response(
            {"non_field_errors" if name == NON_FIELD_ERRORS else name: text for name, text in fields.items()},
            status.HTTP_409_CONFLICT if isinstance(error, Conflict) else status.HTTP_400_BAD_REQUEST,
        )
    if isinstance(error, TableError):
        return Response({"file": [error.message], "option": error.option}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, PdfUnavailable):
        return Response({"detail": str(error)}, status.HTTP_503_SERVICE_UNAVAILABLE)
    return exception_handler(error, context)


@extend_schema(exclude=True)
class UnknownRoute(APIView):
    """A script should get JSON here too, and not a page."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise exceptions.NotFound(_("There is no such route. /api/schema/ lists them."))
