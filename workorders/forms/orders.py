from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.picker import AssetField
from core.access.models import Site
from core.attachments.fields import FilesField
from core.ui.fields import AmountField, HoursField, InstantField, SignedField
from core.ui.forms import Chips, DateInput, Group, RecordForm
from core.ui.merging import SharedForm
from failures.models.analysis import Fix
from workorders.forms.instructions import NUMBERS, WIDGETS, offer_site_choices
from workorders.models import Charge, Step, WorkOrder
from workorders.models.instructions import STEP_FIELDS, TEXTS
from workorders.models.orders import Hold, Kind
from workorders.services.progress import REPORT_FIELDS

PLANNING = ["planned_start", "planned_end", "planned_hours", "assignees"]


class ScheduleForm(SharedForm[WorkOrder]):
    groups = [Group("", PLANNING[:3], paired=True), Group("", ["assignees"])]

    class Meta:
        model = WorkOrder
        fields = PLANNING
        widgets = WIDGETS
        field_classes = NUMBERS

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_site_choices(self, site)


class OrderForm(ScheduleForm):
    class Meta(ScheduleForm.Meta):
        fields = [
            "title", "kind", "operation", "level", "urgency", "needs_stop", "renews", "due_on", "cost_account", "crew",
            "contractor", "preparer", "prepare_by", *PLANNING, *TEXTS,
        ]  # fmt: skip

    def __init__(self, *args: Any, site: Site, is_supervisor: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, site=site, **kwargs)
        order = self.instance
        self.fields["asset"] = AssetField(site, label=_("Asset"))
        if order.pk:
            self.initial["asset"] = order.asset
        hidden = {"asset", "kind"} if order.is_generated else set()
        hidden |= {"preparer", "prepare_by"} if order.status != "draft" or not is_supervisor else set()
        for name in hidden | (set() if is_supervisor else {"due_on"}):
            del self.fields[name]
        self.groups = [
            Group("", ["asset", "title", "urgency"]),
            Group("", ["kind", "operation", "level", "cost_account", "needs_stop", "renews"], paired=True),
            Group(
                _("Planning"),
                [
                    "planned_start",
                    "planned_end",
                    "planned_hours",
                    "due_on",
                    "crew",
                    "contractor",
                    "preparer",
                    "prepare_by",
                ],
                paired=True,
            ),
            Group("", ["assignees"]),
            Group(_("Instructions"), TEXTS, folded=True, is_open=bool(order.pk)),
        ]


class HoldForm(forms.Form):
    hold_reason = forms.ChoiceField(label=_("Waiting for"), choices=Hold.choices, widget=Chips)
    reason = forms.CharField(label=_("Note"), max_length=300, required=False)


class WorkReportForm(SharedForm[WorkOrder]):
    started_at = InstantField(label=_("Real start"), required=False)
    ended_at = InstantField(
        label=_("Real end"), required=False, help_text=_("Left empty, it is when you finish the work here.")
    )
    stop_started_at = InstantField(label=_("Planned stop began"), required=False)
    stop_ended_at = InstantField(label=_("Planned stop ended"), required=False)
    fix = forms.ChoiceField(
        label=_("Kind of repair"),
        choices=Fix.choices,
        widget=Chips,
        required=False,
        help_text=_("A temporary fix opens an order for the final repair."),
    )
    my_hours = HoursField(
        label=_("My hours"),
        required=False,
        help_text=_("If you have not recorded them yet: 2, 1h30 or 45 min."),
    )
    photos = FilesField(label=_("Photos"), photos=True, required=False)
    groups = [
        Group("", ["state_found", "work_done", "fix"]),
        Group("", ["started_at", "ended_at", "my_hours"], paired=True),
        Group("", ["recommendations", "photos"]),
        Group(_("Planned stop"), ["stop_started_at", "stop_ended_at"], folded=True, paired=True),
    ]

    class Meta:
        model = WorkOrder
        fields = REPORT_FIELDS
        widgets = {
            name: forms.Textarea({"rows": 2}) for name in ("state_found", "work_done", "recommendations")
        }

    def __init__(self, *args: Any, has_hours: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["stop_started_at"].help_text = _(
            "Left empty, work that needs a stop stops the asset from its start to its end."
        )
        if self.instance.kind != Kind.CORRECTIVE:
            del self.fields["fix"]
        if self.instance.is_finished:
            self.fields["ended_at"].help_text = ""
        if has_hours:
            del self.fields["my_hours"]


class TimerEndForm(forms.Form):
    stopped_at = InstantField(label=_("The work stopped"))


class StepForm(RecordForm[Step]):
    groups = [
        Group("", ["text", "kind"]),
        Group(_("For a measurement"), ["low", "high", "unit", "meter_name"], paired=True),
    ]

    class Meta:
        model = Step
        fields = STEP_FIELDS
        widgets = {"kind": Chips}
        help_texts = {"meter_name": _("Its name, if the value is also a reading.")}
        labels = {"meter_name": _("Meter")}
        field_classes = {"low": SignedField, "high": SignedField}


class LabourForm(RecordForm[Charge]):
    hours = HoursField(label=_("Hours"), help_text=_("Of one day: 2, 1h30 or 45 min."))

    class Meta:
        model = Charge
        fields = ["person", "day", "hours", "description"]
        widgets = {"day": DateInput}

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["day"] = timezone.localdate()
        offer_site_choices(self, site)


class ExpenseForm(RecordForm[Charge]):
    kind = forms.ChoiceField(label=_("Kind"), widget=Chips, choices=Charge.Kind.choices[2:])
    groups = [
        Group("", ["kind", "description"]),
        Group("", ["quantity", "unit", "amount", "day"], paired=True),
    ]

    class Meta:
        model = Charge
        fields = ["description", "quantity", "unit", "amount", "day"]
        widgets = {"day": DateInput}
        field_classes = {"quantity": AmountField, "amount": AmountField}

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["day"] = timezone.localdate()
        self.fields["amount"].label = _("Total cost")


def work_field() -> forms.Field:
    """On step one of a failure sheet."""
    choices = [("", _("Not now")), ("ask", _("Ask for it")), ("mine", _("I am doing it"))]
    return forms.ChoiceField(
        label=_("Corrective work"), choices=choices, required=False, initial="", widget=Chips
    )
