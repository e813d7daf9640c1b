"""Step two of the sheet: the repair, the analysis and the diagnosis."""

from typing import Any

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Item, Meter
from assets.picker import AssetField
from assets.selectors import component_names
from core.attachments.fields import FilesField
from core.catalogues.fields import offer_entries
from core.spreadsheets.dates import Moment
from core.ui.fields import AmountField, HoursField, MomentField, SignedField, SuggestingInput
from core.ui.forms import Chips, DateTimeInput, Group
from core.ui.merging import SharedForm
from failures.forms.report import PRECISIONS, failed_at_field, stopped_field, with_precisions
from failures.models import Failure
from failures.models.analysis import ANSWERS, CONCLUSIONS, CONSEQUENCES
from failures.selectors import usual_causes
from failures.services.failures import meters_for
from failures.services.times import fitted_then

FILE_FIELDS = ["stated_restart", "stated_uptime", "uptime_from_dates", "other_date"]
CHIPS = ["nature", "onset", "extent", *CONSEQUENCES, "detection", "fix"]
WIDGETS = {
    **{
        name: forms.Textarea({"rows": 2}) for name in ["description", "circumstances", "action", "prevention"]
    },
    **dict.fromkeys(["found_at", "repair_started_at", "stated_restart", "other_date"], DateTimeInput),
    **dict.fromkeys(CHIPS, Chips),
}


