from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from assets.characteristics import LONGEST_TEXT, Kind, characteristics_of, field_name, value_of
from assets.models import Asset, Characteristic, Family, Meter
from assets.picker import AssetField
from assets.services.copying import MOST_COPIES
from core.access.models import Site
from core.catalogues.fields import offer_entries
from core.ui.fields import AmountField, SignedField, YesNoField
from core.ui.forms import DateInput, DateTimeInput, Group, LabelForm, RecordForm

MAKE = ["maker", "type", "model", "serial_number", "drawing_number", "made_on"]
PURCHASE = ["supplier", "order_number", "warranty_until", "price_new", "downtime_cost", "cost_account"]
OPERATION = [
    "criticality",
    "serves_production",
    "is_unattended",
    "availability_target",
    "time_base",
    "weekly_hours",
    "time_meter",
]
PLACE = ["latitude", "longitude", "location_code"]


class PlacingForm(RecordForm[Asset]):
    """Where it stands in the tree."""

    redundancy_group = forms.CharField(
        label=_("Redundant group"),
        required=False,
        max_length=100,
        help_text=_("For a redundant asset: a name that it shares with its standby, such as “Generators”."),
    )
    groups = [Group("", ["parent", "effect", "redundancy_group"])]

    class Meta:
        model = Asset
        fields = ["effect"]
        widgets: dict[str, Any] = {"effect": forms.RadioSelect}

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["parent"] = AssetField(site, label=_("Part of"), required=False)
        if self.instance.pk:
            self.initial["parent"] = self.instance.parent
            self.initial["redundancy_group"] = str(self.instance.redundancy_group or "")


class AssetForm(PlacingForm):
    serves_production = YesNoField(label=_("Serves production"))
    was_mistake = forms.BooleanField(
        label=_("The former family was a mistake"),
        required=False,
        help_text=_(
            "If you change the family: its plans then apply from when the mistake was made, not from today."
        ),
    )

    class Meta:
        model = Asset
        fields = [
            "name", "code", "family", "function", "commissioned_on", "effect", "notes", "recorded_since",
            *MAKE, *PURCHASE, *OPERATION, *PLACE,
        ]  # fmt: skip
        widgets = {
            **dict.fromkeys(["commissioned_on", "made_on", "warranty_until"], DateInput),
            "recorded_since": DateTimeInput,
            "effect": forms.RadioSelect,
            "notes": forms.Textarea({"rows": 3}),
        }
        field_classes = {
            **dict.fromkeys(
                ["price_new", "downtime_cost", "availability_target", "weekly_hours"], AmountField
            ),
            **dict.fromkeys(["latitude", "longitude"], SignedField),
        }

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, site=site, **kwargs)
        asset = self.instance
        fields = self.fields
        offer_entries(self, site, "family")
        offer_entries(self, site, "supplier", is_supplier=True)
        offer_entries(self, site, "cost_account")
        fields["time_base"].required = False
        counters = Meter.objects.filter(asset=asset.pk or 0, kind=Meter.Kind.COUNTER)
        fields["time_meter"].queryset = counters  # type: ignore[attr-defined]
        if not asset.pk:
            del fields["recorded_since"], fields["time_meter"], fields["was_mistake"]
        source = reverse("asset-characteristics", args=[site.pk], query={"asset": asset.pk or ""})
        fields["family"].widget.attrs |= {"hx-get": source, "hx-target": "#characteristics"}
        family = str(self["family"].value() or "")
        self.characteristics = characteristics_of(
            Family.objects.filter(site=site, pk=int(family[:18])).first() if family.isdecimal() else None
        )
        for item in self.characteristics:
            fields[field_name(item.code)] = _field_for(item, value_of(asset, item))
        self.groups = [
            Group("", ["name", "code", "parent", "family"]),
            Group(
                "",
                [field_name(item.code) for item in self.characteristics],
                id="characteristics",
                paired=True,
            ),
            Group("", ["function", "commissioned_on"]),
            Group(_("Effect on its parent"), ["effect", "redundancy_group"], folded=True),
            Group(_("Make"), MAKE, folded=True, paired=True),
            Group(_("Purchase and costs"), PURCHASE, folded=True, paired=True),
            Group(_("Operation"), OPERATION, folded=True, paired=True),
            Group(_("Place"), PLACE, folded=True, paired=True),
            Group(_("More"), ["notes", "recorded_since", "was_mistake"], folded=True),
        ]

    @property
    def values(self) -> dict[str, Any]:
        values = self.changed_values if self.instance.pk else dict(self.cleaned_data)
        if not values.get("time_base"):
            values.pop("time_base", None)
        named = {field_name(item.code): item.code for item in self.characteristics}
        given = {name: values.pop(name) for name in named.keys() & values.keys()}
        # A page whose script did not run never showed the fields of a newly chosen family.
        characteristics = {
            code: given[name] for name, code in named.items() if name in given and name in self.data
        }
        return values | {"characteristics": characteristics}


def _field_for(item: Characteristic, value: Any) -> forms.Field:
    options = {
        "label": f"{item} ({item.unit})" if item.unit else str(item),
        "required": False,
        "initial": value,
    }
    match item.kind:
        case Kind.NUMBER:
            return SignedField(**options)
        case Kind.DATE:
            return forms.DateField(widget=DateInput, **options)
        case Kind.YES_NO:
            return YesNoField(**options)
        case Kind.CHOICE:
            offered = dict.fromkeys([*item.options, *filter(None, [value])])
            return forms.ChoiceField(choices=[("", "–"), *((text, text) for text in offered)], **options)
    return forms.CharField(max_length=LONGEST_TEXT, **options)


class CopyForm(forms.Form):
    code = forms.CharField(label=_("Code of the copy"), max_length=60)
    name = forms.CharField(label=_("Name of the copy"), max_length=200)
    count = forms.IntegerField(
        label=_("Number of copies"),
        min_value=1,
        max_value=MOST_COPIES,
        initial=1,
        help_text=_("Further copies follow the last number in the code and the name: L2, L3, L4."),
    )

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["parent"] = AssetField(site, label=_("Part of"), required=False)


class RetireForm(forms.Form):
    retired_at = forms.DateTimeField(
        label=_("Retired on"), widget=DateTimeInput, required=False, help_text=_("Leave it empty for now.")
    )


class CharacteristicForm(LabelForm[Characteristic]):
    class Meta:
        model = Characteristic
        fields = ["name", "kind", "unit", "was_mistake", "choices", "is_retired"]
        widgets = {"choices": forms.Textarea({"rows": 3})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["name"] = str(self.instance)
        del self.fields["kind" if self.instance.pk else "is_retired"]


class ReinstateForm(forms.Form):
    was_mistake = forms.BooleanField(
        label=_("Retiring it was a mistake: it never left"),
        required=False,
        help_text=_("Its failures, components, work orders and due dates are then as they were."),
    )
    reinstated_at = forms.DateTimeField(
        label=_("Otherwise, back in service on"),
        widget=DateTimeInput,
        required=False,
        help_text=_("Leave it empty for now."),
    )


class MergeForm(forms.Form):
    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["duplicate"] = AssetField(
            site, label=_("Its duplicate"), help_text=_("For one that is retired, type its exact code.")
        )
