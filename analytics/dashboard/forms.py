from datetime import date
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.dashboard.board import Board, usual_days
from analytics.dashboard.periods import Days
from analytics.indicators.ranking import DIMENSIONS
from analytics.indicators.selection import Fleet, SpanForm
from analytics.study.pareto import MEASURES
from assets.models import Family
from assets.picker import AssetField
from core.access.models import Site
from core.catalogues.fields import entry_field
from core.records import check_years


class BoardForm(SpanForm):
    dimension = forms.ChoiceField(
        label=_("Group by"), choices=[(n, n) for n in DIMENSIONS], required=False, widget=forms.HiddenInput
    )
    by = forms.ChoiceField(
        label=_("Rank by"), choices=[(n, n) for n in MEASURES], required=False, widget=forms.HiddenInput
    )
    month = forms.DateField(
        label=_("Month"), required=False, input_formats=["%Y-%m"], widget=forms.HiddenInput
    )

    def __init__(self, data: Any, *, site: Site) -> None:
        super().__init__(data)
        self.site = site
        self.fields["asset"] = AssetField(site, label=_("Branch"), required=False)
        self.fields["family"] = entry_field(Family, site, _("Family"))
        self.order_fields(["asset", "family"])

    def clean(self) -> None:
        super().clean()
        check_years(month=self.cleaned_data.get("month"))
        for name in ("since", "month"):
            if (self.cleaned_data.get(name) or date.min) > self.site.now().date():
                self.add_error(name, _("This is in the future."))

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(self.site, self.cleaned_data.get("asset"), self.cleaned_data.get("family"))

    @property
    def query(self) -> str:
        """Its valid fields, in one spelling."""
        given = {name: getattr(value, "pk", value) for name, value in self.cleaned_data.items() if value}
        return urlencode(given | ({"month": f"{given['month']:%Y-%m}"} if "month" in given else {}))

    @property
    def board(self) -> Board:
        """Of the fields that are valid."""
        given = self.cleaned_data
        today = self.site.now().date()
        fleet = self.fleet
        since = given.get("since")
        until = given.get("until")
        if given.get("month"):
            days = Days.months(given["month"])
        elif since or until:
            until = min(until or today, today)
            days = Days(since or min(fleet.recorded[0] if fleet.recorded else until, until), until)
        else:
            days = usual_days(fleet)
        return Board(fleet, days, given.get("dimension", ""), given.get("by", ""))
