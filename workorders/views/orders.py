"""Listing, reading and preparing orders."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets.pages import asked_asset
from core.access.models import User
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.access.scope import may, refusal
from core.audit.reading import story_of
from core.ui.forms import bound, done, edit_page, form_page, refusals_as_messages, refusals_on
from core.ui.lists import list_page
from failures.models import Failure
from inventory.models import Store
from workorders import documents
from workorders.details import known
from workorders.filters import OrderFilters
from workorders.forms.checklist import ChecklistForm
from workorders.forms.orders import OrderForm, ScheduleForm
from workorders.models import Charge, WorkOrder
from workorders.models.orders import ACTIVE, Status
from workorders.selectors import listed_orders
from workorders.services.orders import create_order, open_corrective, update_order
from workorders.services.parts import may_handle_parts
from workorders.services.progress import move_order
from workorders.tables import ORDER_EXPORT, OrderTable
from workorders.transitions import may_correct_closed, may_end_timer, may_prepare, may_work_on, moves_for


def open_order(request: Request, pk: int, right: Right) -> WorkOrder:
    return open_record(
        request, WorkOrder.objects.select_related("asset").prefetch_related("assignees"), pk, right
    )


def open_to_prepare(request: Request, pk: int) -> WorkOrder:
    order = open_order(request, pk, Right.DO_WORK)
    if not may_prepare(request.user, order):
        raise refusal()
    return order


def order_list(request: Request, site_id: int) -> HttpResponse:
    orders = listed_orders(open_site(request, site_id, Right.VIEW_WORK)).prefetch_related(
        "crew", "contractor", "cost_account"
    )
    branch = list(filter(None, [asked_asset(request, "asset")]))
    return list_page(
        request,
        "workorders/orders.html",
        OrderFilters,
        orders,
        OrderTable,
        ORDER_EXPORT,
        _("Work orders"),
        narrowed_to=branch,
    )


def _forgotten_timers(user: User, charges: Iterable[Charge]) -> list[tuple[Charge, bool]]:
    """One line of each, and whether this person may say when it stopped."""
    timers = {(line.person_id, line.started_at): line for line in charges if line.seems_forgotten}
    return [(timer, may_end_timer(user, timer)) for timer in timers.values()]


def order_page(request: Request, order: WorkOrder, checklist: ChecklistForm | None = None) -> HttpResponse:
    context = documents.order_context(order)
    user = request.user
    works = may_work_on(user, order) and order.status in (*ACTIVE, Status.DONE)
    context |= {
        "report": known(context["report"]),
        "moves": moves_for(user, order),
        "works": works,
        "reports": works or may_correct_closed(user, order),
        "edits": may_prepare(user, order),
        "forgotten": _forgotten_timers(user, context["charges"]),
        "charges_open": works or may(user, Right.PLAN_WORK, order.site_id),
        "prepares": may_prepare(user, order) and order.status not in (Status.CLOSED, Status.CANCELLED),
        "checklist": checklist
        or (ChecklistForm(steps=context["steps"]) if works and order.status in ACTIVE else None),
        "my_timer": next(
            (charge for charge in context["charges"] if charge.is_running and charge.person == user), None
        ),
        "handles_parts": may_handle_parts(user, order) and Store.open_in(order.site).exists(),
        "story": story_of(order),
    }
    return render(request, "workorders/order.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    return order_page(request, open_order(request, pk, Right.VIEW_WORK))


def pdf(request: Request, pk: int, draw: Any) -> HttpResponse:
    printed: HttpResponse = draw(open_order(request, pk, Right.VIEW_WORK))
    return printed


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.PLAN_WORK)
    form = OrderForm(bound(request), site=site, initial={"asset": asked_asset(request, "asset")})
    save = partial(create_order, request.user)
    return edit_page(request, form, _("New work order"), save, reverse("work", args=[site.pk]))


@require_POST
def from_failure(request: Request, pk: int) -> HttpResponse:
    failure = open_record(request, Failure.objects.all(), pk, Right.DO_WORK)
    with refusals_as_messages(request):
        return redirect(
            open_corrective(
                request.user, failure, mine=not may(request.user, Right.PLAN_WORK, failure.site_id)
            )
        )
    return redirect(failure)


def edit(request: Request, pk: int) -> HttpResponse:
    order = open_to_prepare(request, pk)
    form = OrderForm(
        bound(request),
        site=order.site,
        instance=order,
        is_supervisor=may(request.user, Right.PLAN_WORK, order.site_id),
    )
    if form.is_valid():
        with refusals_on(form):
            return done(request, update_order(request.user, order, **form.edits))
    return form_page(request, form, _("Edit the order"), lead=order, back=order.get_absolute_url())


def schedule(request: Request, pk: int) -> HttpResponse:
    order = open_order(request, pk, Right.PLAN_WORK)
    initial = (
        {} if order.planned_start or request.method == "POST" else {"planned_start": order.site.now().date()}
    )
    form = ScheduleForm(bound(request), site=order.site, instance=order, initial=initial)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            saved = update_order(request.user, order, **form.edits)
            if saved.status in (Status.DRAFT, Status.ON_HOLD):
                move_order(request.user, saved, Status.PLANNED)
            return done(request, order)
    return form_page(
        request,
        form,
        _("Schedule and assign"),
        lead=order,
        submit=_("Schedule"),
        back=order.get_absolute_url(),
    )
