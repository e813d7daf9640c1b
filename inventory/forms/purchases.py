from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.catalogues.fields import offer_entries
from core.formats import money
from core.ui.fields import AmountField, InstantField
from core.ui.forms import DateInput, Group, RecordForm
from inventory.forms.fields import PartField, store_field
from inventory.models import Purchase


class PurchaseForm(RecordForm[Purchase]):
    class Meta:
        model = Purchase
        fields = ["supplier", "notes"]
        widgets = {"notes": forms.Textarea({"rows": 3})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_entries(self, self.instance.site, "supplier", is_supplier=True)
        if not self.instance.pk:
            self.fields = {"store": store_field(self.instance.site), **self.fields}


class PurchaseLineForm(forms.Form):
    quantity = AmountField(label=_("Quantity"), help_text=_("Zero removes the line."))
    price = AmountField(label=_("Unit price"), required=False)
    due_on = forms.DateField(label=_("Delivery expected on"), required=False, widget=DateInput)

    def __init__(self, *args: Any, purchase: Purchase, is_new: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if purchase.is_awaited:
            del self.fields["quantity"], self.fields["price"]
        elif is_new:
            self.fields = {"part": PartField(purchase.site), **self.fields}
            self.fields["quantity"].help_text = ""


class DeliveryForm(forms.Form):
    at = InstantField(label=_("Delivered on"), required=False, help_text=_("Left empty, it is now."))
    note = forms.CharField(label=_("Delivery note"), max_length=300, required=False)
    # What had been received when the form was opened: sending it twice must not receive twice.
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, purchase: Purchase, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        lines = list(purchase.lines.select_related("stock__part"))
        self.state = self.fields["seen"].initial = str(sum(line.received for line in lines))
        self.lines = {f"line_{line.pk}": line for line in lines if line.outstanding}
        quantities = {
            name: AmountField(
                label=str(line.stock.part),
                required=False,
                initial=line.outstanding,
                help_text=_("Ordered: %(ordered)s. Still awaited: %(left)s.")
                % {"ordered": line.stock.units(line.quantity), "left": line.stock.units(line.outstanding)},
            )
            for name, line in self.lines.items()
        }
        prices = {
            f"price_{line.pk}": AmountField(
                label=str(line.stock.part),
                required=False,
                help_text=_("Ordered at: %(price)s.") % {"price": money(line.price, purchase.site.currency)},
            )
            for line in self.lines.values()
        }
        self.fields = quantities | self.fields | prices
        self.groups = [
            Group("", [*quantities, "at", "note"]),
            Group(_("Unit prices, if they differ from the order"), list(prices), folded=True),
        ]

    def clean(self) -> None:
        if self.cleaned_data.get("seen") != self.state:
            raise forms.ValidationError(
                _("A delivery was entered since you opened this page. Look at the order first.")
            )

    @property
    def prices(self) -> dict[int, Any]:
        return {line.pk: self.cleaned_data[f"price_{line.pk}"] for line in self.lines.values()}

    @property
    def quantities(self) -> dict[int, Any]:
        return {line.pk: self.cleaned_data[name] or 0 for name, line in self.lines.items()}
