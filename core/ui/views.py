from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from core.access.pages import Request, current_site, open_site
from core.access.roles import Right
from core.disk import space
from core.disk.errors import has_room_to_write
from core.ui.navigation import TODAY_PANELS


def home(request: Request) -> HttpResponse:
    return redirect(current_site(request) or "sites")


def today(request: Request, site_id: int) -> HttpResponse:
    open_site(request, site_id, Right.RECORD_FAILURES)
    return render(request, "ui/today.html", {"panels": [panel for _place, panel in sorted(TODAY_PANELS)]})


def menu(request: Request) -> HttpResponse:
    return render(request, "ui/menu.html")


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    if not has_room_to_write():
        return JsonResponse({"status": "disk full"}, status=503)
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "database unreachable"}, status=503)
    if space.is_low():
        return JsonResponse({"status": "ok", "warning": "disk nearly full"})
    return JsonResponse({"status": "ok"})


def problem_page(request: HttpRequest, title: str, message: object, status: int) -> HttpResponse:
    return render(request, "ui/problem.html", {"title": title, "message": message}, status=status)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("Nothing was saved. Copy what you typed in the form, reload its page and send it again.")
    return problem_page(request, _("This form has expired"), message, 403)
