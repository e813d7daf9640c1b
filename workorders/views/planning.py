from datetime import date, timedelta

from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, open_site
from core.access.roles import Right
from core.ui.forms import refusals_as_messages
from core.ui.lists import export_name, exported
from workorders.filters import OrderFilters
from workorders.models import WorkRequest
from workorders.models.orders import UNFINISHED, Status
from workorders.planning import WEEK, calendar_days, loads, monday_of
from workorders.scheduling.recurrence import Interval
from workorders.selectors import listed_orders
from workorders.services.instructions import workers_of
from workorders.services.orders import update_order
from workorders.tables import LOAD_EXPORT
from workorders.views.orders import open_order

CARDS_A_COLUMN = 25
LOAD_WEEKS = 6


def board(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_WORK)
    filters = OrderFilters(request.GET, listed_orders(site), request=request)
    del filters.filters["status"]
    orders = filters.qs
    columns = [
        {
            "status": status,
            "count": (found := orders.filter(status=status)).count(),
            "orders": found.by_priority()[:CARDS_A_COLUMN],
        }
        for status in (*UNFINISHED, Status.DONE)
    ]
    context = {
        "filters": filters.form,
        "columns": columns,
        "overdue": orders.overdue(site.now().date()).count(),
        "undecided": WorkRequest.objects.filter(site=site, status=WorkRequest.Status.NEW).count(),
    }
    return render(request, "workorders/board.html", context)


def _asked_day(request: Request) -> date:
    try:
        day = date.fromisoformat(request.GET.get("date", ""))
    except ValueError:
        return timezone.localdate()
    return day if 1900 < day.year < 2200 else timezone.localdate()


def calendar(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_WORK)
    day = _asked_day(request)
    is_week = request.GET.get("view") == "week"
    people = workers_of(site.pk)
    step, first = (
        (Interval(1, "week"), monday_of(day)) if is_week else (Interval(1, "month"), day.replace(day=1))
    )
    person = next((user for user in people if str(user.pk) == request.GET.get("assignee")), None)
    last = monday_of(step.after(first) - timedelta(days=1)) + timedelta(days=6)
    days, is_cut_short = calendar_days(site, monday_of(first), last, person)
    context = {
        "days": days,
        "is_cut_short": is_cut_short,
        "is_week": is_week,
        "first": first,
        "previous": step.after(first, -1).isoformat(),
        "following": step.after(first).isoformat(),
        "today": timezone.localdate(),
        "people": people,
        "person": person,
    }
    return render(request, "workorders/calendar.html", context)


@require_POST
def reschedule(request: Request, pk: int) -> HttpResponse:
    order = open_order(request, pk, Right.PLAN_WORK)
    back = request.POST.get("next", "")
    with refusals_as_messages(request):
        update_order(
            request.user, order, planned_start=forms.DateField().clean(request.POST.get("planned_start"))
        )
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else order)


def load(request: Request, site_id: int) -> HttpResponseBase:
    site = open_site(request, site_id, Right.VIEW_WORK)
    mondays = [monday_of(timezone.localdate()) + n * WEEK for n in range(LOAD_WEEKS)]
    rows = [(person, list(zip(mondays, weeks, strict=True))) for person, weeks in loads(site, mondays)]
    if name := export_name(request, _("Load")):
        return exported(((person, *week) for person, weeks in rows for week in weeks), LOAD_EXPORT, name)
    return render(request, "workorders/load.html", {"mondays": mondays, "rows": rows})
