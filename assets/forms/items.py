from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Item
from assets.picker import AssetField, ItemField
from assets.selectors import component_names
from assets.services.items import check_first_of_kind
from core.access.models import Site
from core.ui.fields import HoursField, InstantField, SuggestingInput
from core.ui.forms import Group, RecordForm, refusals_on


class ItemForm(RecordForm[Item]):
    component = forms.CharField(
        label=_("Component"),
        max_length=200,
        widget=SuggestingInput,
        help_text=_("Its kind, such as battery or lamp."),
    )
    field_order = ["component"]

    class Meta:
        model = Item
        fields = ["serial_number", "model", "earlier_hours", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 2})}
        field_classes = {"earlier_hours": HoursField}

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["component"].widget.suggestions = component_names(site)
        self.initial["component"] = str(self.instance.component) if self.instance.pk else ""


class _MovementForm(forms.Form):
    at = InstantField(label=_("When"))
    reason = forms.CharField(label=_("Reason for the removal"), max_length=300, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["at"] = timezone.now()


class MoveItemForm(_MovementForm):
    def __init__(self, *args: Any, item: Item, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["asset"] = AssetField(item.site, label=_("Fit it on"))
        self.groups = [Group("", ["asset", "at", "reason"] if item.asset_id else ["asset", "at"])]


class RemoveItemForm(_MovementForm):
    scrap = forms.BooleanField(label=_("It is scrapped, and will not be fitted again"), required=False)


class FitOnAssetForm(_MovementForm):
    component = forms.CharField(label=_("Component"), max_length=200, widget=SuggestingInput, required=False)
    serial_number = forms.CharField(label=_("Serial number"), max_length=100, required=False)
    is_additional = forms.BooleanField(label=_("It is one more, and replaces none"), required=False)

    def __init__(self, *args: Any, asset: Asset, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["item"] = ItemField(asset.site, label=_("Serialised component"), required=False)
        self.fields["component"].widget.suggestions = component_names(asset.site)
        self.asset = asset
        fitted = asset.items.select_related("component")
        self.fields["replaces"] = forms.ModelChoiceField(
            fitted, label=_("In place of"), required=False, empty_label="–"
        )
        self.groups = [
            Group(_("A new one"), ["component", "serial_number"], paired=True),
            Group(_("Or one that the site already has"), ["item"]),
            Group("", ["at", "replaces", "reason", "is_additional"] if fitted else ["at"]),
        ]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("item") and given.get("serial_number"):
            self.add_error("item", _("Give a new component or a known one, not both."))
        elif not given.get("item") and "item" not in self.errors:
            for name in ("component", "serial_number"):
                if not given.get(name):
                    self.add_error(name, self.fields[name].error_messages["required"])
        is_additional = given.pop("is_additional")
        if not is_additional and not given.get("replaces"):
            # A new component is not stored yet, so the service's check is given the name of its kind.
            kind = given["item"].component.name if given.get("item") else given.get("component", "")
            with refusals_on(self):
                check_first_of_kind(self.asset, kind)
