from functools import partial

from django.db.models import Case, When
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets.pages import asked_asset
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.access.scope import may, require
from core.audit.reading import story_of
from core.offline.outbox import filed, is_queued, queueable, refusal_of
from core.ui.forms import ReasonForm, bound, edit_page, form_page, refusals_as_messages, refusals_on
from core.ui.lists import list_page
from workorders.details import known, request_facts
from workorders.documents import request_pdf
from workorders.filters import RequestFilters
from workorders.forms.requests import AcceptForm, JoinForm, RequestForm
from workorders.models import WorkRequest
from workorders.models.orders import MOST_URGENT_FIRST
from workorders.selectors import requests_elsewhere, visible_requests
from workorders.services import requests as services
from workorders.tables import REQUEST_EXPORT, RequestTable


def _open(request: Request, pk: int, right: Right = Right.REQUEST_WORK) -> WorkRequest:
    return open_record(request, visible_requests(request.user), pk, right)


def inbox(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.REQUEST_WORK)
    undecided_first = Case(When(status=WorkRequest.Status.NEW, then=MOST_URGENT_FIRST), default=1)
    found = visible_requests(request.user).filter(site=site).select_related("asset", "requested_by", "order")
    sees_all = may(request.user, Right.VIEW_WORK, site.pk)
    return list_page(
        request,
        "workorders/requests.html",
        RequestFilters,
        found.order_by(undecided_first, "-pk"),
        RequestTable,
        REQUEST_EXPORT,
        _("Work requests") if sees_all else _("My requests"),
        elsewhere=[] if sees_all else requests_elsewhere(request.user, site),
    )


def detail(request: Request, pk: int) -> HttpResponse:
    record = _open(request, pk)
    others = visible_requests(request.user).exclude(pk=pk)
    context = {
        "record": record,
        "facts": known(request_facts(record)),
        "joined": others.filter(joined_to=record),
        "alike": others.filter(asset=record.asset, status=WorkRequest.Status.NEW)
        if record.status == "new"
        else [],
        "story": story_of(record),
    }
    return render(request, "workorders/request.html", context)


def pdf(request: Request, pk: int) -> HttpResponse:
    return request_pdf(_open(request, pk))


@queueable
def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.REQUEST_WORK)
    last = WorkRequest.objects.filter(site=site, requested_by=request.user).first()
    initial = {"asset": asked_asset(request, "asset"), "department": last.department if last else ""}
    form = RequestForm(bound(request), request.FILES or None, site=site, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            record, _is_new = services.create_request(request.user, **form.cleaned_data)
            return filed(
                request, record, _("Your request is sent. You will be notified of what becomes of it.")
            )
    if is_queued(request):
        return refusal_of(form)
    return form_page(
        request, form, _("Request work"), submit=_("Send"), back=reverse("requests", args=[site.pk])
    )


def edit(request: Request, pk: int) -> HttpResponse:
    record = _open(request, pk)
    if record.requested_by != request.user:
        require(request.user, Right.PLAN_WORK, record.site_id)
    form = RequestForm(bound(request), request.FILES or None, site=record.site, instance=record)
    save = partial(services.update_request, request.user, record)
    return edit_page(request, form, _("Edit the request"), save, record.get_absolute_url(), lead=record)


@require_POST
def withdraw(request: Request, pk: int) -> HttpResponse:
    record = _open(request, pk)
    with refusals_as_messages(request):
        services.withdraw_request(request.user, record)
    return redirect(record)


def accept(request: Request, pk: int) -> HttpResponse:
    record = _open(request, pk, Right.PLAN_WORK)
    form = AcceptForm(bound(request), request=record)
    if form.is_valid():
        with refusals_on(form):
            return redirect(services.accept_request(request.user, record, **form.cleaned_data).order)
    return form_page(
        request,
        form,
        _("Accept the request"),
        lead=record,
        submit=_("Accept"),
        back=record.get_absolute_url(),
    )


def reject(request: Request, pk: int) -> HttpResponse:
    record = _open(request, pk, Right.PLAN_WORK)
    form = ReasonForm(bound(request))
    save = partial(services.reject_request, request.user, record)
    return edit_page(
        request,
        form,
        _("Turn the request down"),
        save,
        record.get_absolute_url(),
        lead=record,
        submit=_("Turn down"),
    )


def join(request: Request, pk: int) -> HttpResponse:
    record = _open(request, pk, Right.PLAN_WORK)
    form = JoinForm(bound(request), request=record)
    save = partial(services.join_request, request.user, record)
    return edit_page(
        request, form, _("Join to another request"), save, record.get_absolute_url(), lead=record
    )
