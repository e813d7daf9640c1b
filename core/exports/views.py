from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request as ApiRequest

from core.access.models import Site
from core.access.pages import Request, open_site
from core.api.views import RecordRoute
from core.documents.api import pdf_or_location
from core.documents.views import download_or_wait
from core.exports.workbook import WORKBOOK, site_workbook
from core.pdf.responses import MEDIA_TYPES


def export_site(request: Request, site_id: int) -> HttpResponse:
    return download_or_wait(*site_workbook(request.user, open_site(request, site_id, WORKBOOK.right)), "xlsx")


class SiteExport(RecordRoute):
    @extend_schema(
        responses={
            (200, MEDIA_TYPES["xlsx"]): OpenApiTypes.BINARY,
            (202, "application/json"): OpenApiTypes.OBJECT,
        }
    )
    def get(self, request: ApiRequest, pk: int) -> HttpResponse:
        """A large one answers 202, with a `Location` to poll."""
        return pdf_or_location(
            *site_workbook(self.user, self.open(Site.objects.all(), pk, WORKBOOK.right)), "xlsx"
        )
