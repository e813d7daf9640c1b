"""A plan's checklist. Each change reaches the orders that nobody has begun."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import record
from core.records import Conflict, refuse
from workorders.models import Plan, PlanStep
from workorders.services.checklists import ADDED, REMOVED, correct_step, swap_steps
from workorders.services.instructions import check_step
from workorders.services.occurrences import hold_planning, refresh_steps, reword_safety_step


@transaction.atomic
def add_plan_step(actor: Actor, plan: Plan, **values: Any) -> PlanStep:
    require(actor, Right.PLAN_WORK, plan.site_id)
    step = PlanStep(site=plan.site, plan=plan, **values)
    check_step(step)
    step.save()
    record(actor, ADDED, plan, {"Step": (None, step.text)})
    refresh_steps(plan)
    return step


def _open(actor: Actor, step: PlanStep) -> PlanStep:
    require(actor, Right.PLAN_WORK, step.site_id)
    hold_planning(step.site_id)
    if current := PlanStep.objects.filter(pk=step.pk).first():
        return current
    raise Conflict(_("This step has just been removed."))


@transaction.atomic
def update_plan_step(actor: Actor, step: PlanStep, **values: Any) -> PlanStep:
    step = _open(actor, step)
    if values.get("plan", step.plan) != step.plan:
        raise refuse("plan", _("A step stays in its checklist."))
    kind = step.kind
    text = step.text
    correct_step(actor, step, step.plan, values)
    reword_safety_step(step, kind, text)
    refresh_steps(step.plan)
    return step


@transaction.atomic
def move_plan_step_up(actor: Actor, step: PlanStep) -> PlanStep:
    step = _open(actor, step)
    steps = list(step.plan.steps.all())
    if place := steps.index(step):
        swap_steps(actor, step.plan, step, steps[place - 1])
        refresh_steps(step.plan)
    return step


@transaction.atomic
def remove_plan_step(actor: Actor, step: PlanStep) -> None:
    step = _open(actor, step)
    record(actor, REMOVED, step.plan, {"Step": (step.text, None)})
    step.delete()
    refresh_steps(step.plan)
