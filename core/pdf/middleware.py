from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from core.pdf.render import PdfUnavailable
from core.ui.views import problem_page


class ExplainMissingPango(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, PdfUnavailable):
            return problem_page(request, _("PDFs are not available yet"), error, 503)
        return None
