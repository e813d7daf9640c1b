from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from core.api.views import RecordRoute
from core.documents.models import Document
from core.documents.views import find_document
from core.pdf.responses import pdf_response
from core.records import Conflict

PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
PDF_OR_LATER = {**PDF, (202, "application/json"): OpenApiTypes.OBJECT}


def pdf_or_location(made: bytes | Document, name: str, suffix: str = "pdf") -> HttpResponse:
    if not isinstance(made, Document):
        return pdf_response(made, name, suffix)
    headers = {"Location": reverse("api-document", args=[made.pk]), "Retry-After": "2"}
    return Response({"id": made.pk, "percent": made.percent}, status.HTTP_202_ACCEPTED, headers=headers)


class DocumentPdf(RecordRoute):
    @extend_schema(responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """202 while it is being made, and then the PDF, for a week."""
        document = find_document(self.user, pk)
        if document.ended_at and not document.size:
            raise Conflict(
                _("It could not be made, and the server's log says why. Ask for it again, or for less of it.")
            )
        return pdf_or_location(
            bytes(document.content) if document.content else document, document.name, document.suffix
        )
