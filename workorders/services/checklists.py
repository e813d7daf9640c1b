from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.services.meters import record_reading, void_reading
from core import formats
from core.access.scope import Actor
from core.attachments.checking import CheckedFile
from core.attachments.services import attach
from core.audit.trail import Action, record
from core.records import Conflict, assign, refuse
from core.text import tidy
from workorders.models import Plan, PlanStep, Step, WorkOrder, WorkRequest
from workorders.models.instructions import STEP_FIELDS, StepKind
from workorders.models.orders import Outcome, Status
from workorders.scheduling.plan_state import meter_named
from workorders.services.effects import carry_over
from workorders.services.instructions import check_step
from workorders.services.orders import open_for_preparing
from workorders.services.progress import move_order, open_for_reporting
from workorders.services.requests import create_request, withdraw_request

ADDED = Action("step.added", _("Checklist step added"))
CORRECTED = Action("step.changed", _("Checklist step changed"))
REMOVED = Action("step.removed", _("Checklist step removed"))
MOVED = Action("step.moved", _("Checklist step moved"))
ANSWERED = Action("step.answered", _("Checklist step answered"))


@dataclass(frozen=True)
class Answer:
    outcome: str = ""
    value: Decimal | None = None
    note: str = ""
    photos: Sequence[CheckedFile] = ()
    # Unless it is, more running hours than have passed are refused.
    is_confirmed: bool = True


@transaction.atomic
def add_step(actor: Actor, order: WorkOrder, **values: Any) -> Step:
    order = open_for_preparing(actor, order)
    step = Step(site=order.site, order=order, **values)
    check_step(step)
    if order.is_finished:
        raise Conflict(_("This order is done: reopen it first."))
    step.save()
    record(actor, ADDED, order, {"Step": (None, step.text)})
    return step


def correct_step(
    actor: Actor, step: Step | PlanStep, holder: WorkOrder | Plan, values: dict[str, Any]
) -> None:
    def summary() -> str:
        return " · ".join(filter(None, (step.text, step.get_kind_display(), step.limits, step.meter_name)))

    before = summary()
    if changes := assign(step, {name: values[name] for name in STEP_FIELDS if name in values}):
        check_step(step)
        step.save(update_fields=changes)
        record(actor, CORRECTED, holder, {"Step": (before, summary())})


def swap_steps(actor: Actor, holder: WorkOrder | Plan, step: Step | PlanStep, other: Step | PlanStep) -> None:
    steps: list[Any] = list(holder.steps.all())
    one = steps.index(step)
    two = steps.index(other)
    steps[one], steps[two] = steps[two], steps[one]
    for position, each in enumerate(steps):
        each.position = position
    type(step).objects.bulk_update(steps, ["position"], batch_size=300)
    step.position = two
    record(actor, MOVED, holder, {"Step": (None, step.text)})


def unanswered_steps(order: WorkOrder) -> list[tuple[Step, Step | None]]:
    """Each with the one that it may be moved above: none for the first of its section."""
    steps = sorted(
        order.steps.filter(answered_at=None).select_related("asset"), key=lambda step: step.section
    )
    return [
        (step, before if before and before.section == step.section else None)
        for step, before in zip(steps, [None, *steps], strict=False)
    ]


@transaction.atomic
def move_step_up(actor: Actor, step: Step) -> Step:
    order = open_for_preparing(actor, step.order)
    above = dict(unanswered_steps(order))
    if step not in above:
        raise Conflict(_("This step has been answered, and stays on file."))
    if other := above[step]:
        swap_steps(actor, order, step, other)
    return step


@transaction.atomic
def update_step(actor: Actor, step: Step, **values: Any) -> Step:
    order = open_for_preparing(actor, step.order)
    if values.get("order", order) != order:
        raise refuse("order", _("A step stays in its checklist."))
    unanswered = Step.objects.filter(pk=step.pk, answered_at=None).first()
    if unanswered is None:
        raise Conflict(_("This step has been answered, and stays on file."))
    correct_step(actor, unanswered, order, values)
    return unanswered


@transaction.atomic
def remove_step(actor: Actor, step: Step) -> None:
    order = open_for_preparing(actor, step.order)
    if not Step.objects.filter(pk=step.pk, answered_at=None).delete()[0]:
        raise Conflict(_("This step has been answered, and stays on file."))
    record(actor, REMOVED, order, {"Step": (step.text, None)})


