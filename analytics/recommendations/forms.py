from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.models import StatedCosts
from core.ui.fields import AmountField
from core.ui.forms import DateInput


class ApplyRecommendationForm(forms.Form):
    needs_stop = forms.BooleanField(label=_("The work needs a stop"), required=False)


class PutOffForm(forms.Form):
    until = forms.DateField(label=_("Show it again on"), widget=DateInput)
    reason = forms.CharField(label=_("Reason"), max_length=300, required=False)


def _amount(name: str) -> forms.Field:
    field = StatedCosts._meta.get_field(name)
    return field.formfield(form_class=AmountField)  # type: ignore[union-attr, return-value]


class StatedCostsForm(forms.Form):
    preventive = _amount("preventive")
    failure = _amount("failure")
