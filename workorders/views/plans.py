from functools import partial

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets.pages import asked_asset, asset_frame, open_asset
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.audit.reading import story_of
from core.ui.forms import bound, done, edit_page, form_page, refusals_as_messages, refusals_on
from core.ui.lists import list_page
from workorders.details import instruction_facts, known, plan_facts
from workorders.documents import maintenance_sheet_pdf
from workorders.filters import PlanFilters
from workorders.forms.plans import PlanForm
from workorders.models import Plan
from workorders.models.orders import UNFINISHED
from workorders.registries import PLAN_PANELS
from workorders.scheduling.outlook import outlooks_of, outlooks_on
from workorders.selectors import in_branch, listed_orders, spending_by_year
from workorders.services import plans as services
from workorders.tables import PLAN_EXPORT, PlanTable


def _open(request: Request, pk: int, right: Right = Right.PLAN_WORK) -> Plan:
    return open_record(request, Plan.objects.all(), pk, right)


def plan_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_WORK)
    plans = (
        Plan.objects.filter(site=site)
        .select_related("asset", "family", "meter", "site")
        .prefetch_related("assignees", "only_assets")
    )
    return list_page(
        request,
        "workorders/plans.html",
        PlanFilters,
        plans,
        PlanTable,
        PLAN_EXPORT,
        _("Preventive plans"),
        year=site.now().year,
    )


def detail(request: Request, pk: int) -> HttpResponse:
    plan = _open(request, pk, Right.VIEW_WORK)
    outlooks = outlooks_of(plan)
    context = {
        "plan": plan,
        "facts": known(plan_facts(plan)),
        "instructions": instruction_facts(plan),
        "page": Paginator(outlooks, 30).get_page(request.GET.get("page")),
        "dates": outlooks[0].dates(6)
        if outlooks and plan.is_active and (plan.asset or plan.as_round)
        else [],
        "occurrences": plan.occurrences.select_related("asset", "order__site")[:30],
        "panels": PLAN_PANELS,
        "story": story_of(plan),
    }
    return render(request, "workorders/plan.html", context)


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.PLAN_WORK)
    form = PlanForm(bound(request), site=site, initial={"asset": asked_asset(request, "asset")})
    save = partial(services.create_plan, request.user, site)
    return edit_page(request, form, _("New preventive plan"), save, reverse("plans", args=[site.pk]))


def edit(request: Request, pk: int) -> HttpResponse:
    plan = _open(request, pk)
    form = PlanForm(bound(request), site=plan.site, instance=plan)
    if form.is_valid():
        with refusals_on(form):
            return done(request, services.update_plan(request.user, plan, **form.edits))
    lead = _(
        "A new schedule applies from today: orders for later dates that nobody has begun are made again."
    )
    return form_page(request, form, _("Edit the plan"), lead=lead, back=plan.get_absolute_url())


@require_POST
def pause_or_resume(request: Request, pk: int) -> HttpResponse:
    plan = _open(request, pk)
    with refusals_as_messages(request):
        resume = request.POST.get("resume")
        plan = services.update_plan(
            request.user, plan, is_active=resume is not None, was_mistake=resume == "undo"
        )
        return done(request, plan)
    return redirect(plan)


def asset_work(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_WORK)
    context = {
        "orders": listed_orders(asset.site).filter(in_branch(pk), status__in=UNFINISHED).by_priority()[:20],
        "outlooks": outlooks_on(asset),
        "years": spending_by_year(asset),
    }
    return render(request, "workorders/asset.html", asset_frame(request, asset) | context)


def maintenance_sheet(request: Request, pk: int) -> HttpResponse:
    return maintenance_sheet_pdf(open_asset(request, pk, Right.VIEW_WORK))
