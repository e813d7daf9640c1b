from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_POST

from analytics.coverage.candidates import candidates_for
from analytics.coverage.forms import CoverageForm, MoveEndsForm, MoveForm, TopicForm
from analytics.coverage.links import create_linked_plan, link_plan, listed_links, unlink_plan
from analytics.coverage.misfiled import MoveOffer, move_offers
from analytics.coverage.moving import MOST_MOVED, move_failures, preview_move, reason_for_change
from analytics.coverage.prefill import new_plan_values
from analytics.coverage.table import DIMENSIONS, Coverage, CoverageLine
from analytics.indicators.recompute import refresh_if_small
from analytics.indicators.selection import names_of
from analytics.indicators.selectors import freshness_of
from analytics.report.ranking import MEASURE_NAMES, measures_of
from analytics.views.freshness import polled
from core import formats
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.ui.forms import bound, done, edit_page, refusals_on, way_back
from core.ui.lists import Export, export_name, exported
from core.ui.paging import ROWS_A_PAGE
from failures.selectors import listed_failures
from workorders.forms.plans import PlanForm
from workorders.models import Plan

LINES_A_PAGE = 50
MOST_NAMED = 5
MOST_OFFERS = 10
STATUS_NAMES = {
    "covered": gettext_lazy("Covered"),
    "partial": gettext_lazy("Partly covered"),
    "uncovered": gettext_lazy("No task"),
    "retired": gettext_lazy("Only on retired assets"),
}
STATUS_TAGS = {"covered": "tag-good", "partial": "tag-warn", "uncovered": "tag-bad", "retired": ""}
EXPORT: Export[CoverageLine] = [
    (gettext_lazy("Component"), lambda line: line.topic.label if line.topic.component else ""),
    (gettext_lazy("Cause"), lambda line: "" if line.topic.component else line.topic.label),
    (gettext_lazy("Zone"), lambda line: line.ranked.zone),
    (gettext_lazy("Failures"), lambda line: line.ranked.failures),
    (gettext_lazy("Downtime (h)"), lambda line: line.ranked.downtime),
    (gettext_lazy("Cost"), lambda line: line.ranked.cost),
    (gettext_lazy("Coverage"), lambda line: str(STATUS_NAMES[line.status])),
    (
        gettext_lazy("Preventive tasks"),
        lambda line: "; ".join(cover.plan.title for cover in line.covers if cover.plan.is_active),
    ),
]


@dataclass(frozen=True)
class Row:
    """A line, in words and links."""

    line: CoverageLine
    weight: str
    share: str
    status: object
    tag: str
    lacking: list[str]
    failures_url: str
    link_url: str
    create_url: str


def coverage(request: Request, site_id: int) -> Any:
    site = open_site(request, site_id, Right.VIEW_STUDIES)
    form = CoverageForm(request.GET, site=site)
    form.is_valid()
    found = form.coverage
    assets = found.fleet.assets
    if request.htmx:
        return polled(request, freshness_of(assets))
    refresh_if_small(assets)
    if name := export_name(request, _("Preventive coverage")):
        return exported(found.lines, EXPORT, name)
    page = Paginator(found.lines, LINES_A_PAGE).get_page(request.GET.get("page"))
    names = names_of(list({pk for line in page for pk in line.uncovered_assets[:MOST_NAMED]}))
    offers = move_offers(found.fleet)
    context = {
        "form": form,
        "coverage": found,
        "page": page,
        "rows": [_row(found, line, names, form.query) for line in page],
        "unnamed": _unnamed(found),
        "measures": measures_of(found.total),
        "measure": found.measure,
        "measure_name": MEASURE_NAMES[found.measure],
        "offers": offers[:MOST_OFFERS],
        "more_offers": len(offers[MOST_OFFERS:]),
        "most_named": MOST_NAMED,
        "freshness": freshness_of(assets),
    }
    return render(request, "analytics/coverage/coverage.html", context)


def _row(found: Coverage, line: CoverageLine, names: dict[int, str], query: dict[str, Any]) -> Row:
    site = found.fleet.site
    weights = {
        "downtime": formats.hours(line.ranked.downtime),
        "cost": formats.money(line.ranked.cost, site.currency),
        "failures": formats.number(line.ranked.failures),
    }
    # With no dates, the dashboard's list would show the last twelve months only.
    listing = {"until": site.now().date()} | query
    listing |= {"list": "failures", "dimension": line.topic.dimension, "key": ",".join(map(str, line.keys))}
    return Row(
        line=line,
        weight=weights[found.measure],
        share=formats.percent(line.share),
        status=STATUS_NAMES[line.status],
        tag=STATUS_TAGS[line.status],
        lacking=[names[pk] for pk in line.uncovered_assets[:MOST_NAMED]],
        failures_url=reverse("dashboard-list", args=[site.pk], query=listing),
        link_url=reverse("coverage-link", args=[site.pk], query=query | line.topic.query),
        create_url=reverse("coverage-plan", args=[site.pk], query=query | line.topic.query),
    )


