from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics import documents
from analytics.dashboard.cache import COMPUTED_AT_EACH_VIEW
from analytics.decisions.applying import Proposal
from analytics.decisions.freezing import thawed_records
from analytics.decisions.review import todays_query
from analytics.indicators.reports import population_report
from analytics.indicators.selectors import computed_indicators, freshness_of, listed_studies
from analytics.models import FrozenStudy
from analytics.models.indicators import MOST_DOWNTIME_FIRST
from analytics.populations.calculator import CalculatorForm
from analytics.populations.comparison import Comparison
from analytics.populations.forms import StudyForm, SubjectForm
from analytics.tables import (
    EXPORT,
    FROZEN_EXPORT,
    FrozenFilters,
    FrozenTable,
    IndicatorFilters,
    IndicatorTable,
)
from analytics.views.freshness import polled
from assets.models import Asset
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.documents.views import download_or_wait
from core.ui.lists import list_page
from core.ui.paging import ROWS_A_PAGE


def indicator_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    assets = Asset.objects.filter(site=site)
    if request.htmx:
        return polled(request, freshness_of(assets))
    rows = computed_indicators().filter(site=site, is_group=False).order_by(MOST_DOWNTIME_FIRST, "pk")
    return list_page(
        request,
        "analytics/indicators.html",
        IndicatorFilters,
        rows,
        IndicatorTable,
        EXPORT,
        _("Studies"),
        # Among thousands, that of the rows shown is what can be had at once.
        freshness=None if assets.order_by()[COMPUTED_AT_EACH_VIEW:].exists() else freshness_of(assets),
    )


def study(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    form = StudyForm(request.GET or None, site=site)
    if not form.is_valid():
        return render(request, "analytics/population.html", {"form": form})
    proposal = Proposal(form)
    population = proposal.population
    context = {
        "form": form,
        "source": population,
        "report": population_report(site, population.study, request.GET.get("by"), population.days),
        "may_apply": proposal.is_possible,
        "options_url": reverse("study", args=[site_id], query=request.GET.dict() | {"edit": "1"}),
        "compare_url": reverse(
            "study-compare", args=[site_id], query={f"a-{name}": value for name, value in form.query.items()}
        ),
    }
    return render(request, "analytics/population.html", context)


def study_pdf(request: Request, site_id: int) -> HttpResponse:
    form = StudyForm(request.GET, site=open_site(request, site_id, Right.VIEW_STUDIES))
    if not form.is_valid():
        return redirect(reverse("study", args=[site_id], query=request.GET))
    return documents.population_pdf(form.population, request.GET.get("by"))


def compare(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    sides = [
        SubjectForm(
            request.GET if any(name.startswith(f"{side}-") for name in request.GET) else None,
            site=site,
            prefix=side,
        )
        for side in "ab"
    ]
    comparison = (
        Comparison(*(side.population for side in sides)) if all(side.is_valid() for side in sides) else None
    )
    return render(request, "analytics/compare.html", {"sides": sides, "comparison": comparison})


def calculator(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    form = CalculatorForm(request.GET or None)
    found = (
        {"calculation": form.calculation, "sections": form.calculation.sections(site.currency)}
        if form.is_valid()
        else {}
    )
    return render(request, "analytics/calculator.html", {"form": form, **found})


def frozen_list(request: Request, site_id: int) -> HttpResponse:
    studies = listed_studies().filter(site=open_site(request, site_id, Right.VIEW_STUDIES))
    return list_page(
        request,
        "analytics/frozen_list.html",
        FrozenFilters,
        studies,
        FrozenTable,
        FROZEN_EXPORT,
        _("Studies"),
    )


def frozen_study(request: Request, pk: int) -> HttpResponse:
    frozen = open_record(request, FrozenStudy.objects.select_related("author"), pk, Right.VIEW_STUDIES)
    page = Paginator(thawed_records(frozen), ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "frozen": frozen,
        "source": frozen,
        "report": documents.frozen_report(frozen, request.GET.get("by")),
        "page": page,
        "grid": documents.records_grid(list(page), frozen.site.currency),
        "bases": frozen.bases.select_related("plan__asset")[:20],
        "today_url": reverse("study", args=[frozen.site_id], query=todays_query(frozen)),
    }
    return render(request, "analytics/frozen.html", context)


def frozen_pdf(request: Request, pk: int) -> HttpResponse:
    frozen = open_record(request, FrozenStudy.objects.all(), pk, Right.VIEW_STUDIES)
    return download_or_wait(*documents.frozen_document(request.user, frozen))
