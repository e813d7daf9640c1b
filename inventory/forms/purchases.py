from datetime import datetime
from typing import Any
from uuid import uuid4

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.catalogues.fields import offer_entries
from core.formats import exact, in_money, unit_price
from core.ui.fields import AmountField, MomentField
from core.ui.forms import Chips, DateInput, Group, ReasonForm, RecordForm
from inventory.forms.fields import (
    PartField,
    currency_field,
    once_asked,
    price_confirmation,
    store_field,
    time_of_movement,
)
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.services.receiving import surplus_question
from inventory.services.supplier_returns import returnable

PACK_FIELDS = ["packs", "pack_size", "pack_name", "pack_price"]


class PurchaseForm(RecordForm[Purchase]):
    class Meta:
        model = Purchase
        fields = ["store", "supplier", "notes", "ordered_on", "exchange_rate"]
        field_classes = {"exchange_rate": AmountField}
        widgets = {"notes": forms.Textarea({"rows": 3}), "ordered_on": DateInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        purchase = self.instance
        rate_help = _("What one unit of the supplier's currency is worth in %(currency)s.")
        self.fields["exchange_rate"].help_text = rate_help % {"currency": purchase.site.currency}
        if purchase.is_ordered:
            del self.fields["store"], self.fields["supplier"], self.fields["notes"]
            if not purchase.is_foreign:
                del self.fields["exchange_rate"]
            return
        offer_entries(self, purchase.site, "supplier", is_supplier=True)
        self.fields["store"] = store_field(purchase.site)
        self.fields["currency"] = currency_field(_("That of the supplier's terms"))
        self.fields["keeps_prices"] = price_confirmation()
        if purchase.pk:
            self.initial["currency"] = purchase.currency_code

    @property
    def groups(self) -> list[Group]:
        purchase = self.instance
        if purchase.is_ordered:
            return [Group("", list(self.fields))]
        foreign = ["currency", "exchange_rate", *once_asked(self, "keeps_prices")]
        return [
            Group("", ["store", "supplier", "notes"]),
            Group(_("It is already ordered"), ["ordered_on"], folded=True, is_open=bool(purchase.ordered_on)),
            Group(_("In another currency"), foreign, folded=True, is_open=purchase.is_foreign),
        ]


class PurchaseLineForm(forms.Form):
    quantity = AmountField(label=_("Quantity"), required=False, help_text=_("Zero removes the line."))
    price = AmountField(
        label=_("Unit price"), required=False, help_text=_("Left empty, it is the supplier's.")
    )
    due_on = forms.DateField(label=_("Delivery expected on"), required=False, widget=DateInput)
    packs = AmountField(label=_("Number of packs"), required=False, help_text=_("Instead of the quantity."))
    pack_size = AmountField(label=_("Pack size"), required=False)
    pack_name = forms.CharField(label=_("Name of the pack"), max_length=20, required=False)
    pack_price = AmountField(required=False, help_text=_("Instead of the unit price."))

    def __init__(self, *args: Any, purchase: Purchase, is_new: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.amounts_in = purchase.currency_code
        self.fields["pack_price"].label = in_money(_("Price of a pack"), self.amounts_in)
        if purchase.is_ordered:
            self.fields = {"due_on": self.fields["due_on"]}
        elif is_new:
            self.fields = {"part": PartField(purchase.site), **self.fields}
            self.fields["quantity"].help_text = ""
        self.groups = [
            Group("", ["part", "quantity", "price", "due_on"]),
            Group(_("By the pack"), PACK_FIELDS, folded=True, is_open=bool(self.initial.get("pack_size"))),
        ]

    def clean(self) -> None:
        given = self.cleaned_data
        if "quantity" in given and given["quantity"] is None and given.get("packs") is None:
            self.add_error("quantity", _("Give the quantity or the number of packs."))

    @property
    def changed_values(self) -> dict[str, Any]:
        """The quantity and the price each have two fields, of which the one that was changed counts."""
        given = self.cleaned_data
        values = {name: given[name] for name in self.changed_data}
        if values.get("quantity") is None:
            values.pop("quantity", None)
            if "pack_size" in values and given["pack_size"] and given["packs"] is not None:
                values["packs"] = given["packs"]
        return values


class LinePriceForm(forms.Form):
    def __init__(self, *args: Any, line: PurchaseLine, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.amounts_in = line.purchase.currency_code
        if line.pack_price is None:
            self.fields["price"] = AmountField(label=_("Right unit price"), initial=line.price)
        else:
            label = in_money(_("Price of a pack"), self.amounts_in)
            self.fields["pack_price"] = AmountField(label=label, initial=line.pack_price, help_text=line.pack)


def _quantity_field(line: PurchaseLine) -> AmountField:
    ordered = line.stock.units(line.quantity)
    if line.packs:
        ordered = f"{ordered} ({line.quantity_in_packs})"
    words = {"ordered": ordered, "left": line.stock.units(line.outstanding)}
    return AmountField(
        label=str(line.stock.part),
        required=False,
        initial=line.outstanding or None,
        help_text=_("Ordered: %(ordered)s. Still awaited: %(left)s.") % words,
    )


def _price_field(line: PurchaseLine) -> AmountField:
    price = unit_price(line.price, line.purchase.currency_code)
    return AmountField(
        label=str(line.stock.part), required=False, help_text=_("Ordered at: %(price)s.") % {"price": price}
    )


class DeliveryForm(forms.Form):
    at = MomentField(label=_("Delivered on"), required=False, help_text=_("Left empty, it is now."))
    note = forms.CharField(label=_("Delivery note"), max_length=300, required=False)
    accepts_surplus = forms.BooleanField(label=_("Accept more than is awaited"), required=False)
    # What had been delivered when the form was opened: sending it twice must not receive twice.
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, purchase: Purchase, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        lines = list(purchase.lines.select_related("stock__part"))
        self.state = self.fields["seen"].initial = str(sum(line.received + line.returned for line in lines))
        self.lines = {f"line_{line.pk}": line for line in lines}
        for name, line in self.lines.items():
            self.fields[name] = _quantity_field(line)
            self.fields[f"price_{line.pk}"] = _price_field(line)
        if purchase.is_foreign and purchase.exchange_rate:
            self.fields["exchange_rate"] = AmountField(
                label=_("Exchange rate of this delivery"),
                required=False,
                help_text=_("Left empty, it is the order's: %(rate)s.")
                % {"rate": exact(purchase.exchange_rate)},
            )

    @property
    def groups(self) -> list[Group]:
        awaited = [name for name, line in self.lines.items() if line.outstanding] or list(self.lines)
        others = [name for name in self.lines if name not in awaited]
        prices = [f"price_{line.pk}" for line in self.lines.values()]
        return [
            Group("", [*awaited, *once_asked(self, "accepts_surplus"), "at", "note", "exchange_rate"]),
            Group(_("Lines that await nothing"), others, folded=True),
            Group(_("Unit prices, if they differ from the order"), prices, folded=True),
        ]

    def clean_at(self) -> datetime | None:
        return time_of_movement(self.cleaned_data["at"])

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("seen") != self.state:
            raise forms.ValidationError(
                _("A delivery was entered since you opened this page. Look at the order first.")
            )
        if given["accepts_surplus"]:
            return
        for name, line in self.lines.items():
            if (given.get(name) or 0) > line.outstanding:
                self.add_error("accepts_surplus", surplus_question(line))

    @property
    def prices(self) -> dict[int, Any]:
        return {line.pk: self.cleaned_data[f"price_{line.pk}"] for line in self.lines.values()}

    @property
    def quantities(self) -> dict[int, Any]:
        return {line.pk: self.cleaned_data[name] or 0 for name, line in self.lines.items()}


class SupplierReturnForm(ReasonForm):
    quantity = AmountField(label=_("Quantity"))
    awaits_replacement = forms.TypedChoiceField(
        label=_("The supplier will"),
        choices=[("replace", _("Replace them")), ("refund", _("Refund them"))],
        coerce=lambda choice: choice == "replace",
        widget=Chips,
    )
    at = MomentField(label=_("When"), required=False)
    # A form that a poor network makes someone send twice moves stock once.
    client_id = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid4)
    groups = [
        Group("", ["quantity", "reason", "awaits_replacement"]),
        Group(_("It was earlier"), ["at"], folded=True),
    ]

    def __init__(self, *args: Any, delivery: Movement, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.delivery = delivery
        self.fields["client_id"].show_hidden_initial = False
        most = delivery.stock.units(returnable(delivery))
        self.fields["quantity"].help_text = _("At most %(quantity)s.") % {"quantity": most}
        if not delivery.purchase_line_id:
            del self.fields["awaits_replacement"]

    def clean_at(self) -> datetime | None:
        """With no time, the day of the delivery means after it."""
        given = self.cleaned_data["at"]
        at = time_of_movement(given)
        if at and given.date_only and at.date() == timezone.localdate(self.delivery.at):
            return max(at, self.delivery.at)
        return at
