from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.access.pages import Request, open_site
from core.access.roles import Right
from core.documents.kinds import DocumentKind
from core.documents.views import download_or_wait
from core.ui.forms import bound, done, form_page, refusals_as_messages, refusals_on
from core.ui.lists import export_name, exported
from workorders.documents import site_document
from workorders.forms.planning import PlanningPeriodForm, YearForm, figure_form
from workorders.models import Budget, Capacity, Rate
from workorders.services.settings import SETTINGS, set_figure
from workorders.tables import ACCOUNT_EXPORT
from workorders.yearly_costs import year_of_spending

TITLES = {Rate: _("Set a labour rate"), Capacity: _("Set a capacity"), Budget: _("Set a budget")}
REPRICING = _(
    "Correcting this rate prices its hours again, on closed work orders too. "
    "If the rate has changed since, give the date of that change."
)


def costs(request: Request, site_id: int) -> HttpResponseBase:
    site = open_site(request, site_id, Right.PLAN_WORK)
    form = YearForm(request.GET, site=site)
    year = form.cleaned_data["year"] if form.is_valid() else site.now().year
    spending = year_of_spending(site, year)
    if name := export_name(request, f"{_('Costs')} {year}"):
        return exported(spending.lines, ACCOUNT_EXPORT, name)
    context = {
        "year": year,
        "accounts": spending.lines,
        "total": spending.total,
        "total_by_failure": spending.total_by_failure,
        "rates": Rate.objects.filter(site=site).select_related("person"),
        "period": PlanningPeriodForm(site=site),
    }
    return render(request, "workorders/costs.html", context)


def set_one(request: Request, site_id: int, model: Any) -> HttpResponse:
    right, key, figure = SETTINGS[model]
    site = open_site(request, site_id, right)
    initial = {"year": site.now().year, "valid_from": site.now().date()}
    asked = figure_form(model, site, request.GET)
    asked.is_valid()
    given = {name: asked.cleaned_data.get(name) for name in key}
    if current := model.objects.filter(site=site, **given).first():
        initial[figure] = getattr(current, figure)
    initial |= {name: getattr(value, "pk", value) for name, value in given.items() if value}
    form = figure_form(model, site, bound(request), initial=initial)
    back = reverse("work-load" if model is Capacity else "costs", args=[site.pk])
    if form.is_valid():
        with refusals_on(form):
            set_figure(request.user, model, site, **form.cleaned_data)
            return done(request, back)
    cautions = [REPRICING] if model is Rate and current else []
    return form_page(request, form, TITLES[model], cautions=cautions, back=back)


def printed(request: Request, site_id: int, kind: DocumentKind) -> HttpResponse:
    site = open_site(request, site_id, kind.right)
    with refusals_as_messages(request):
        return download_or_wait(*site_document(request.user, site, kind, request.GET))
    return redirect("costs" if kind.right == Right.PLAN_WORK else "plans", site.pk)
