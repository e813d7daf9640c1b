from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.picker import AssetField
from core.access.models import Site
from core.ui.forms import DateInput, DateTimeInput, Group, RecordForm


class AssetForm(RecordForm[Asset]):
    redundancy_group = forms.CharField(
        label=_("Redundant group"),
        required=False,
        max_length=100,
        help_text=_("For a redundant asset: a name that it shares with its standby, such as “Generators”."),
    )

    groups = [
        Group("", ["name", "code", "parent", "commissioned_on"]),
        Group(_("Effect on its parent"), ["effect", "redundancy_group"], folded=True),
        Group(_("More"), ["notes", "recorded_since"], folded=True),
    ]

    class Meta:
        model = Asset
        fields = ["name", "code", "commissioned_on", "effect", "notes", "recorded_since"]
        widgets = {
            "commissioned_on": DateInput,
            "recorded_since": DateTimeInput,
            "effect": forms.RadioSelect,
            "notes": forms.Textarea({"rows": 3}),
        }

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["parent"] = AssetField(site, label=_("Part of"), required=False)
        if self.instance.pk:
            self.initial["parent"] = self.instance.parent
            self.initial["redundancy_group"] = str(self.instance.redundancy_group or "")
        else:
            del self.fields["recorded_since"]


class RetireForm(forms.Form):
    retired_at = forms.DateTimeField(
        label=_("Retired on"), widget=DateTimeInput, required=False, help_text=_("Leave it empty for now.")
    )
