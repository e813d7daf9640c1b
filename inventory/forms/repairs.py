from typing import Any
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.models import Item
from assets.picker import AssetField
from core.catalogues.fields import offer_entries
from core.ui.fields import AmountField, InstantField, SuggestingInput
from core.ui.forms import DateInput, RecordForm
from inventory.forms.fields import PartField, store_field
from inventory.models import Part, SpareRepair
from inventory.services.repairs import REMOVAL_FIELDS, correctable_fields

MOMENTS = ["removed_at", "sent_at", "returned_at", "scrapped_at"]
MOST_SERIAL_NUMBERS = 200


class RepairForm(RecordForm[SpareRepair]):
    """It has the fields of every step, and each page keeps the `names` that it asks for."""

    serial_number = forms.CharField(
        label=_("Serial number"), max_length=100, required=False, widget=SuggestingInput
    )

    class Meta:
        model = SpareRepair
        fields = ["quantity", "asset", "fault", "repairer", "due_on", "cost", "outcome", *MOMENTS]
        field_classes = dict.fromkeys(MOMENTS, InstantField) | dict.fromkeys(
            ["quantity", "cost"], AmountField
        )
        widgets = {"due_on": DateInput}
        help_texts = {
            "repairer": _("Left empty, it is repaired in house."),
            "cost": _("For the whole quantity. It becomes the value of what comes back."),
        }

    def __init__(self, *args: Any, names: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        site = self.instance.site
        offer_entries(self, site, "repairer")
        self.fields["asset"] = AssetField(site, label=_("Removed from"), required=False)
        self.fields["cost"].required = True
        self.fields = {name: self.fields[name] for name in names}
        for field in self.fields.values():
            field.show_hidden_initial = False

    def default_to_now(self) -> None:
        for name in self.fields.keys() & MOMENTS:
            self.initial[name] = None
            self.fields[name].initial = None
            self.fields[name].required = False
            self.fields[name].help_text = _("Left empty, it is now.")

    def fit_to(self, part: Part) -> None:
        """A serialised part is asked for its serial number, and another for its quantity."""
        if not part.is_serialised:
            del self.fields["serial_number"]
            return
        del self.fields["quantity"]
        field = self.fields["serial_number"]
        field.required = True
        known = Item.objects.filter(component=part.component, scrapped_at=None)
        field.widget.suggestions = known.values_list("serial_number", flat=True)[:MOST_SERIAL_NUMBERS]


class RemovalForm(RepairForm):
    def __init__(self, *args: Any, part: Part | None, **kwargs: Any) -> None:
        super().__init__(*args, names=list(REMOVAL_FIELDS), **kwargs)
        site = self.instance.site
        self.default_to_now()
        self.initial["quantity"] = "1"
        self.fields = {"part": PartField(site), "store": store_field(site), **self.fields}
        self.fields["store"].help_text = _("Where it is expected back.")
        self.fields["client_id"] = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid4)
        if part:
            self.fit_to(part)
            del self.fields["part"]


class StepForm(RepairForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.default_to_now()
        if "quantity" not in self.fields:
            return
        self.fields["quantity"].help_text = _("The rest stays under repair.")
        if self.instance.quantity == 1:
            del self.fields["quantity"]


class CorrectionForm(RepairForm):
    def __init__(self, *args: Any, instance: SpareRepair, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, names=correctable_fields(instance), **kwargs)
        self.initial["serial_number"] = instance.serial_number
        self.fit_to(instance.stock.part)
