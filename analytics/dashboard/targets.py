"""Availability against each asset's target, over three rolling years."""

from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from analytics.dashboard.periods import Days, last_years
from analytics.indicators.selection import Fleet
from analytics.indicators.totals import Totals, by_asset, totals_of
from assets.models import Asset

YEARS = 3


@dataclass(frozen=True)
class Standing:
    asset: Asset
    sums: Totals
    days: Days

    @property
    def url(self) -> str:
        query = {"asset": self.asset.pk, "since": self.days.since, "until": self.days.until}
        return reverse("dashboard", args=[self.asset.site_id], query=query)

    @property
    def target(self) -> float:
        return float(self.asset.availability_target) / 100

    @property
    def observed(self) -> float | None:
        return None if self.sums.availability is None else (self.sums.uptime or 0) + (self.sums.downtime or 0)

    @property
    def allowed(self) -> float | None:
        """The outage hours that its observed time still allows. Negative once it is under its target."""
        return (
            None if self.observed is None else (1 - self.target) * self.observed - (self.sums.downtime or 0)
        )

    @property
    def is_under(self) -> bool:
        return self.allowed is not None and self.allowed < -1e-6


def standings_of(fleet: Fleet, until: date) -> list[Standing]:
    """The nearest to its limit, or the furthest past it, comes first."""
    judged = fleet.assets.filter(availability_target__isnull=False, retired_at=None)
    assets = list(judged.only("site", "name", "code", "availability_target"))
    days = last_years(until, YEARS)
    start, end = days.clock(fleet.site)
    runs, stops = (by_asset(fleet.table(name, [asset.pk for asset in assets])) for name in ("runs", "stops"))
    none = fleet.table("runs")[:0], fleet.table("stops")[:0], fleet.faults[:0]
    standings = [
        Standing(a, totals_of(runs.get(a.pk, none[0]), stops.get(a.pk, none[1]), none[2], start, end), days)
        for a in assets
    ]

    def budget_used(standing: Standing) -> float:
        availability = standing.sums.availability
        return -1 if availability is None else (1 - availability) / max(1 - standing.target, 1e-9)

    return sorted(standings, key=budget_used, reverse=True)
