from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.indicators.selection import Fleet
from assets.models import Family
from assets.picker import AssetField
from core.access.models import Site
from core.catalogues.fields import entry_field


class ForecastForm(forms.Form):
    def __init__(self, data: Any, *, site: Site) -> None:
        super().__init__(data)
        self.site = site
        self.fields["asset"] = AssetField(site, label=_("Branch"), required=False)
        self.fields["family"] = entry_field(Family, site, _("Family"))

    def fleet(self) -> Fleet:
        return Fleet(self.site, self.cleaned_data.get("asset"), self.cleaned_data.get("family"))
