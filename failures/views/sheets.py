"""Completing, reviewing and correcting a sheet."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, asked_record
from core.access.roles import Right
from core.access.scope import require
from core.ui.forms import ReasonForm, bound, form_page, refusals_as_messages, refusals_on, way_back
from failures.forms.sheet import AnalysisForm, DiagnosisForm, RepairForm
from failures.models import Failure
from failures.selectors import precedents
from failures.services import joining, review
from failures.services.failures import right_to_void, update_failure, void_failure
from failures.views.failures import open_failure


def _edit(request: Request, pk: int, form_class: Any, title: str, **context: Any) -> HttpResponse:
    failure = open_failure(request, pk, Right.RECORD_FAILURES)
    form = form_class(bound(request), request.FILES or None, instance=failure)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            saved = update_failure(request.user, failure, **form.values)
            if "analysed" in request.POST:
                review.mark_analysed(request.user, saved)
            messages.success(request, _("Saved."))
            return redirect(way_back(request, failure.get_absolute_url()))
    return form_page(
        request,
        form,
        title,
        template="failures/edit.html",
        failure=failure,
        precedents=precedents(failure),
        sent_back_for=review.reason_sent_back(failure),
        back=way_back(request, failure.get_absolute_url()),
        **context,
    )


def edit(request: Request, pk: int) -> HttpResponse:
    return _edit(request, pk, AnalysisForm, _("Failure analysis sheet"), is_analysis=True)


def repair(request: Request, pk: int) -> HttpResponse:
    return _edit(request, pk, RepairForm, _("Record the repair"))


def diagnose(request: Request, pk: int) -> HttpResponse:
    advice = _(
        "Maxer's method: say what the failure is, and what it is not although it could have been. The cause "
        "lies in the difference."
    )
    return _edit(request, pk, DiagnosisForm, _("Diagnosis guide"), advice=advice)


@require_POST
def validate(request: Request, pk: int) -> HttpResponse:
    failure = open_failure(request, pk, Right.CURATE_HISTORY)
    version = request.POST.get("version", "")
    with refusals_as_messages(request):
        review.validate_sheet(request.user, failure, int(version[:9]) if version.isdecimal() else None)
    return redirect(failure)


def _with_reason(
    request: Request, failure: Failure, service: Callable[..., Failure], title: str, lead: str, submit: str
) -> HttpResponse:
    form = ReasonForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            service(request.user, failure, form.cleaned_data["reason"])
            return redirect(way_back(request, failure.get_absolute_url()))
    return form_page(
        request,
        form,
        title,
        lead=lead % {"reference": failure.reference},
        submit=submit,
        back=way_back(request, failure.get_absolute_url()),
    )


def send_back(request: Request, pk: int) -> HttpResponse:
    lead = _("Whoever analysed %(reference)s is notified, with your reason.")
    failure = open_failure(request, pk, Right.CURATE_HISTORY)
    return _with_reason(request, failure, review.send_back, _("Send the sheet back"), lead, _("Send back"))


def void(request: Request, pk: int) -> HttpResponse:
    lead = _("%(reference)s stays on file with your reason, and no longer counts in any figure.")
    lead += " " + _("Its work order is cancelled, unless it has begun or answers a request.")
    failure = open_failure(request, pk, Right.RECORD_FAILURES)
    require(request.user, right_to_void(request.user, failure), failure.site_id)
    return _with_reason(request, failure, void_failure, _("Void the failure"), lead, _("Void"))


@require_POST
def join(request: Request, pk: int) -> HttpResponse:
    report = open_failure(request, pk, Right.RECORD_FAILURES)
    if failure := asked_record(request, Failure.objects.all(), "to"):
        with refusals_as_messages(request):
            return redirect(joining.join_report(request.user, report, failure))
    return redirect(report)


@require_POST
def separate(request: Request, pk: int) -> HttpResponse:
    report = open_failure(request, pk, Right.RECORD_FAILURES)
    with refusals_as_messages(request):
        joining.separate_report(request.user, report)
    return redirect(report)
