from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.pages import asked_asset
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.audit.reading import story_of
from core.ui.forms import bound, form_page, refusals_on
from core.ui.lists import list_page
from failures.filters import FailureFilters
from failures.forms import FailureForm, VoidForm
from failures.history.doubts import describe, doubts_about_record
from failures.models import Failure
from failures.services.failures import record_failure, update_failure, void_failure
from failures.tables import FAILURE_EXPORT, FailureTable


def failure_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_FAILURES)
    failures = Failure.objects.filter(site=site).select_related("asset", "component")
    narrowed = [asked_asset(request, "asset"), request.GET.get("cause"), request.GET.get("component")]
    return list_page(
        request,
        "failures/list.html",
        FailureFilters,
        failures,
        FailureTable,
        FAILURE_EXPORT,
        _("Failures"),
        narrowed_to=list(filter(None, narrowed)),
    )


def detail(request: Request, pk: int) -> HttpResponse:
    failure = open_record(request, Failure.objects.all(), pk, Right.VIEW_FAILURES)
    doubts = [describe(doubt) for doubt in doubts_about_record(failure.as_event(failure.site.zone))]
    return render(
        request, "failures/detail.html", {"failure": failure, "doubts": doubts, "story": story_of(failure)}
    )


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.RECORD_FAILURES)
    asset = asked_asset(request, "asset")
    form = FailureForm(bound(request), site=site, initial={"asset": asset})
    if form.is_valid():
        with refusals_on(form):
            failure, _is_new = record_failure(request.user, **form.values)
            messages.success(request, _("The failure is recorded."))
            return redirect(failure)
    back = asset.get_absolute_url() if asset else reverse("failures", args=[site.pk])
    return form_page(request, form, _("Report a failure"), back=back)


def edit(request: Request, pk: int) -> HttpResponse:
    failure = open_record(request, Failure.objects.all(), pk, Right.RECORD_FAILURES)
    form = FailureForm(bound(request), site=failure.site, instance=failure)
    if form.is_valid():
        with refusals_on(form):
            update_failure(request.user, failure, **form.values)
            messages.success(request, _("Saved."))
            return redirect(failure)
    return form_page(request, form, _("Edit the failure"), lead=failure, back=failure.get_absolute_url())


def void(request: Request, pk: int) -> HttpResponse:
    failure = open_record(request, Failure.objects.all(), pk, Right.CURATE_HISTORY)
    form = VoidForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            return redirect(void_failure(request.user, failure, form.cleaned_data["reason"]))
    lead = _("%(reference)s stays on file with your reason, and no longer counts in any figure.")
    return form_page(
        request,
        form,
        _("Void the failure"),
        lead=lead % {"reference": failure.reference},
        submit=_("Void"),
        back=failure.get_absolute_url(),
    )
