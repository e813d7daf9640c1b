"""Listing, reading and reporting failures."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.pages import asked_asset
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.access.scope import may
from core.audit.reading import story_of
from core.offline.outbox import filed, queueable, unfiled
from core.ui.forms import bound, refusals_on
from core.ui.lists import list_page
from failures import sheet
from failures.filters import FailureFilters
from failures.forms.report import FailureReportForm
from failures.history.doubts import describe, doubts_about_record
from failures.models import Failure
from failures.registries import SHEET_ACTIONS, SHEET_FOOTERS
from failures.selectors import failures_of
from failures.services.failures import right_to_void
from failures.services.joining import candidates_for, file_report, may_rearrange
from failures.tables import FailureTable, failure_export


def open_failure(request: Request, pk: int, right: Right) -> Failure:
    return open_record(request, Failure.objects.select_related("asset"), pk, right)


def failure_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_FAILURES)

    narrowed = [asked_asset(request, "asset"), request.GET.get("cause"), request.GET.get("component")]
    return list_page(
        request,
        "failures/list.html",
        FailureFilters,
        failures_of(site),
        FailureTable,
        failure_export(),
        _("Failures"),
        narrowed_to=list(filter(None, narrowed)),
    )


def detail(request: Request, pk: int) -> HttpResponse:
    failure = open_failure(request, pk, Right.VIEW_FAILURES)
    rearranges = may_rearrange(request.user, failure)
    context = {
        "failure": failure,
        "sections": sheet.sections_of(failure),
        "conclusions": [fact for fact in sheet.conclusions_of(failure) if fact.value],
        "doubts": [describe(doubt) for doubt in doubts_about_record(failure.as_event(failure.site.zone))],
        "other_reports": list(failure.other_reports.select_related("reported_by").reverse()),
        "may_rearrange": rearranges,
        "may_void": not failure.voided_at
        and may(request.user, right_to_void(request.user, failure), failure.site_id),
        "sheet_actions": SHEET_ACTIONS,
        "sheet_footers": SHEET_FOOTERS,
        "earlier": [other for other in candidates_for(failure) if other.pk < failure.pk]
        if rearranges
        else [],
        "story": story_of(failure),
    }
    return render(request, "failures/detail.html", context)


@queueable
def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.RECORD_FAILURES)
    asset = asked_asset(request, "asset")
    form = FailureReportForm(bound(request), request.FILES or None, site=site, initial={"asset": asset})
    if form.is_valid():
        with refusals_on(form):
            return filed(request, file_report(request.user, **form.values), _("The failure is recorded."))
    return unfiled(
        request, form, "failure", back=asset.get_absolute_url() if asset else reverse("site", args=[site.pk])
    )


def joinable_failures(request: Request, site_id: int) -> HttpResponse:
    """The part of the form that follows the choice of an asset."""
    site = open_site(request, site_id, Right.RECORD_FAILURES)
    form = FailureReportForm(site=site, initial={"asset": asked_asset(request, "asset")})
    return render(request, "ui/fields.html", {"fields": [form[name] for name in form.offer]})


def sheet_pdf(request: Request, pk: int) -> HttpResponse:
    return sheet.filled_sheet(open_failure(request, pk, Right.VIEW_FAILURES))


def blank_pdf(request: Request, site_id: int) -> HttpResponse:
    return sheet.blank_sheet(open_site(request, site_id, Right.VIEW_FAILURES), asked_asset(request, "asset"))
