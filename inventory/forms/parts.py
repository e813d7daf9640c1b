from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.access.roles import Role
from core.access.scope import holders_of
from core.catalogues.fields import offer_entries
from core.ui.fields import AmountField
from core.ui.forms import DateInput, Group, LabelForm, RecordForm
from inventory.forms.fields import PartField, currency_field, once_asked, price_confirmation, store_field
from inventory.models import Offer, Part, PartsListLine, Stock, StockSettings, Store

OVERRIDES = ["service_level", "order_cost", "holding_rate"]
USUAL_TERMS = ["supplier", "reference", "price", "lead_days", "pack_size", "is_preferred"]
OTHER_TERMS = ["pack_name", "pack_price", "currency"]


class PartForm(LabelForm[Part]):
    groups = [
        Group("", ["code", "name", "unit", "was_mistake", "price", "yearly_usage", "is_retired"]),
        Group(
            _("Details"),
            ["maker_reference", "material", "component", "is_serialised", "notes"],
            folded=True,
        ),
        Group(_("Instead of the site's settings"), OVERRIDES, folded=True),
    ]

    class Meta:
        model = Part
        fields = [
            "code", "name", "unit", "price", "yearly_usage", "maker_reference", "material", "component",
            "is_serialised", "notes", "is_retired", *OVERRIDES,
        ]  # fmt: skip
        field_classes = dict.fromkeys(["price", "yearly_usage", *OVERRIDES], AmountField)
        widgets = {"notes": forms.Textarea({"rows": 3})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_entries(self, self.instance.site, "component")
        self.fields["is_retired"].help_text = _("What is on the shelves, or already ordered, stays.")
        if not self.instance.pk:
            del self.fields["is_retired"]


class SubstituteForm(forms.Form):
    def __init__(self, *args: Any, part: Part, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["kept"] = forms.ModelMultipleChoiceField(
            part.substitutes.all(), label=_("Substitutes"), required=False, initial=part.substitutes.all()
        )
        self.fields["added"] = PartField(part.site, label=_("Add a substitute"), required=False)
        if not part.substitutes.exists():
            del self.fields["kept"]


class OfferForm(RecordForm[Offer]):
    class Meta:
        model = Offer
        fields = [*USUAL_TERMS, *OTHER_TERMS]
        field_classes = dict.fromkeys(["price", "pack_size", "pack_price"], AmountField)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_entries(self, self.instance.site, "supplier", is_supplier=True)
        self.fields["currency"] = currency_field(_("That of the site"))
        self.fields["pack_price"].help_text = _("The unit price is then worked out from it.")
        self.fields["keeps_prices"] = price_confirmation()
        self.amounts_in = self.instance.currency_code

    @property
    def groups(self) -> list[Group]:
        is_used = bool(self.instance.currency or self.instance.is_by_the_pack)
        others = [*OTHER_TERMS, *once_asked(self, "keeps_prices")]
        return [
            Group("", USUAL_TERMS),
            Group(_("Priced by the pack, or in another currency"), others, folded=True, is_open=is_used),
        ]


class ListLineForm(RecordForm[PartsListLine]):
    class Meta:
        model = PartsListLine
        fields = ["part", "item_number", "quantity"]
        field_classes = {"quantity": AmountField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["part"] = PartField(self.instance.site)


class ReorderingForm(RecordForm[Stock]):
    groups = [
        Group("", ["store", "bin", "policy", "rule"]),
        Group(_("For a periodic review or a fixed programme"), ["review_days", "next_review"], paired=True),
        Group(_("A value set by hand wins"), ["manual_point", "manual_quantity"], paired=True),
    ]

    class Meta:
        model = Stock
        fields = ["bin", "policy", "rule", "review_days", "next_review", "manual_point", "manual_quantity"]
        field_classes = dict.fromkeys(["manual_point", "manual_quantity"], AmountField)
        widgets = {"next_review": DateInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            field = self.fields["store"] = store_field(self.instance.site)
            field.queryset = field.queryset.exclude(stocks__part=self.instance.part)  # type: ignore[attr-defined]


class StoreForm(RecordForm[Store]):
    class Meta:
        model = Store
        fields = ["name", "code", "address", "keepers", "is_closed"]
        widgets = {"keepers": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["is_closed"]
        self.fields["keepers"].queryset = holders_of(self.instance.site_id, *set(Role) - {Role.REQUESTER})  # type: ignore[attr-defined]


class SettingsForm(RecordForm[StockSettings]):
    class Meta:
        model = StockSettings
        fields = [*OVERRIDES, "lead_days", "approval_limit"]
        field_classes = dict.fromkeys([*OVERRIDES, "approval_limit"], AmountField)
