from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from analytics.indicators.recompute import refresh, refresh_if_small
from analytics.indicators.selectors import freshness_of
from analytics.recommendations.forecast import Forecast
from analytics.recommendations.forecast_form import ForecastForm
from analytics.recommendations.forecast_sections import ForecastPage
from analytics.recommendations.forecast_spares import Spare
from analytics.recommendations.forecast_wording import spare_basis
from analytics.views.freshness import polled
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.access.scope import may
from core.ui.lists import Export, export_name, exported

EXPORT: Export[Spare] = [
    (_("Code"), lambda spare: spare.part.code),
    (_("Name"), lambda spare: spare.part.name),
    (_("Unit"), lambda spare: spare.part.unit),
    (_("Expected"), lambda spare: round(spare.total.mean, 2)),
    (_("Low end of the range"), lambda spare: round(spare.bounds[0], 2)),
    (_("High end of the range"), lambda spare: round(spare.bounds[1], 2)),
    (_("For plans"), lambda spare: round(spare.need.planned.mean, 2)),
    (_("For failures"), lambda spare: round(spare.need.for_failures.mean, 2)),
    (_("On hand"), lambda spare: spare.on_hand),
    (_("Value"), lambda spare: None if spare.value is None else round(spare.value, 2)),
    (_("Basis"), spare_basis),
]


def forecast(request: Request, site_id: int) -> HttpResponseBase:
    form = ForecastForm(request.GET, site=open_site(request, site_id, Right.VIEW_STUDIES))
    if not form.is_valid():
        return render(request, "analytics/forecast.html", {"form": form})
    fleet = form.fleet()
    refresh_if_small(fleet.assets)
    if request.htmx:
        return polled(request, freshness_of(fleet.assets))
    found = Forecast(fleet)
    if name := export_name(request, _("Spare parts forecast")):
        refresh(fleet.assets)
        return exported(found.spares, EXPORT, name)
    context = {
        "form": form,
        "fleet": fleet,
        "forecast": found,
        "page": ForecastPage(found, with_budget=may(request.user, Right.PLAN_WORK, site_id)),
        "freshness": freshness_of(fleet.assets),
    }
    return render(request, "analytics/forecast.html", context)
