"""Step one of the sheet: the least that will do, on a phone."""

import uuid
from typing import Any

from django import forms
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.picker import AssetField
from core.access.models import Site
from core.attachments.fields import FilesField
from core.spreadsheets.dates import Moment
from core.text import shorten
from core.ui.fields import MomentField
from core.ui.figures import moment
from core.ui.forms import Chips, Group
from failures.models import Cause
from failures.registries import REPORT_FIELDS
from failures.selectors import joinable

# Each of these dates has a flag that says whether its time of day is known.
PRECISIONS = {"failed_at": "date_only", "restored_at": "end_date_only"}


def failed_at_field() -> MomentField:
    return MomentField(label=_("Failed"), help_text=_("Leave the time empty if you do not know it."))


def stopped_field() -> forms.Field:
    choices = [(True, _("Stopped")), (False, _("Degraded, but running"))]
    return forms.TypedChoiceField(
        label=_("Effect"),
        coerce=lambda value: str(value) == "True",
        choices=choices,
        initial=True,
        widget=Chips,
    )


def with_precisions(values: dict[str, Any]) -> dict[str, Any]:
    for name, flag in PRECISIONS.items():
        if name in values:
            given = values[name]
            values |= {name: given and given.value, flag: bool(given and given.date_only)}
    return values


def _suggested() -> forms.Widget:
    """For a value that a tap on a suggestion fills in."""
    return forms.HiddenInput({"data-suggested": ""})


class FailureReportForm(forms.Form):
    join = forms.IntegerField(
        label=_("A failure is already open on this asset"), required=False, widget=forms.RadioSelect
    )
    failed_at = failed_at_field()
    stopped = stopped_field()
    description = forms.CharField(
        label=_("What was seen"), max_length=10000, widget=forms.Textarea({"rows": 2})
    )
    photos = FilesField(label=_("Photos"), photos=True, required=False)
    restored_at = MomentField(label=_("Restoration date"), required=False)
    component = forms.CharField(max_length=200, required=False, widget=_suggested())
    cause = forms.CharField(max_length=500, required=False, widget=_suggested())
    cause_type = forms.ModelChoiceField(Cause.objects.none(), required=False, widget=_suggested())
    # Sending the form twice, as happens on a poor network, files one failure.
    client_id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["asset"] = AssetField(site, label=_("Asset"))
        self.initial["failed_at"] = Moment(timezone.now(), False)
        if site:
            self.fields["asset"].widget.attrs["data-follow"] = reverse("failure-joinable", args=[site.pk])
            self.fields["description"].widget.attrs["data-help"] = reverse("failure-help", args=[site.pk])
            self.fields["cause_type"].queryset = Cause.objects.filter(site=site)  # type: ignore[attr-defined]
        self.fields.update((name, make()) for name, (make, _use) in REPORT_FIELDS.items())
        self.offer = self._offer(self.initial.get("asset"))
        self.groups = [
            Group("", ["asset"]),
            Group("", self.offer, id="follow-asset"),
            Group("", ["stopped", "description", "photos", "failed_at", *REPORT_FIELDS]),
            Group(_("It is already restored"), ["restored_at"], folded=True),
        ]

    def _offer(self, asset: Asset | None) -> list[str]:
        choices = [
            (
                failure.pk,
                _("Join %(reference)s, since %(moment)s: %(description)s")
                % {
                    "reference": failure.reference,
                    "moment": moment(failure.failed_at, failure.date_only),
                    "description": shorten(failure.description, 80),
                },
            )
            for failure in (joinable(asset) if asset else [])
        ]
        self.fields["join"].widget.choices = [*choices, (0, _("This is another failure"))]
        self.fields["join"].widget.attrs["required"] = True
        return ["join"] if choices else []

    @property
    def values(self) -> dict[str, Any]:
        return with_precisions(dict(self.cleaned_data))
