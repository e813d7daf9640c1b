from django import forms
from django.utils.translation import gettext_lazy as _

from core.ui.fields import MomentField


class ObservationPeriodForm(forms.Form):
    start = MomentField(label=_("From"))
    end = MomentField(label=_("Until"), help_text=_("With no time, a date means its first minute."))


class RenewalForm(forms.Form):
    at = MomentField(label=_("Replaced on"))
    note = forms.CharField(label=_("Note"), max_length=300, required=False)
