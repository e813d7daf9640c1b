"""What a user selects: some assets, with their arrays, and a period."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from analytics.indicators.arrays import DTYPES, FactArray, unpacked
from analytics.indicators.loading import labels_of
from analytics.indicators.storage import FORMAT
from assets.models import Asset, Effect, Family
from assets.tree import branch_ids
from core.access.models import Site
from core.records import check_years, chunks
from core.timestamps import from_timestamp
from core.ui.forms import DateInput
from failures.models import Failure
from failures.selectors import listed_failures

MOST_OPEN = 10


@dataclass(frozen=True)
class DateRange:
    """Both days are included."""

    since: date | None = None
    until: date | None = None

    def __bool__(self) -> bool:
        return bool(self.since or self.until)

    def moments(self, site: Site) -> tuple[datetime | None, datetime | None]:
        start, end = (site.midnight(day) if day else None for day in (self.since, self.until))
        return start, end and end + timedelta(days=1)

    def holds(self, asset: Asset, column: str) -> Q:
        limits = zip((f"{column}__gte", f"{column}__lt"), self.moments(asset.site), strict=True)
        return Q(*((lookup, moment) for lookup, moment in limits if moment))


class SpanForm(forms.Form):
    since = forms.DateField(label=_("From"), required=False, widget=DateInput)
    until = forms.DateField(label=_("Until"), required=False, widget=DateInput)

    def clean(self) -> None:
        since = self.cleaned_data.get("since")
        until = self.cleaned_data.get("until")
        check_years(since=since, until=until)
        if since and until and until < since:
            self.add_error("until", _("The period must end after it starts."))


class Place(NamedTuple):
    parent: int | None
    family: int | None
    effect: str
    is_group: bool | None


@dataclass(eq=False)
class Fleet:
    site: Site
    asset: Asset | None = None
    family: Family | None = None

    @property
    def name(self) -> str:
        return (
            " · ".join(str(part) for part in (self.asset and self.asset.name, self.family) if part)
            or self.site.name
        )

    @property
    def query(self) -> dict[str, int]:
        return {name: chosen.pk for name in ("asset", "family") if (chosen := getattr(self, name))}

    @cached_property
    def members(self) -> list[int]:
        """Those of the family, within the branch."""
        branch = Q(pk__in=branch_ids(self.asset.pk)) if self.asset else Q()
        return list(Asset.objects.filter(branch, family=self.family).order_by().values_list("pk", flat=True))

    def holds(self, column: str) -> Q:
        """For records whose `column` is an asset. A family comes with all that is part of its members."""
        if self.family:
            return Q(**{f"{column}__in": branch_ids(*self.members)})
        return Q(**{f"{column}__in": branch_ids(self.asset.pk)}) if self.asset else Q()

    @property
    def assets(self) -> QuerySet[Asset]:
        return Asset.objects.filter(self.holds("pk"), site=self.site)

    @cached_property
    def _loaded(self) -> tuple[dict[int, Place], dict[str, FactArray]]:
        stored = [f"indicators__{name}" for name in ("is_group", "format", *DTYPES)]
        rows = list(self.assets.order_by().values_list("pk", "parent", "family", "effect", *stored))
        current = [row for row in rows if row[5] == FORMAT]
        tables = {
            name: unpacked(name, (row[place] for row in current)) for place, name in enumerate(DTYPES, 6)
        }
        return {row[0]: Place(*row[1:5]) for row in rows}, tables

    @property
    def places(self) -> dict[int, Place]:
        return self._loaded[0]

    def table(self, name: str, asset_ids: list[int] | None = None) -> FactArray:
        table = self._loaded[1][name]
        return table if asset_ids is None else table[np.isin(table["asset"], asset_ids)]

    @cached_property
    def units(self) -> list[int]:
        """Those whose stoppages no other of the selection counts already."""
        places = self.places
        return [
            pk
            for pk, place in places.items()
            if not place.is_group
            and (not self.family or place.family == self.family.pk)
            and (place.parent not in places or place.effect == Effect.NONE)
        ]

    @cached_property
    def runs(self) -> FactArray:
        return self.table("runs", self.units)

    @cached_property
    def stops(self) -> FactArray:
        return self.table("stops", self.units)

    @property
    def faults(self) -> FactArray:
        return self.table("faults")

    @cached_property
    def children(self) -> dict[int | None, list[int]]:
        """Those at the top of the selection are under None."""
        children = defaultdict(list)
        for pk, place in self.places.items():
            children[place.parent if place.parent in self.places else None].append(pk)
        return dict(children)

    def branch(self, pk: int) -> list[int]:
        found = [pk]
        for each in found:  # it grows as it is read
            found += self.children.get(each, [])
        return found

    @cached_property
    def recorded(self) -> tuple[date, date] | None:
        """The first and last days that any record speaks of."""
        tables = [table for table in (self.runs, self.stops, self.faults) if table.size]
        if not tables:
            return None
        now = self.site.now().timestamp()
        ends = min(t["start"].min() for t in tables), max(t["end"].max() for t in tables)
        first, last = (self.moment(min(hours, now / 3600)).date() for hours in ends)
        return first, last

    def _failures(self, condition: Q) -> Any:
        return listed_failures().filter(self.holds("asset"), condition, site=self.site)

    @cached_property
    def open_failures(self) -> list[Failure]:
        """Those that stopped their asset first, and then the oldest."""
        return list(self._failures(Q(is_open=True)).order_by("-stopped", "failed_at")[:MOST_OPEN])

    @cached_property
    def open_count(self) -> int:
        shown = len(self.open_failures)
        return shown if shown < MOST_OPEN else int(self._failures(Q(is_open=True)).count())

    def moment(self, hours: float) -> datetime:
        return from_timestamp(round(hours * 3600)).astimezone(self.site.zone)


def names_of(asset_ids: list[int]) -> dict[int, str]:
    named = Asset.objects.order_by().values_list("pk", "name", "code", named=True)
    return labels_of([row for ids in chunks(asset_ids) for row in named.filter(pk__in=ids)])
