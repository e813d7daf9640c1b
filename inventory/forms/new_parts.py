from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.catalogues.fields import offer_entries
from core.catalogues.models import Company
from core.ui.fields import AmountField, InstantField
from core.ui.forms import Group
from inventory.forms.parts import PartForm
from inventory.models import Store

SUPPLIER = ["supplier", "new_supplier", "supplier_reference", "lead_days"]
SHELF = ["opening_quantity", "bin", "store", "opening_at"]


class NewPartForm(PartForm):
    groups = [
        PartForm.groups[0],
        Group(_("Opening stock"), SHELF, paired=True),
        Group(_("Supplier"), SUPPLIER, paired=True),
        *PartForm.groups[1:],
    ]

    supplier = forms.ModelChoiceField(Company.objects.none(), label=_("Supplier"), required=False)
    new_supplier = forms.CharField(label=_("Or a new supplier"), max_length=200, required=False)
    supplier_reference = forms.CharField(label=_("Supplier's reference"), max_length=100, required=False)
    lead_days = forms.IntegerField(label=_("Lead time, in days"), min_value=1, max_value=3650, required=False)
    opening_quantity = AmountField(
        label=_("Quantity on the shelf"), required=False, help_text=_("It is valued at the unit price.")
    )
    bin = forms.CharField(label=_("Bin"), max_length=40, required=False)
    opening_at = InstantField(
        label=_("On the shelf since"), required=False, help_text=_("Left empty, it is now.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        site = self.instance.site
        offer_entries(self, site, "supplier", is_supplier=True)
        stores = Store.open_in(site)
        count = stores.count()
        if count > 1:
            self.fields["store"] = forms.ModelChoiceField(
                stores, label=_("Store"), required=False, empty_label="–"
            )
        elif not count:
            for name in self.fields.keys() & SHELF:
                del self.fields[name]
