from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.fmeca.table import plans_of
from analytics.indicators.selection import Fleet
from analytics.models import FmecaLine
from assets.models import Family
from assets.picker import AssetField
from core.access.models import Site
from core.catalogues.fields import entry_field, offer_entries
from core.formats import BLANK
from core.ui.forms import RecordForm

KEY_FIELDS = ["component", "mode", "cause_type", "cause"]


class ScopeForm(forms.Form):
    def __init__(self, data: Any, *, site: Site) -> None:
        super().__init__(data)
        self.site = site
        self.fields["asset"] = AssetField(site, label=_("Asset"), required=False)
        self.fields["family"] = entry_field(Family, site, _("Or a whole family"), BLANK)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["asset"]) == bool(self.cleaned_data["family"]):
            self.add_error("asset", _("Choose one asset or one family."))

    @property
    def fleet(self) -> Fleet:
        return Fleet(self.site, **self.cleaned_data)


class FmecaLineForm(RecordForm[FmecaLine]):
    class Meta:
        model = FmecaLine
        fields = [*KEY_FIELDS, "effect", "severity", "detection", "plan"]
        help_texts = dict.fromkeys(
            ["effect", "severity", "detection"], _("Left empty, it comes from the failure sheets.")
        )

    def __init__(self, *args: Any, fleet: Fleet, has_sheets: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in KEY_FIELDS[:-1]:
            offer_entries(self, fleet.site, name)
        cast(Any, self.fields["plan"]).queryset = plans_of(fleet)
        for name in KEY_FIELDS if has_sheets else ():
            self.fields[name].widget = forms.HiddenInput()
            self.fields[name].disabled = True
