from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Min
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analytics.dashboard.forms import BoardForm
from analytics.indicators.selection import Fleet
from analytics.indicators.selectors import Freshness
from analytics.models import Decision, PooledStudy, Recommendation
from analytics.recommendations import services
from analytics.recommendations.forms import ApplyRecommendationForm, PutOffForm, StatedCostsForm
from analytics.recommendations.overview import lacks_of, pools_grid, studies_of
from analytics.recommendations.recompute import refresh_if_small
from analytics.recommendations.repeats import repeat_pairs
from analytics.recommendations.results import result_of, title_of
from analytics.recommendations.selectors import (
    Shown,
    decisions_of,
    open_recommendations,
    shown,
    totals_of_stakes,
)
from analytics.recommendations.storage import pools_of
from analytics.report.evidence import amount_in_words
from analytics.report.lengths import schedule_in_words
from analytics.report.recommendations import by_schedule
from analytics.views.freshness import polled
from assets.models import ComponentType
from core import formats
from core.access.models import Site
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.access.scope import may
from core.jobs.running import is_running
from core.ui.forms import ReasonForm, bound, done, edit_page, form_page, refusals_as_messages, refusals_on

LINES_A_PAGE = 10
SHOWN_DECISIONS = 20
USUALLY_PUT_OFF = timedelta(days=90)


def _freshness(site: Site) -> Freshness:
    is_current = refresh_if_small(site)
    studies = PooledStudy.objects.filter(site=site)
    is_stalled = not is_current and (
        studies.exclude(last_error="").exists() or not is_running("recommendations")
    )
    oldest = studies.aggregate(oldest=Min("computed_at"))["oldest"]
    return Freshness(oldest, newer_coming=not is_current, stalled=is_stalled)


def recommendations(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    freshness = _freshness(site)
    if request.htmx:
        return polled(request, freshness)
    form = BoardForm(request.GET, site=site)
    fleet = form.fleet if form.is_valid() else Fleet(site)
    found = open_recommendations(fleet)
    page = Paginator(found, LINES_A_PAGE).get_page(request.GET.get("page"))
    lacks = [(lack, may(request.user, lack.right, site_id)) for lack in lacks_of(fleet)]
    context = {
        "form": form,
        "fleet": fleet,
        "page": page,
        "lines": shown(page),
        "totals": totals_of_stakes(found, site.currency),
        "lacks": lacks,
        "decisions": [
            (each, title_of(each), result_of(each)) for each in decisions_of(fleet)[:SHOWN_DECISIONS]
        ],
        "pools": pools_grid(fleet, with_links=may(request.user, Right.PLAN_WORK, site_id)),
        "is_simulated": studies_of(fleet).filter(is_simulated=True).exists(),
        "freshness": freshness,
    }
    return render(request, "analytics/recommendations/page.html", context)


def _open(request: Request, pk: int, right: Right = Right.PLAN_WORK) -> Shown:
    return Shown(open_record(request, Recommendation.objects.select_related("study__family"), pk, right))


def _back(site_id: int) -> str:
    return reverse("recommendations", args=[site_id])


def _decision_page(
    request: Request, line: Shown, form: forms.Form, title: str, **context: Any
) -> HttpResponse:
    template = "analytics/recommendations/decide.html"
    return form_page(
        request, form, title, template=template, line=line, back=_back(line.record.site_id), **context
    )


def apply(request: Request, pk: int) -> HttpResponse:
    line = _open(request, pk)
    makes_new_plan = line.record.action == "replace" and not line.report.line.plan_titles
    form = (ApplyRecommendationForm if makes_new_plan else forms.Form)(bound(request))
    if form.is_valid():
        with refusals_on(form):
            decision = services.apply_recommendation(request.user, line.record, **form.cleaned_data)
            messages.success(request, _("The recommendation is applied."))
            return redirect(decision)
    groups = [
        (schedule_in_words(schedule, line.report.line.unit), [member.name for member in members])
        for schedule, members in by_schedule(line.report.line).items()
    ]
    return _decision_page(
        request, line, form, line.button, submit=_("Apply"), groups=groups, is_applying=True
    )


def put_off(request: Request, pk: int) -> HttpResponse:
    line = _open(request, pk)
    form = PutOffForm(bound(request), initial={"until": line.record.site.now().date() + USUALLY_PUT_OFF})
    if form.is_valid():
        with refusals_on(form):
            return done(request, services.put_off(request.user, line.record, **form.cleaned_data))
    return _decision_page(request, line, form, _("Put it off"))


def dismiss(request: Request, pk: int) -> HttpResponse:
    line = _open(request, pk)
    form = ReasonForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            return done(request, services.dismiss(request.user, line.record, **form.cleaned_data))
    return _decision_page(request, line, form, _("Dismiss it"))


@require_POST
def reopen(request: Request, pk: int) -> HttpResponse:
    decision = open_record(request, Decision.objects.all(), pk, Right.PLAN_WORK)
    with refusals_as_messages(request):
        services.reopen(request.user, decision)
    return redirect(_back(decision.site_id))


def repeats(request: Request, pk: int) -> HttpResponse:
    line = _open(request, pk, Right.VIEW_STUDIES)
    context = {"line": line, "pairs": repeat_pairs(line.report.line)}
    return render(request, "analytics/recommendations/repeats.html", context)


def _component(request: Request, study: PooledStudy) -> ComponentType | None:
    asked = request.GET.get("component", "")
    if not asked:
        return None
    found = ComponentType.objects.filter(
        site=study.site, pk=int(asked[:18]) if asked.isdecimal() else 0
    ).first()
    if found is None:
        raise Http404
    return found


def _present_costs(study: PooledStudy, component: ComponentType | None) -> list[str]:
    def in_words(amount: float | None) -> str:
        return amount_in_words(amount, study.site.currency) if amount else formats.unknown()

    name = component.name if component else ""
    message = _("Used today: %(preventive)s for a planned replacement, and %(failure)s for a failure.")
    return [
        message % {"preventive": in_words(pool.prices.preventive), "failure": in_words(pool.prices.failure)}
        for pool in pools_of(study)
        if pool.component == name
    ]


def costs(request: Request, pk: int) -> HttpResponse:
    study = open_record(request, PooledStudy.objects.all(), pk, Right.PLAN_WORK)
    component = _component(request, study)
    stated = services.stated_costs(study, component)
    form = StatedCostsForm(
        bound(request), initial={"preventive": stated.preventive, "failure": stated.failure}
    )
    for field in form.fields.values():
        field.label = formats.in_money(field.label, study.site.currency)
    lead = " ".join(
        [f"{stated}.", *_present_costs(study, component), _("Leave one empty to take it from the records.")]
    )

    def save(preventive: Decimal | None, failure: Decimal | None) -> None:
        services.state_costs(request.user, study, component, preventive=preventive, failure=failure)
        if preventive and failure and failure <= preventive:
            warning = _(
                "A failure costs no more than a planned replacement, so replacing never pays. Are they swapped?"
            )
            messages.warning(request, warning)

    return edit_page(request, form, _("State the costs"), save, _back(study.site_id), lead=lead)