@transaction.atomic
def answer_steps(
    actor: Actor, order: WorkOrder, answers: Mapping[int, Answer], at: datetime | None = None
) -> WorkOrder:
    """Answering anything but a permit or a lock-out starts the work. A refusal is keyed by the step's id.

    `at` is when they were given. An answer that waited on a phone does not replace a later one.
    """
    order = open_for_reporting(actor, order)
    at = min(at or timezone.now(), timezone.now())
    at = max(at, order.created_at)
    for step in sorted(order.steps.filter(pk__in=answers), key=lambda step: not step.is_safety):
        if step.answered_at and step.answered_at > at:
            continue
        if not step.is_safety and (order.status == Status.PLANNED or not order.started_at):
            order = move_order(actor, order, Status.IN_PROGRESS, at=at)
        try:
            _answer(actor, order, step, answers[step.pk], at)
        except ValidationError as error:
            raise refuse(str(step.pk), " ".join(error.messages)) from None
    if order.is_finished:
        # Whether a task renewed its asset or replaced its component depends on these answers.
        carry_over(actor, order)
    return order


def _answer(actor: Actor, order: WorkOrder, step: Step, answer: Answer, at: datetime) -> None:
    photos = attach(actor, order, answer.photos)
    given = {"value": answer.value, "note": tidy(answer.note), "photo": photos[-1] if photos else step.photo}
    changes = assign(step, given)
    changes |= assign(step, {"outcome": _outcome(step, answer.outcome)})
    if not changes:
        return
    if not step.outcome and order.is_finished:
        raise ValidationError(_("Finished work needs this."))
    step.answered_by = actor
    step.answered_at = at
    step.clean_fields()
    if "value" in changes:
        _read_meter(actor, order, step, answer.is_confirmed)
    step.save()
    record(actor, ANSWERED, order, {"Step": (None, f"{step.text} → {result_of(step)}")})
    standing = step.requests.exclude(status=WorkRequest.Status.WITHDRAWN).first()
    if step.outcome == Outcome.FAILED and not step.is_safety and not standing:
        _open_request(actor, order, step, answer.photos)
    elif step.outcome != Outcome.FAILED and standing and standing.status == WorkRequest.Status.NEW:
        withdraw_request(actor, standing, on_behalf=True)


def _outcome(step: Step, stated: str) -> str:
    if step.value is not None and step.kind != StepKind.MEASUREMENT:
        raise ValidationError(_("Only a measurement has a value."))
    if step.value is not None:
        return (
            Outcome.OK if step.is_within_limits(step.value) and stated != Outcome.FAILED else Outcome.FAILED
        )
    evidence = {
        StepKind.MEASUREMENT: False,
        StepKind.NOTE: bool(step.note),
        StepKind.PHOTO: bool(step.photo),
    }.get(StepKind(step.kind))
    if evidence is False and stated == Outcome.OK:
        raise ValidationError(_("This step needs its value, its note or its photo."))
    return stated or (Outcome.OK if evidence else "")


def result_of(step: Step) -> str:
    value = "" if step.value is None else formats.exact(step.value, step.unit)
    outcome = (
        str(_("In place")) if step.is_safety and step.outcome == Outcome.OK else step.get_outcome_display()
    )
    return " · ".join(filter(None, (outcome, value, step.note))) or formats.BLANK


def _time_of_reading(order: WorkOrder, step: Step) -> datetime:
    """Once the work has ended, a new value corrects what was read during it."""
    if not (order.is_finished or order.keeps_former_end):
        answered_at: datetime = step.answered_at
        return answered_at
    read_at: datetime = step.reading.at if step.reading else order.ended_at
    return read_at


def _read_meter(actor: Actor, order: WorkOrder, step: Step, is_confirmed: bool) -> None:
    asset = step.asset or order.asset
    at = _time_of_reading(order, step)
    if step.reading and not step.reading.voided_at:
        void_reading(actor, step.reading, order.reference, is_correction=True)
    meter = meter_named(asset.meters.all(), step.meter_name) if asset and step.meter_name else None
    step.reading = None
    if meter and step.value is not None:
        step.reading = record_reading(
            actor,
            meter,
            is_confirmed=is_confirmed,
            value=step.value,
            at=at,
            note=order.reference,
        )[0]


def _open_request(actor: Actor, order: WorkOrder, step: Step, photos: Sequence[CheckedFile]) -> None:
    asset = step.asset or order.asset
    if asset and not asset.retired_at:
        limits = f" ({step.limits})" if step.limits else ""
        description = f"{order.reference} · {step.text}{limits}\n{result_of(step)}"
        create_request(
            actor,
            asset,
            description=description,
            step=step,
            noticed_at=step.answered_at,
            photos=photos,
            is_simulated=order.is_simulated,
        )
