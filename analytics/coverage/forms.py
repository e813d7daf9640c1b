from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.coverage.misfiled import MoveOffer, offer_between
from analytics.coverage.table import Coverage
from analytics.coverage.topics import Topic
from analytics.indicators.selection import DateRange, Fleet, SpanForm
from analytics.study.pareto import MEASURES
from assets.models import Asset, ComponentType, Family
from assets.picker import AssetField
from core.access.models import Site
from core.catalogues.fields import entry_field
from core.text import tidy
from failures.models import Cause


class CoverageForm(SpanForm):
    """The same selection as the dashboard's."""

    by = forms.ChoiceField(
        label=_("Rank by"),
        choices=[(name, name) for name in MEASURES],
        required=False,
        widget=forms.HiddenInput,
    )

    def __init__(self, data: Any, *, site: Site) -> None:
        super().__init__(data)
        self.site = site
        self.fields["asset"] = AssetField(site, label=_("Branch"), required=False)
        self.fields["family"] = entry_field(Family, site, _("Family"))
        self.order_fields(["asset", "family"])

    @property
    def coverage(self) -> Coverage:
        """Of the fields that are valid."""
        given = self.cleaned_data
        fleet = Fleet(self.site, asset=given.get("asset"), family=given.get("family"))
        span = DateRange(since=given.get("since"), until=given.get("until"))
        return Coverage(fleet, span, given.get("by", ""))

    @property
    def query(self) -> dict[str, Any]:
        """The selection, for the address of another page."""
        given = {name: self.cleaned_data.get(name) for name in ("asset", "family", "since", "until", "by")}
        return {name: getattr(value, "pk", value) for name, value in given.items() if value}


class TopicForm(CoverageForm):
    """One component or cause, within a selection."""

    cause = forms.CharField(required=False, max_length=500)
    q = forms.CharField(required=False, max_length=200)

    def __init__(self, data: Any, *, site: Site) -> None:
        super().__init__(data, site=site)
        self.fields["component"] = forms.ModelChoiceField(
            ComponentType.objects.filter(site=site), required=False
        )
        self.fields["cause_type"] = forms.ModelChoiceField(Cause.objects.filter(site=site), required=False)

    def clean(self) -> None:
        super().clean()
        if not self.errors:
            self.topic.check(self.site)

    @property
    def topic(self) -> Topic:
        given = self.cleaned_data
        return Topic(component=given["component"], cause_type=given["cause_type"], cause=tidy(given["cause"]))


class MoveEndsForm(forms.Form):
    def __init__(self, data: Any, *, site: Site) -> None:
        super().__init__(data)
        for name in ("from_asset", "to_asset"):
            self.fields[name] = forms.ModelChoiceField(Asset.objects.filter(site=site))

    @property
    def offer(self) -> MoveOffer | None:
        return offer_between(source=self.cleaned_data["from_asset"], target=self.cleaned_data["to_asset"])


class TickedIds(forms.TypedMultipleChoiceField):
    """The service says which of them it cannot take, and why."""

    def __init__(self) -> None:
        super().__init__(coerce=int, required=False)

    def valid_value(self, value: str) -> bool:
        return value.isdecimal() and len(value) <= 18


class MoveForm(forms.Form):
    failures = TickedIds()
    is_confirmed = forms.BooleanField(label=_("Move them although the figures change"), required=False)
