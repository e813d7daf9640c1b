"""The field that picks an asset by searching as one types. No page lists every asset."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.selectors import asset_by_code, suggestions
from core.access.models import Site
from core.ui.picker import Picked, PickerInput


class AssetField(forms.Field):
    widget = PickerInput

    def __init__(self, site: Site, **options: Any) -> None:
        super().__init__(**options)
        self.site = site
        self.widget.source = reverse("asset-suggestions", args=[site.pk])
        self.widget.attrs["placeholder"] = _("Code or name")

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, int):
            value = Asset.objects.filter(site=self.site, pk=value).first()
        return Picked(str(value.pk), str(value)) if isinstance(value, Asset) else value

    def to_python(self, value: Any) -> Asset | None:
        """What was typed but not picked will do, if it can mean only one asset."""
        if not value or not (value.pk or value.text):
            return None
        if value.pk.isdecimal() and (
            found := Asset.objects.filter(site=self.site, pk=int(value.pk[:18])).first()
        ):
            return found
        alike = suggestions(self.site, value.text) if value.text else []
        found = asset_by_code(self.site, value.text) or (alike[0] if len(alike) == 1 else None)
        if found is None:
            raise ValidationError(
                _("Several assets match: pick one.") if alike else _("No asset of this site matches.")
            )
        return found

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (self.prepare_value(initial) or Picked("", "")) != data
