from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from core.access.pages import Request, current_site


def home(request: Request) -> HttpResponse:
    return redirect(current_site(request) or "sites")


def menu(request: Request) -> HttpResponse:
    return render(request, "ui/menu.html")


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "database unreachable"}, status=503)
    return JsonResponse({"status": "ok"})


def problem_page(request: HttpRequest, title: str, message: object, status: int) -> HttpResponse:
    return render(request, "ui/problem.html", {"title": title, "message": message}, status=status)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("Nothing was saved. Go back, copy what you typed, reload the page and send it again.")
    return problem_page(request, _("This form has expired"), message, 403)
