from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analytics.documents import fmeca_document
from analytics.fmeca.forms import FmecaLineForm, ScopeForm
from analytics.fmeca.services import correct_line, rate_line, remove_line
from analytics.fmeca.table import EXPORT, fmeca_of
from analytics.indicators.recompute import refresh_if_small
from analytics.indicators.selection import Fleet
from analytics.models import FmecaLine
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.documents.views import download_or_wait
from core.ui.forms import bound, done, form_page, refusals_on
from core.ui.lists import export_name, exported

MOST_SHOWN = 200


def _table_url(fleet: Fleet) -> str:
    return reverse("fmeca", args=[fleet.site.pk], query=fleet.query)


def table(request: Request, site_id: int) -> Any:
    form = ScopeForm(request.GET or None, site=open_site(request, site_id, Right.VIEW_STUDIES))
    if not form.is_valid():
        return render(request, "analytics/fmeca.html", {"form": form})
    fleet = form.fleet
    refresh_if_small(fleet.assets)
    rows = fmeca_of(fleet)
    if name := export_name(request, f"{_('FMECA')} {fleet.name}"):
        return exported(rows, EXPORT, name)
    context = {
        "form": form,
        "fleet": fleet,
        "rows": rows[:MOST_SHOWN],
        "total": len(rows),
        "unanswered": sum(r.is_unanswered for r in rows),
    }
    return render(request, "analytics/fmeca.html", context)


def pdf(request: Request, site_id: int) -> HttpResponse:
    form = ScopeForm(request.GET, site=open_site(request, site_id, Right.VIEW_STUDIES))
    return (
        download_or_wait(*fmeca_document(request.user, form.fleet))
        if form.is_valid()
        else redirect("fmeca", site_id)
    )


def line(request: Request, site_id: int) -> HttpResponse:
    scope = ScopeForm(request.GET, site=open_site(request, site_id, Right.PLAN_WORK))
    if not scope.is_valid():
        return redirect("fmeca", site_id)
    fleet = scope.fleet
    row = next(
        (row for row in fmeca_of(fleet) if ",".join(map(str, row.key)) == request.GET.get("key")), None
    )
    added = row.line if row and not row.failures else None
    has_sheets = bool(row and not added)
    form = FmecaLineForm(
        bound(request),
        fleet=fleet,
        has_sheets=has_sheets,
        instance=row and row.line,
        initial=row.identity if row else {},
    )
    if form.is_valid():
        with refusals_on(form):
            if added:
                correct_line(request.user, added, is_confirmed=False, **form.cleaned_data)
            else:
                # Failure sheets that name nothing have a row too, and it can be rated.
                rate_line(
                    request.user,
                    request.site,
                    asset=fleet.asset,
                    family=fleet.family,
                    is_confirmed=has_sheets,
                    **form.cleaned_data,
                )
            return done(request, _table_url(fleet))
    title = " · ".join(filter(None, row.names)) or _("Not recorded") if row else _("Add a way of failing")
    return form_page(
        request,
        form,
        title,
        template="analytics/fmeca_line.html",
        lead=fleet.name,
        back=_table_url(fleet),
        row=row,
    )


@require_POST
def remove(request: Request, pk: int) -> HttpResponse:
    rated = open_record(request, FmecaLine.objects.all(), pk, Right.PLAN_WORK)
    remove_line(request.user, rated)
    return done(request, _table_url(Fleet(rated.site, rated.asset, rated.family)))
