"""What a technician does to an order on the offline page."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import Site, User
from core.access.roles import Right
from core.attachments.fields import FilesField
from core.offline.entries import EntryForm
from core.records import check_past, no_earlier_than, refuse
from core.ui.fields import AmountField, HoursField, InstantField
from core.ui.figures import moment
from core.ui.forms import Chips, Group
from failures.models.analysis import Fix
from inventory.forms.offline import StockField
from workorders.forms.checklist import ChecklistForm
from workorders.models import WorkOrder
from workorders.models.instructions import TEXTS
from workorders.models.orders import Outcome, Status
from workorders.services import offline_work
from workorders.services.charges import add_charge, follow_end
from workorders.services.checklists import answer_steps
from workorders.services.parts import use_part
from workorders.services.progress import move_order, open_for_reporting, write_report

REPORTED = ["state_found", "work_done", "fix", "recommendations"]
# A new date or urgency takes nothing from work that is done. A change to one of these may.
GUARDED = ["asset", "title", "kind", "needs_stop", "hold_reason", *TEXTS, *REPORTED, "ended_at"]


class OrderEntryForm(EntryForm):
    right = Right.DO_WORK

    order = forms.ModelChoiceField(WorkOrder.objects.none(), widget=forms.HiddenInput)
    # The order's last audit entry when the phone fetched it.
    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, site=site, **kwargs)
        if site:
            self.fields["order"].queryset = WorkOrder.objects.filter(site=site)  # type: ignore[attr-defined]

    @property
    def subject(self) -> WorkOrder:
        order: WorkOrder = self.cleaned_data["order"]
        return order


class StartForm(OrderEntryForm):
    title = _("Start the work")

    at = InstantField(label=_("Real start"), initial=timezone.now)

    def apply(self, author: User, *, is_settled: bool) -> None:
        order = open_for_reporting(author, self.subject)
        if order.status == Status.ON_HOLD and not is_settled:
            offline_work.check_unchanged(author, order, self.cleaned_data["seen"], ["hold_reason"])
        offline_work.record_start(author, order, self.cleaned_data["at"])


class TimerStartForm(OrderEntryForm):
    title = _("Start my timer")

    at = InstantField(label=_("When"), initial=timezone.now)

    def apply(self, author: User, *, is_settled: bool) -> None:
        offline_work.record_timer_start(author, self.subject, self.cleaned_data["at"])


class TimerStopForm(OrderEntryForm):
    title = _("Stop my timer")

    since = forms.DateTimeField(widget=forms.HiddenInput)
    is_by_finishing = forms.BooleanField(widget=forms.HiddenInput, required=False)
    at = InstantField(label=_("The work stopped"), initial=timezone.now)

    def apply(self, author: User, *, is_settled: bool) -> None:
        given = self.cleaned_data
        if given["at"] < given["since"]:
            raise refuse("at", _("This is before the start."))
        offline_work.record_timer_stop(
            author,
            self.subject,
            since=given["since"],
            at=given["at"],
            is_by_finishing=given["is_by_finishing"],
        )

    def details(self) -> list[tuple[str, str]]:
        return [(str(_("Start my timer")), moment(self.cleaned_data["since"])), *super().details()]


class PartUseForm(OrderEntryForm):
    title = _("Use a part")

    quantity = AmountField(label=_("Quantity"), initial="1")
    serial_number = forms.CharField(
        label=_("Serial number"), required=False, max_length=100, help_text=_("For a serialised part only.")
    )
    at = InstantField(label=_("When"), initial=timezone.now)

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, site=site, **kwargs)
        self.fields = {"stock": StockField(site), **self.fields}

    def apply(self, author: User, *, is_settled: bool) -> None:
        given = self.cleaned_data
        use_part(
            author,
            self.subject,
            given["stock"].part,
            given["stock"].store,
            given["quantity"],
            serial_number=given["serial_number"],
            client_id=given["client_id"],
            at=given["at"],
            is_confirmed=False,
        )


def _text(label: Any, length: int = 5000) -> forms.Field:
    return forms.CharField(label=label, required=False, max_length=length, widget=forms.Textarea({"rows": 2}))


class ReportForm(OrderEntryForm):
    """What is left empty stays as it is on the order."""

    title = _("Intervention report")

    state_found = _text(_("State found"))
    work_done = _text(_("Work done"), 10000)
    fix = forms.ChoiceField(label=_("Kind of repair"), choices=Fix.choices, widget=Chips, required=False)
    recommendations = _text(_("Recommendations"))
    photos = FilesField(label=_("Photos"), photos=True, required=False)
    started_at = InstantField(label=_("Real start"), required=False)
    at = InstantField(label=_("Real end"), initial=timezone.now)
    my_hours = HoursField(
        label=_("My hours"),
        required=False,
        help_text=_("If you have not recorded them yet: 2, 1h30 or 45 min."),
    )
    finish = forms.BooleanField(label=_("Finish the work"), required=False, initial=True)
    groups = [
        Group("", ["state_found", "work_done", "fix", "recommendations", "photos"]),
        Group("", ["started_at", "at", "my_hours", "finish"]),
    ]

    def apply(self, author: User, *, is_settled: bool) -> None:
        given = self.cleaned_data
        check_past(at=given["at"])
        order = open_for_reporting(author, self.subject)
        if not is_settled:
            offline_work.check_unchanged(author, order, given["seen"], GUARDED)
        values = {name: given[name] for name in (*REPORTED, "started_at") if given[name]}
        if given["finish"]:
            values["ended_at"] = given["at"]
            if not order.started_at and not given["started_at"]:
                raise refuse("started_at", _("Give the start as well as the end."))
            started_at = given["started_at"] or order.started_at
            if no_earlier_than(given["at"], started_at) < started_at:
                raise refuse("at", _("This is before the start."))
        order = write_report(author, order, photos=given["photos"], **values)
        if given["my_hours"]:
            self._add_hours(author, order)
        if given["finish"] and order.status != Status.DONE:
            if order.status == Status.ON_HOLD:
                order = move_order(author, order, Status.IN_PROGRESS, at=given["at"])
            follow_end(author, move_order(author, order, Status.DONE, done_at=given["at"]))

    def _add_hours(self, author: User, order: WorkOrder) -> None:
        day = self.cleaned_data["at"].astimezone(order.site.zone).date()
        try:
            add_charge(author, order, hours=Decimal(str(self.cleaned_data["my_hours"])), day=day)
        except ValidationError as error:
            raise ValidationError({"my_hours": error.messages}) from None


class HeldChecklistForm(EntryForm):
    """A checklist goes to its order's own page. It takes this shape only to be held."""

    title = _("Checklist")
    right = Right.DO_WORK

    def __init__(self, data: Any, files: Any, *, site: Site) -> None:
        super().__init__(data, files, site=site)
        self.order = WorkOrder.objects.get(site=site, pk=data["order"])
        self.checklist = ChecklistForm(data, files, steps=list(self.order.steps.all()))
        self.fields = self.checklist.fields

    def clean(self) -> None:
        """The checklist has the same fields, and a file can be read only once."""
        self.checklist.cleaned_data = self.cleaned_data

    @property
    def subject(self) -> WorkOrder:
        return self.order

    def apply(self, author: User, *, is_settled: bool) -> None:
        answer_steps(author, self.order, self.checklist.answers, self.cleaned_data["saved_at"])

    def details(self) -> list[tuple[str, str]]:
        answers = self.checklist.answers
        entered = []
        for step in self.checklist.steps:
            if answer := answers.get(step.pk):
                outcome = answer.outcome and str(Outcome(answer.outcome).label)
                value = "" if answer.value is None else formats.exact(answer.value, step.unit)
                words = [outcome, value, answer.note, *(photo.name for photo in answer.photos)]
                entered.append((step.text, " · ".join(filter(None, words))))
        return entered
