from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets.pages import asset_frame, open_asset
from core.access.pages import Request, open_record
from core.access.roles import Right
from core.ui.forms import bound, form_page, refusals_on
from failures.forms.observation import ObservationPeriodForm, RenewalForm
from failures.models import ObservationPeriod, Renewal
from failures.selectors import live_since
from failures.services import observation as services


def observation(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_FAILURES)
    context = {
        "periods": asset.periods.select_related("source"),
        "renewals": asset.renewals.all(),
        "live_since": live_since(asset, asset.site),
    }
    return render(request, "failures/observation.html", asset_frame(request, asset) | context)


def add_period(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.CURATE_HISTORY)
    form = ObservationPeriodForm(bound(request))
    back = reverse("asset-observation", args=[pk])
    if form.is_valid():
        with refusals_on(form):
            services.add_period(
                request.user, asset, form.cleaned_data["start"].value, form.cleaned_data["end"].value
            )
            return redirect(back)
    lead = _("Every failure of “%(name)s” in this period is in the records.") % {"name": asset.name}
    return form_page(request, form, _("Add an observation period"), lead=lead, back=back)


def add_renewal(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.CURATE_HISTORY)
    form = RenewalForm(bound(request))
    back = reverse("asset-observation", args=[pk])
    if form.is_valid():
        with refusals_on(form):
            services.add_renewal(
                request.user, asset, form.cleaned_data["at"].value, form.cleaned_data["note"]
            )
            return redirect(back)
    return form_page(request, form, _("Add a preventive replacement"), lead=asset, back=back)


@require_POST
def remove(request: Request, pk: int, model: type[ObservationPeriod | Renewal]) -> HttpResponse:
    entry = open_record(request, model.objects.all(), pk, Right.CURATE_HISTORY)
    assert isinstance(entry, ObservationPeriod | Renewal)
    services.remove(request.user, entry)
    messages.success(request, _("Removed. The audit trail keeps its dates."))
    return redirect("asset-observation", entry.asset_id)
