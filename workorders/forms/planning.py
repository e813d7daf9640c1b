from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.records import check_years
from core.ui.fields import AmountField
from core.ui.forms import DateInput, RecordForm
from workorders.forms.instructions import offer_site_choices
from workorders.services.settings import SETTINGS


class YearForm(forms.Form):
    year = forms.IntegerField(label=_("Year"), min_value=1901, max_value=2199, required=False)

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = site.now().date()

    def clean_year(self) -> int:
        return int(self.cleaned_data["year"] or self.today.year)


class PlanningPeriodForm(forms.Form):
    """This month so far, by default."""

    since = forms.DateField(label=_("From"), required=False, widget=DateInput)
    until = forms.DateField(label=_("Until"), required=False, widget=DateInput)

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {"since": site.now().date().replace(day=1), "until": site.now().date()}

    def clean(self) -> dict[str, Any]:
        period = {name: self.cleaned_data.get(name) or default for name, default in self.initial.items()}
        check_years(**period)
        if period["until"] < period["since"]:
            raise forms.ValidationError({"until": _("The period must end after it starts.")})
        return period


def figure_form(model: Any, site: Site, *args: Any, **kwargs: Any) -> forms.BaseForm:
    _right, key, figure = SETTINGS[model]
    form_class = forms.modelform_factory(
        model,
        RecordForm,
        [*key, figure],
        widgets={"valid_from": DateInput},
        field_classes={figure: AmountField},
    )
    form: forms.BaseForm = form_class(*args, **kwargs)
    form.fields[figure].help_text = _("Leave it empty to remove it.")
    offer_site_choices(form, site)
    return form
