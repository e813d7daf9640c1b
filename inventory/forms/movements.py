from datetime import date, datetime
from typing import Any
from uuid import uuid4

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from assets.picker import AssetField
from core.access.models import Site
from core.ui.fields import AmountField, MomentField
from core.ui.forms import DateInput, Group, refusals_on
from inventory.forms.fields import PartField, store_field, time_of_movement
from inventory.models import Movement
from inventory.services.allowances import check_surplus_return, check_whole_pieces


class QuantityForm(forms.Form):
    quantity = AmountField(label=_("Quantity"), initial="1")
    at = MomentField(label=_("When"), required=False, help_text=_("It then takes the cost of that date."))
    # A form that a poor network makes someone send twice moves stock once.
    client_id = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid4)

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"part": PartField(site), "store": store_field(site), **self.fields}
        self.fields["client_id"].show_hidden_initial = False

    @property
    def groups(self) -> list[Group]:
        usual = [name for name, field in self.fields.items() if name != "at" and not field.widget.is_hidden]
        return [
            Group("", usual),
            Group(_("It was earlier"), ["at"], folded=True, is_open=bool(self.data.get("at_date"))),
        ]

    def clean_at(self) -> datetime | None:
        return time_of_movement(self.cleaned_data["at"])

    def clean(self) -> None:
        """The service's check is called here, since a page offers no way to confirm a fraction."""
        part = self.cleaned_data.get("part")
        quantity = self.cleaned_data.get("quantity")
        if part and quantity:
            with refusals_on(self):
                check_whole_pieces(part, quantity)


class MovementForm(QuantityForm):
    def __init__(
        self, *args: Any, site: Site, kind: str, may_return_more: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(*args, site=site, **kwargs)
        self.asks_about_surplus = may_return_more and kind == Movement.Kind.RETURN
        if kind == Movement.Kind.RECEIPT:
            self.fields["unit_cost"] = AmountField(
                label=_("Unit price"), required=False, help_text=_("Left empty, it is the part's price.")
            )
        elif kind == Movement.Kind.TRANSFER:
            self.fields["to_store"] = store_field(site, _("To the store"), empty_label="–")
        else:
            self.fields["asset"] = AssetField(site, label=_("Asset"), required=False)
        self.fields["note"] = forms.CharField(label=_("Note"), max_length=300, required=False)

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        if not self.asks_about_surplus or self.errors:
            return
        try:
            check_surplus_return(given["part"], given["store"], given["quantity"])
        except ValidationError as refusal:
            # The box is only shown once there is something to confirm.
            label = _("I have checked this unusual value")
            self.fields["is_confirmed"] = forms.BooleanField(label=label, required=False)
            if not self.data.get("is_confirmed"):
                self.add_error(None, refusal)


class PriceForm(forms.Form):
    unit_cost = AmountField(label=_("Right unit price"))


class PastValueForm(forms.Form):
    on = forms.DateField(label=_("At the end of"), widget=DateInput)

    def clean_on(self) -> date:
        day: date = self.cleaned_data["on"]
        if not 1900 < day.year < 2200:
            raise ValidationError(_("Check the year."))
        return day


class CountForm(forms.Form):
    """It does not show the balance, so that the count is of the shelf and not of the screen."""

    def __init__(self, *args: Any, stocks: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for stock in stocks:
            unit = f" ({stock.part.unit})" if stock.part.unit else ""
            label = " – ".join(filter(None, [stock.bin, f"{stock.part}{unit}"]))
            field = self.fields[f"stock_{stock.pk}"] = AmountField(label=label, required=False)
            field.store = stock.store  # type: ignore[attr-defined]


class BacktestForm(forms.Form):
    lead_time = forms.IntegerField(label=_("Lead time, in months"), min_value=1, max_value=24)
    service = forms.FloatField(label=_("Service level, in percent"), min_value=50, max_value=99.99)
    warm_up = forms.IntegerField(label=_("Warm-up, in months"), min_value=2, max_value=59)
