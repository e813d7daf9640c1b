"""Writing the checklist of an order or of a plan."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, open_record
from core.access.roles import Right
from core.ui.forms import bound, edit_page, refusals_as_messages, refusals_on
from workorders.forms.orders import StepForm
from workorders.models import Plan, PlanStep, Step
from workorders.services import checklists, plan_steps
from workorders.views.orders import open_to_prepare


def _steps_page(request: Request, holder: Any, add: Any, steps: Any, **routes: str) -> HttpResponse:
    """It comes back after each step, since a checklist is written in one go. Each is paired with the one above."""
    form = StepForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            add(request.user, holder, **form.cleaned_data)
            return redirect(request.path)
    context = {"form": form, "holder": holder, "steps": steps, "routes": routes}
    return render(request, "workorders/steps.html", context)


def _edit_page(request: Request, step: Any, update: Any, holder: Any, back: str) -> HttpResponse:
    form = StepForm(bound(request), instance=step)
    save = partial(update, request.user, step)
    return edit_page(request, form, _("Edit the step"), save, back, lead=holder)


def of_order(request: Request, pk: int) -> HttpResponse:
    order = open_to_prepare(request, pk)
    routes = {"edit": "order-step-edit", "remove": "order-step-remove", "up": "order-step-up"}
    return _steps_page(request, order, checklists.add_step, checklists.unanswered_steps(order), **routes)


def edit_in_order(request: Request, pk: int) -> HttpResponse:
    step = open_record(request, Step.objects.all(), pk, Right.DO_WORK)
    order = open_to_prepare(request, step.order_id)
    return _edit_page(request, step, checklists.update_step, order, reverse("order-steps", args=[order.pk]))


@require_POST
def _act_in_order(request: Request, pk: int, service: Any) -> HttpResponse:
    step = open_record(request, Step.objects.all(), pk, Right.DO_WORK)
    with refusals_as_messages(request):
        service(request.user, step)
    return redirect("order-steps", step.order_id)


def of_plan(request: Request, pk: int) -> HttpResponse:
    plan = open_record(request, Plan.objects.all(), pk, Right.PLAN_WORK)
    routes = {"edit": "plan-step-edit", "remove": "plan-step-remove", "up": "plan-step-up"}
    steps = list(plan.steps.all())
    pairs = list(zip(steps, [None, *steps], strict=False))
    return _steps_page(request, plan, plan_steps.add_plan_step, pairs, **routes)


def edit_in_plan(request: Request, pk: int) -> HttpResponse:
    step = open_record(request, PlanStep.objects.all(), pk, Right.PLAN_WORK)
    back = reverse("plan-steps", args=[step.plan_id])
    return _edit_page(request, step, plan_steps.update_plan_step, step.plan, back)


@require_POST
def _act_in_plan(request: Request, pk: int, service: Any) -> HttpResponse:
    step = open_record(request, PlanStep.objects.all(), pk, Right.PLAN_WORK)
    with refusals_as_messages(request):
        service(request.user, step)
    return redirect("plan-steps", step.plan_id)


move_up_in_order = partial(_act_in_order, service=checklists.move_step_up)
remove_from_order = partial(_act_in_order, service=checklists.remove_step)
move_up_in_plan = partial(_act_in_plan, service=plan_steps.move_plan_step_up)
remove_from_plan = partial(_act_in_plan, service=plan_steps.remove_plan_step)
