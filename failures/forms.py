import uuid
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import ComponentType
from assets.picker import AssetField
from core.access.models import Site
from core.tables.dates import Moment
from core.ui.fields import AmountField, HoursField, MomentField, SuggestingInput
from core.ui.forms import DateTimeInput, Group, RecordForm
from failures.models import Failure
from failures.selectors import usual_causes

# Each of these dates has a flag that says whether its time of day is known.
PRECISIONS = {"failed_at": "date_only", "restored_at": "end_date_only"}
FILE_FIELDS = ["stated_restart", "stated_uptime", "uptime_from_dates", "other_date"]


class FailureForm(RecordForm[Failure]):
    failed_at = MomentField(label=_("Failed"), help_text=_("Leave the time empty if you do not know it."))
    restored_at = MomentField(
        label=_("Restoration date"), required=False, help_text=_("Leave it empty if it is not restored yet.")
    )
    stopped = forms.TypedChoiceField(
        label=_("Effect"),
        coerce=lambda value: value == "True",
        choices=[(True, _("Stopped")), (False, _("Degraded, but running"))],
        initial=True,
        widget=forms.RadioSelect,
    )
    end_unknown = forms.BooleanField(label=_("It is restored, but nobody knows when"), required=False)
    component = forms.CharField(label=_("Component"), required=False, max_length=200, widget=SuggestingInput)
    cause = forms.CharField(label=_("Cause"), required=False, max_length=500, widget=SuggestingInput)
    cost = AmountField(label=_("Cost"), required=False)
    stated_downtime = HoursField(
        label=_("Downtime"),
        required=False,
        help_text=_("Only if the times above do not give it: 2, 1h30 or 45 min."),
    )
    stated_repair_time = HoursField(
        label=_("Repair time"), required=False, help_text=_("The hands-on part of the downtime.")
    )
    stated_uptime = HoursField(
        label=_("Stated uptime"), required=False, help_text=_("In hours. Empty it to use the dates.")
    )
    # Sending the form twice, as happens on a poor network, files one failure.
    client_id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)

    class Meta:
        model = Failure
        fields = [
            "description", "stopped", "found_at", "repair_started_at", "cause", "action", "cost", "stated_downtime",
            "stated_repair_time", "stated_restart", "stated_uptime", "uptime_from_dates", "other_date",
        ]  # fmt: skip
        widgets = {
            "description": forms.Textarea({"rows": 3}),
            "action": forms.Textarea({"rows": 2}),
            **dict.fromkeys(["found_at", "repair_started_at", "stated_restart", "other_date"], DateTimeInput),
        }

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        failure = self.instance
        self.fields["asset"] = AssetField(site, label=_("Asset"))
        self.fields["description"].required = not failure.source_id
        self.fields["cost"].label = f"{_('Cost')} ({site.currency})"
        self.fields["cause"].widget.suggestions = usual_causes(site)
        components = ComponentType.objects.filter(site=site).values_list("name", flat=True)
        self.fields["component"].widget.suggestions = components[:200]
        if failure.pk:
            self._show(failure)
        else:
            self.initial["failed_at"] = Moment(timezone.now(), False)
        for name in FILE_FIELDS if not failure.source_id else ():
            del self.fields[name]
        editing = bool(failure.pk)
        self.groups = [
            Group("", ["asset", "failed_at", "stopped", "description", "restored_at"]),
            Group(
                _("Cause and repair"), ["component", "cause", "action", "cost"], folded=True, is_open=editing
            ),
            Group(
                _("More times"),
                ["found_at", "repair_started_at", "stated_downtime", "stated_repair_time", "end_unknown"],
                folded=True,
                is_open=editing,
            ),
            Group(_("What the file stated"), FILE_FIELDS, folded=True, is_open=True),
        ]

    def _show(self, failure: Failure) -> None:
        del self.fields["client_id"]
        for name, flag in PRECISIONS.items():
            self.initial[name] = getattr(failure, name) and Moment(
                getattr(failure, name), getattr(failure, flag)
            )
        has_end = failure.restored_at or failure.stated_downtime is not None
        shown = {
            "asset": failure.asset,
            "component": str(failure.component or ""),
            "end_unknown": not failure.is_open and not has_end,
        }
        self.initial.update(shown)

    @property
    def values(self) -> dict[str, Any]:
        given = self.cleaned_data
        values = self.changed_values if self.instance.pk else dict(given)
        for name, flag in PRECISIONS.items():
            if name in values:
                moment = values[name]
                values |= {name: moment and moment.value, flag: bool(moment and moment.date_only)}
        if {"end_unknown", "restored_at", "stated_downtime"} & values.keys():
            values["is_open"] = not (
                given["end_unknown"] or given["restored_at"] or given["stated_downtime"] is not None
            )
        values.pop("end_unknown", None)
        return values


class VoidForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300)


class PeriodForm(forms.Form):
    start = MomentField(label=_("From"))
    end = MomentField(label=_("Until"), help_text=_("With no time, a date means its first minute."))


class RenewalForm(forms.Form):
    at = MomentField(label=_("Replaced on"))
    note = forms.CharField(label=_("Note"), max_length=300, required=False)