class _SheetForm(SharedForm[Failure]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.fields.keys() & CHIPS:
            self.fields[name].choices = Failure._meta.get_field(name).choices  # type: ignore[attr-defined,union-attr]
        for name, flag in PRECISIONS.items():
            stored = getattr(self.instance, name)
            self.initial[name] = stored and Moment(stored, getattr(self.instance, flag))

    @property
    def values(self) -> dict[str, Any]:
        return with_precisions(self.edits)


class RepairForm(_SheetForm):
    restored_at = MomentField(label=_("Restoration date"))
    photos = FilesField(label=_("Photos"), photos=True, required=False)
    groups = [Group("", ["action", "fix", "restored_at", "repair_started_at", "photos"])]

    class Meta:
        model = Failure
        fields = ["action", "fix", "repair_started_at"]
        widgets = WIDGETS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.is_bound and self.instance.is_open:
            self.initial["restored_at"] = Moment(timezone.now(), False)


class AnalysisForm(_SheetForm):
    failed_at = failed_at_field()
    restored_at = MomentField(
        label=_("Restoration date"), required=False, help_text=_("Leave it empty if it is not restored yet.")
    )
    stopped = stopped_field()
    end_unknown = forms.BooleanField(label=_("It is restored, but nobody knows when"), required=False)
    component = forms.CharField(label=_("Component"), required=False, max_length=200, widget=SuggestingInput)
    cause = forms.CharField(
        label=_("Cause, in words"), required=False, max_length=500, widget=SuggestingInput
    )
    cost = AmountField(required=False)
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
    meter = forms.ModelChoiceField(Meter.objects.none(), label=_("Meter"), required=False, empty_label="–")
    meter_reading = SignedField(label=_("Reading at the failure"), required=False)

    class Meta:
        model = Failure
        fields = [
            "description", "stopped", "found_at", "repair_started_at", "cause", "action", "cost", "stated_downtime",
            "stated_repair_time", "item", "crew", "cause_type", "mode", "circumstances", "prevention", *CHIPS,
            *FILE_FIELDS,
        ]  # fmt: skip
        widgets = WIDGETS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        failure = self.instance
        site = self.instance.site
        fields = self.fields
        fields["asset"] = AssetField(site, label=_("Asset"))
        fields["description"].required = not failure.source_id
        help_url = reverse("failure-help", args=[site.pk], query={"failure": failure.pk})
        fields["description"].widget.attrs["data-help"] = help_url
        fields["cost"].label = _("Cost")
        fields["cause"].widget.suggestions = usual_causes(site)
        fields["component"].widget.suggestions = component_names(site)
        offer_entries(self, site, "cause_type", group_by="origin")
        offer_entries(self, site, "mode")
        offer_entries(self, site, "crew")
        self._offer_what_it_has(failure)
        for name in FILE_FIELDS if not failure.source_id else ():
            del fields[name]
        has_end = failure.restored_at or failure.stated_downtime is not None
        self.initial.update(
            asset=failure.asset,
            component=str(failure.component or ""),
            end_unknown=not (failure.is_open or has_end),
        )
        self.groups = [
            Group(_("What happened"), ["asset", "stopped", "description", "circumstances"]),
            Group("", ["component", "item", "meter", "meter_reading", "crew"], paired=True),
            Group(_("Times"), ["failed_at", "found_at", "repair_started_at", "restored_at"], paired=True),
            Group(
                _("If the times do not say it all"),
                ["stated_downtime", "stated_repair_time", "end_unknown"],
                folded=True,
                paired=True,
            ),
            Group(
                _("What the file stated"),
                FILE_FIELDS,
                folded=True,
                is_open=any(map(self.initial.get, FILE_FIELDS)),
            ),
            Group(_("Analysis"), ["nature"]),
            Group("", ["cause_type", "cause", "mode"], paired=True),
            Group("", ["onset", "extent", "detection"]),
            Group(_("Consequences"), list(CONSEQUENCES)),
            Group(_("Remedy"), ["action", "fix", "cost", "prevention"]),
        ]

    def _offer_what_it_has(self, failure: Failure) -> None:
        fields: dict[str, Any] = self.fields
        items = Item.objects.filter(Q(pk__in=fitted_then(failure).values("item")) | Q(pk=failure.item_id))
        fields["item"].queryset = items.select_related("component")
        fields["item"].empty_label = "–"
        meters = [meter.pk for meter in meters_for(failure.asset)]
        fields["meter"].queryset = Meter.objects.filter(pk__in=meters)
        fields["meter"].label_from_instance = lambda meter: f"{meter} ({meter.unit})"
        if failure.reading and not failure.reading.voided_at:
            self.initial.update(meter=failure.reading.meter_id, meter_reading=failure.reading.value)
        elif len(meters) == 1:
            self.initial["meter"] = meters[0]
        if not meters:
            del fields["meter"], fields["meter_reading"]
        for name in ("item", "crew"):
            if not fields[name].queryset:
                del fields[name]

    @property
    def values(self) -> dict[str, Any]:
        given = self.cleaned_data
        values = super().values
        if {"end_unknown", "restored_at", "stated_downtime"} & values.keys():
            values["is_open"] = not (
                given["end_unknown"] or given["restored_at"] or given["stated_downtime"] is not None
            )
        values.pop("end_unknown", None)
        return values


class DiagnosisForm(_SheetForm):
    groups = [Group("", ANSWERS, paired=True), Group(_("Conclusion"), CONCLUSIONS)]

    class Meta:
        model = Failure
        fields = ANSWERS + CONCLUSIONS
        widgets = {name: forms.Textarea({"rows": 2}) for name in fields}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        prompts = {
            "who": (_("Who was running it, or saw it?"), _("Who has never had this trouble?")),
            "what": (_("What fails, and with what symptom?"), _("What could have failed, but did not?")),
            "where": (_("On which machine, and where on it?"), _("Where is it not seen?")),
            "when": (_("Since when, and at what step of the cycle?"), _("When does it not happen?")),
            "how_much": (_("How often, and how badly?"), _("How much worse could it have been?")),
            "how": (_("In what conditions?"), _("In what conditions does it work?")),
        }
        for question, (positive, negative) in prompts.items():
            self.fields[f"{question}_is"].widget.attrs["placeholder"] = positive
            self.fields[f"{question}_is_not"].widget.attrs["placeholder"] = negative
