from typing import Any, cast

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from analytics.dashboard import cache, documents
from analytics.dashboard.forms import BoardForm
from analytics.dashboard.fragments import parts_of
from analytics.dashboard.listings import ListingForm, listing_of
from analytics.dashboard.mailing import add_mailing, remove_mailing
from analytics.dashboard.periods import Days, month_name
from analytics.indicators.recompute import refresh_if_small
from analytics.indicators.selectors import freshness_of
from analytics.models import ReportMailing
from analytics.views.freshness import polled
from assets.models import Family
from assets.picker import AssetField
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right, Role
from core.access.scope import holders_of, may, require
from core.catalogues.fields import entry_field
from core.documents.views import download_or_wait
from core.pdf.responses import pdf_response
from core.ui.forms import RecordForm, bound, done, refusals_on
from core.ui.lists import export_name, spreadsheet
from core.ui.paging import ROWS_A_PAGE

MONTHS_OFFERED = 12


def _board_form(request: Request, site_id: int) -> BoardForm:
    form = BoardForm(request.GET, site=open_site(request, site_id, Right.VIEW_STUDIES))
    form.is_valid()
    refresh_if_small(form.fleet.assets)
    return form


def dashboard(request: Request, site_id: int) -> HttpResponse:
    form = BoardForm(request.GET, site=open_site(request, site_id, Right.VIEW_STUDIES))
    form.is_valid()
    fleet = form.fleet
    may_plan = may(request.user, Right.PLAN_WORK, site_id)
    if cache.is_kept(fleet):
        parts, freshness = cache.kept_parts(form, may_plan)
    else:
        refresh_if_small(fleet.assets)
        parts = {} if request.htmx else parts_of(form, may_plan)
        freshness = freshness_of(fleet.assets)
    if request.htmx:
        return polled(request, freshness)
    is_guided = (
        form.site.shows_first_steps and not fleet.query and may(request.user, Right.MANAGE_SITE, site_id)
    )
    context = {"form": form, "fleet": fleet, "parts": parts, "freshness": freshness, "is_guided": is_guided}
    return render(request, "analytics/dashboard.html", context)


def listing(request: Request, site_id: int) -> Any:
    form = _board_form(request, site_id)
    asked = ListingForm(request.GET)
    if form.errors or asked.errors:
        messages.error(request, _("This address names no list. Choose a figure or a bar."))
        return redirect(reverse("dashboard", args=[site_id], query=request.GET))
    board = form.board
    found = listing_of(board, asked.cleaned_data)
    if name := export_name(request, found.title):
        rows = ([row[column.key] for column in found.columns] for row in found.rows())
        return spreadsheet([column.label for column in found.columns], rows, name)
    page = Paginator(range(len(found.items)), ROWS_A_PAGE).get_page(request.GET.get("page"))
    grid = found.grid(found.items[max(page.start_index() - 1, 0) : page.end_index()])
    return render(
        request, "analytics/listing.html", {"board": board, "listing": found, "page": page, "grid": grid}
    )


def report(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    try:
        return pdf_response(*documents.report_pdf(documents.fresh_board(site, request.GET)))
    except ValidationError:
        return redirect(reverse("dashboard", args=[site_id], query=request.GET))


def follow_up(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    try:
        return download_or_wait(*documents.follow_up_document(request.user, site, request.GET))
    except ValidationError:
        return redirect(reverse("dashboard", args=[site_id], query=request.GET))


class MailingForm(RecordForm[ReportMailing]):
    class Meta:
        model = ReportMailing
        fields = ["recipient", "day"]
        help_texts = {"day": gettext_lazy("From 1 to 28.")}

    def __init__(self, request: Request) -> None:
        super().__init__(bound(request), initial={"recipient": request.user})
        readers = holders_of(request.site.pk, *(role for role in Role if role != Role.REQUESTER))
        cast(Any, self.fields["recipient"]).queryset = readers
        self.fields["asset"] = AssetField(request.site, label=_("Branch"), required=False)
        self.fields["family"] = entry_field(Family, request.site, _("Family"))


def reports(request: Request, site_id: int) -> HttpResponse:
    board = _board_form(request, site_id).board
    form = MailingForm(request)
    if form.is_bound:
        require(request.user, Right.PLAN_WORK, site_id)
    if form.is_valid():
        with refusals_on(form):
            add_mailing(request.user, request.site, **form.cleaned_data)
            return done(request, request.get_full_path())
    months = Days.months(Days.months(request.site.now().date()).previous.since, MONTHS_OFFERED).steps()
    context = {
        "board": board,
        "form": form,
        "months": [
            (
                month_name(days.since, "MMMM y"),
                board.url("dashboard-pdf", since="", until="", month=f"{days.since:%Y-%m}"),
            )
            for _name, days in reversed(months)
        ],
        "mailings": ReportMailing.objects.filter(site=site_id).select_related("recipient", "asset", "family"),
        "has_mail": bool(settings.EMAIL_URL),
    }
    return render(request, "analytics/reports.html", context)


@require_POST
def stop_mailing(request: Request, pk: int) -> HttpResponse:
    remove_mailing(request.user, open_record(request, ReportMailing.objects.all(), pk, Right.PLAN_WORK))
    return done(request, reverse("dashboard-reports", args=[request.site.pk]))
