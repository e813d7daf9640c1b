"""Doing the work: its moves, checklist, hours and report."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core import formats
from core.access.pages import Request, open_record
from core.access.roles import Right
from core.access.scope import refusal
from core.offline.holding import hold
from core.offline.outbox import filed, held, is_queued, queueable, refusal_of
from core.records import Conflict
from core.ui.figures import moment
from core.ui.forms import ReasonForm, bound, done, form_page, refusals_as_messages, refusals_on
from workorders.forms.checklist import ChecklistForm
from workorders.forms.offline import HeldChecklistForm
from workorders.forms.orders import ExpenseForm, HoldForm, LabourForm, TimerEndForm, WorkReportForm
from workorders.models import Charge, WorkOrder
from workorders.models.orders import Status
from workorders.services import charges
from workorders.services.checklists import answer_steps
from workorders.services.progress import move_order, open_for_reporting, write_report
from workorders.transitions import MOVES, check_move, may_end_timer, require_worker
from workorders.views.orders import open_order, order_page


def _left_open(order: WorkOrder) -> list[str]:
    if not (order.failure and order.failure.is_open and not order.failure.voided_at):
        return []
    message = _("The failure %(reference)s will stay open. If it was a false alarm, void its sheet too.")
    return [message % {"reference": order.failure.reference}]


def _reopening(order: WorkOrder) -> list[str]:
    if not order.is_finished:
        return []
    return [_("Reopen it if there is more work to do. Its report can be corrected without reopening it.")]


def _kept_end(order: WorkOrder) -> list[str]:
    if not order.keeps_former_end:
        return []
    message = _(
        "This order was reopened, and keeps its real end of %(moment)s. If more work was done, change or empty it."
    )
    return [message % {"moment": moment(order.ended_at)}]


def move(request: Request, pk: int, status: str) -> HttpResponse:
    order = open_order(request, pk, Right.DO_WORK)
    if status not in Status.values:
        raise Http404
    with refusals_as_messages(request):
        step = check_move(request.user, order, status)
        if status == Status.ON_HOLD or step.needs_reason:
            form = (ReasonForm if step.needs_reason else HoldForm)(bound(request))
            if form.is_valid():
                with refusals_on(form):
                    return redirect(move_order(request.user, order, status, **form.cleaned_data))
            cautions = _left_open(order) if status == Status.CANCELLED else _reopening(order)
            return form_page(
                request,
                form,
                step.label,
                lead=order,
                cautions=cautions,
                submit=_("Confirm"),
                back=order.get_absolute_url(),
            )
        if request.method == "POST":
            version = request.POST.get("version", "")
            move_order(request.user, order, status, version=int(version[:9]) if version.isdecimal() else None)
    return redirect(order)


@transaction.atomic
def _obstacle_to_reporting(request: Request, order: WorkOrder) -> Exception | None:
    try:
        open_for_reporting(request.user, order)
    except (Conflict, PermissionDenied) as obstacle:
        return obstacle
    return None


def _hold_checklist(request: Request, order: WorkOrder, obstacle: Exception) -> HttpResponse:
    posted = request.POST.dict() | {"order": str(order.pk)}
    # The checklist's own form has read them.
    for _name, files in request.FILES.lists():
        for file in files:
            file.seek(0)
    form = HeldChecklistForm(posted, request.FILES, site=order.site)
    if not form.is_valid():
        return refusal_of(form)
    # The text of a checklist says nothing if every answer has a photo.
    if not form.details():
        return filed(request, order, _("Saved."))
    hold(request.user, order.site, "checklist", form, obstacle)
    return held(order)


@queueable
def checklist(request: Request, pk: int) -> HttpResponse:
    order = open_order(request, pk, Right.DO_WORK)
    if request.method != "POST":
        return redirect(order)
    steps = sorted(order.steps.select_related("asset", "occurrence__plan"), key=lambda step: step.section)
    form = ChecklistForm(request.POST, request.FILES, steps=steps)
    if form.is_valid():
        if is_queued(request) and (obstacle := _obstacle_to_reporting(request, order)):
            return _hold_checklist(request, order, obstacle)
        try:
            answer_steps(request.user, order, form.answers, form.cleaned_data["saved_at"])
            return filed(request, order, _("Saved."))
        except ValidationError as error:
            for key, reasons in (
                error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            ).items():
                form.add_error(f"outcome_{key}" if key.isdecimal() else None, ValidationError(reasons))
    return refusal_of(form) if is_queued(request) else order_page(request, order, form)


def report(request: Request, pk: int) -> HttpResponse:
    order = open_order(request, pk, Right.DO_WORK)
    require_worker(request.user, order)
    has_hours = order.status == Status.CLOSED or order.charges.filter(person=request.user).exists()
    form = WorkReportForm(bound(request), request.FILES or None, instance=order, has_hours=has_hours)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            values = form.edits
            hours = values.pop("my_hours", None)
            saved = write_report(request.user, order, **values)
            if hours:
                _add_my_hours(request, saved, hours)
            if "finish" in request.POST:
                move_order(request.user, saved, Status.DONE, is_confirmed=False)
            return done(request, order)
    may_finish = Status.DONE in MOVES[order.status]
    return form_page(
        request,
        form,
        _("Intervention report"),
        template="workorders/report.html",
        lead=order,
        may_finish=may_finish,
        cautions=_kept_end(order),
        **_unanswered(order),
        back=order.get_absolute_url(),
    )


def _unanswered(order: WorkOrder) -> dict[str, Any]:
    """A round repeats its steps, so its assets are named instead."""
    steps = sorted(order.steps.filter(outcome="").select_related("asset"), key=lambda step: step.section)
    names = list(dict.fromkeys(step.asset.name if step.asset else step.text for step in steps))
    return {"unanswered": len(steps), "where": ", ".join(names[:4] + ["…"] * (len(names) > 4))}


def _add_my_hours(request: Request, order: Any, hours: float) -> None:
    day = (order.ended_at or order.site.now()).astimezone(order.site.zone).date()
    # Hours that are saved for later are those of today, whenever the work ends.
    tied_at = timezone.now() if order.ended_at or "finish" in request.POST else None
    try:
        charges.add_charge(request.user, order, hours=Decimal(str(hours)), day=day, tied_to_end_at=tied_at)
    except ValidationError as error:
        raise ValidationError({"my_hours": error.messages}) from None


@require_POST
def timer(request: Request, pk: int) -> HttpResponse:
    order = open_order(request, pk, Right.DO_WORK)
    is_start = "start" in request.POST
    mine = charges.timer_of(request.user)
    # Starting here stops the timer that runs elsewhere.
    if mine and mine.seems_forgotten and is_start != (mine.order_id == order.pk):
        if may_end_timer(request.user, mine):
            return redirect("order-timer-end", mine.pk)
    with refusals_as_messages(request):
        charges.set_timer(request.user, order, is_start)
    return redirect(order)


def end_timer(request: Request, pk: int) -> HttpResponse:
    line = open_record(request, Charge.objects.filter(started_at__isnull=False), pk, Right.DO_WORK)
    if not may_end_timer(request.user, line):
        raise refusal()
    form = TimerEndForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            charges.end_timer(request.user, line, form.cleaned_data["stopped_at"])
            return done(request, line.order)
    if line.is_running:
        message = _("The timer of %(person)s has been running since %(moment)s.")
    else:
        message = _("The timer of %(person)s started on %(moment)s, and counted %(hours)s.")
    hours = formats.exact(Decimal(sum(day.hours or 0 for day in charges.days_of(line))), "h")
    return form_page(
        request,
        form,
        _("When did the work stop?"),
        lead=line.order,
        cautions=[message % {"person": line.person, "moment": moment(line.started_at), "hours": hours}],
        back=line.order.get_absolute_url(),
    )


def add_charge(request: Request, pk: int, is_labour: bool) -> HttpResponse:
    order = open_order(request, pk, Right.DO_WORK)
    require_worker(request.user, order)
    form = (LabourForm if is_labour else ExpenseForm)(
        bound(request), site=order.site, initial={"person": request.user.pk}
    )
    if form.is_valid():
        with refusals_on(form):
            charges.add_charge(request.user, order, **form.cleaned_data)
            return done(request, order)
    return form_page(
        request,
        form,
        _("Add hours") if is_labour else _("Add a cost"),
        lead=order,
        back=order.get_absolute_url(),
    )


@require_POST
def remove_charge(request: Request, pk: int) -> HttpResponse:
    charge = open_record(request, Charge.objects.all(), pk, Right.DO_WORK)
    with refusals_as_messages(request):
        charges.remove_charge(request.user, charge)
    return redirect(charge.order)
