from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views.decorators.cache import cache_control

from core.ui.static_files import has_qr_decoder


@login_not_required
@cache_control(no_cache=True)
def scan(request: HttpRequest) -> HttpResponse:
    """Drawn without the request: phones keep it for offline use, so it must name nobody."""
    context = {"base_url": settings.BASE_URL, "has_decoder": has_qr_decoder()}
    return HttpResponse(render_to_string("ui/scan.html", context))
