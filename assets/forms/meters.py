import uuid
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Meter, Reading
from assets.picker import MeterField
from core.access.models import Site
from core.ui.fields import AmountField, InstantField, SignedField, YesNoField
from core.ui.forms import Chips, Group, LabelForm, ReasonForm, RecordForm


class MeterForm(LabelForm[Meter]):
    class Meta:
        model = Meter
        fields = ["name", "kind", "unit", "was_mistake", "rolls_over_at", "is_retired"]
        widgets = {"kind": forms.RadioSelect}
        field_classes = {"rolls_over_at": AmountField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["is_retired"]


class ReadingForm(RecordForm[Reading]):
    at = InstantField(label=_("Read on"), initial=timezone.now)
    change = forms.ChoiceField(
        label=_("The counter was"),
        required=False,
        widget=Chips,
        choices=[("", _("Unchanged")), *Reading.Change.choices],
    )
    is_confirmed = forms.BooleanField(label=_("I have checked this unusual value"), required=False)
    client_id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)
    groups = [
        Group("", ["meter", "value", "at", "note"]),
        Group(
            _("It reads less, or much more, than last time"),
            ["change", "started_from", "is_another_change", "is_confirmed"],
            folded=True,
        ),
    ]

    class Meta:
        model = Reading
        fields = ["value", "started_from", "is_another_change", "note"]
        field_classes = {"value": SignedField, "started_from": AmountField}

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["meter"] = MeterField(site, label=_("Meter"))
        self.initial["change"] = ""
        self.fields["is_another_change"].help_text = _(
            "For a reading typed late. Otherwise, a change that the next reading tells is taken to be this one."
        )
        self.fields["at"].show_hidden_initial = False
        if getattr(self.initial.get("meter"), "is_counter", False):
            self.fields["value"].widget.attrs["inputmode"] = "decimal"


class VoidReadingForm(ReasonForm):
    was_changed = YesNoField(label=_("The counter really was replaced"))

    def __init__(self, *args: Any, reading: Reading, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if reading.change != Reading.Change.REPLACED:
            del self.fields["was_changed"]
