from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.models import Family
from core.access.models import Site
from core.catalogues.fields import entry_field


class FamilyForm(forms.Form):
    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["family"] = entry_field(Family, site, _("Used by the family"))
        self.has_choices = Family.objects.filter(site=site).exists()

    @property
    def chosen(self) -> Family | None:
        return self.cleaned_data["family"] if self.is_valid() else None
