from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.models import Site
from core.text import shorten
from workorders.asset_codes import read_codes, write_codes


class AssetCodesField(forms.Field):
    """Typed rather than ticked, since a family may have thousands of members."""

    def __init__(self, site: Site, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": 2}), required=False, **options)
        self.site = site

    def prepare_value(self, value: Any) -> Any:
        return write_codes(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[Asset]:
        # A text field refuses the characters that a database cannot hold.
        text = forms.CharField(required=False).clean(value)
        codes = read_codes(text)
        if text and not codes:
            raise ValidationError(_("Give asset codes, or leave it empty for the whole family."))
        assets = list(Asset.objects.filter(site=self.site, code_key__in=list(codes)))
        found = {asset.code_key for asset in assets}
        for key, code in codes.items():
            if key not in found:
                message = _("No asset of this site has the code “%(code)s”.")
                raise ValidationError(message % {"code": shorten(code, 60)})
        return assets

    def has_changed(self, initial: Any, data: Any) -> bool:
        return {asset.code_key for asset in initial or []} != read_codes(data or "").keys()