def _unnamed(found: Coverage) -> list[str]:
    sentences = {
        "component": _("Failures that name no component weigh %(share)s, and are not listed by component."),
        "cause": _("Failures that name no cause weigh %(share)s, and are not listed by cause."),
    }
    return [
        sentences[dimension] % {"share": formats.percent(share)}
        for dimension in DIMENSIONS
        if (share := found.unnamed_share(dimension))
    ]


def _without_topic(request: Request) -> HttpResponse:
    messages.error(request, _("Choose a component or a cause from the list."))
    return redirect("coverage", request.site.pk)


def link_task(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.PLAN_WORK)
    asked = TopicForm(request.GET, site=site)
    if not asked.is_valid():
        return _without_topic(request)
    back = reverse("coverage", args=[site.pk], query=asked.query)
    form = forms.Form(bound(request))
    form.fields["plan"] = forms.ModelChoiceField(Plan.objects.filter(site=site))
    if form.is_valid():
        with refusals_on(form):
            link_plan(request.user, form.cleaned_data["plan"], asked.topic)
            return done(request, back)
    candidates = candidates_for(asked.coverage, asked.topic, asked.cleaned_data["q"])
    query = asked.query | asked.topic.query
    context = {
        "form": form,
        "topic": asked.topic,
        "query": query,
        "search": asked.cleaned_data["q"],
        "page": Paginator(candidates, ROWS_A_PAGE).get_page(request.GET.get("page")),
        "create_url": reverse("coverage-plan", args=[site.pk], query=query),
        "back": back,
    }
    return render(request, "analytics/coverage/link.html", context)


def create_task(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.PLAN_WORK)
    asked = TopicForm(request.GET, site=site)
    if not asked.is_valid():
        return _without_topic(request)
    form = PlanForm(bound(request), site=site, initial=new_plan_values(asked.coverage, asked.topic))
    save = partial(create_linked_plan, request.user, site, asked.topic)
    lead = _(
        "It will be linked to “%(name)s”. Choose its interval: the one shown does not come from a study."
    )
    back = reverse("coverage", args=[site.pk], query=asked.query)
    return edit_page(
        request, form, _("New preventive plan"), save, back, lead=lead % {"name": asked.topic.label}
    )


@require_POST
def unlink_task(request: Request, pk: int) -> HttpResponse:
    link = open_record(request, listed_links(), pk, Right.PLAN_WORK)
    unlink_plan(request.user, link)
    return done(request, way_back(request, link.plan.get_absolute_url()))


def move(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    back = way_back(request, reverse("coverage", args=[site.pk]))
    ends = MoveEndsForm(request.GET, site=site)
    offer = ends.offer if ends.is_valid() else None
    if offer is None:
        messages.error(request, _("There are no such failures to move. They may have been moved already."))
        return redirect(back)
    form = MoveForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            impact = move_failures(
                request.user, source=offer.source, target=offer.target, **form.cleaned_data
            )
            count = len(set(form.cleaned_data["failures"]))
            moved = ngettext(
                "%(count)s failure was moved off “%(asset)s”.",
                "%(count)s failures were moved off “%(asset)s”.",
                count,
            ) % {"count": count, "asset": offer.source.name}
            messages.success(request, f"{moved} {impact.summary}")
            return redirect(back)
    offered = offer.failures[:MOST_MOVED]
    ticked = form.cleaned_data.get("failures", []) if form.is_bound else offered
    context = {
        "form": form,
        "offer": offer,
        "failures": listed_failures().filter(pk__in=offered).reverse(),
        "ticked": set(ticked),
        "left_for_later": len(offer.failures) - len(offered),
        "back": back,
    }
    return render(
        request, "analytics/coverage/move.html", context | _preview(request, offer, ticked or offered)
    )


def _preview(request: Request, offer: MoveOffer, failures: list[int]) -> dict[str, Any]:
    try:
        impact = preview_move(request.user, source=offer.source, target=offer.target, failures=failures)
    except ValidationError as error:
        return {"obstacle": " ".join(error.messages)}
    if not impact.changes_figures:
        return {"impact": impact}
    return {"impact": impact, "reason": reason_for_change(source=offer.source, target=offer.target)}
