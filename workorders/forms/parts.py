from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.models import Item
from inventory.forms.movements import QuantityForm
from workorders.models import WorkOrder


class UseForm(QuantityForm):
    serial_number = forms.CharField(
        label=_("Serial number"), required=False, max_length=100, help_text=_("For a serialised part only.")
    )
    replaces = forms.ModelChoiceField(
        Item.objects.none(),
        label=_("It replaces"),
        required=False,
        empty_label="–",
        help_text=_("Left empty, it replaces the one of its kind, if there is no free place."),
    )

    def __init__(self, *args: Any, order: WorkOrder, **kwargs: Any) -> None:
        super().__init__(*args, site=order.site, **kwargs)
        fitted = Item.objects.filter(asset=order.asset_id or 0)
        self.fields["replaces"].queryset = fitted  # type: ignore[attr-defined]
        if not fitted:
            del self.fields["replaces"]
