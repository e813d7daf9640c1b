"""The follow-up sheet: each critical asset, month by month."""

from dataclasses import dataclass

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from analytics.dashboard.board import Board
from analytics.dashboard.periods import Days
from analytics.indicators.loading import HOURS_A_WEEK
from analytics.indicators.selection import Fleet
from analytics.indicators.totals import Totals, totals_of
from analytics.report.blocks import Grid, GridLine
from analytics.study.pareto import known_sum
from assets.models import Asset, Criticality, Reading
from core import formats
from failures.history.events import clock_hours


def critical_assets(fleet: Fleet) -> QuerySet[Asset]:
    """The vital ones, or the important ones where none is. An asset that is selected stands for itself."""
    assets = fleet.assets.filter(retired_at=None).select_related("time_meter")
    for criticality in (Criticality.VITAL, Criticality.IMPORTANT):
        if (found := assets.filter(criticality=criticality)).exists():
            return found
    return assets.filter(pk=fleet.asset.pk) if fleet.asset else assets.none()


@dataclass
class FollowUp:
    """Lazy, so that a long sheet holds only the assets of the part that is being drawn."""

    asset: Asset
    days: Days

    def _running(self, days: Days, sums: Totals, readings: list[tuple[float, float]]) -> float | None:
        if not (self.asset.time_meter and self.asset.time_meter.unit == "h"):
            return sums.uptime and sums.uptime * float(self.asset.weekly_hours or HOURS_A_WEEK) / HOURS_A_WEEK
        start, end = days.clock(self.asset.site)
        if not readings or end <= readings[0][0] or start >= readings[-1][0]:
            return None
        return float(np.diff(np.interp([start, end], *np.array(readings).T))[0])

    @property
    def grid(self) -> Grid:
        asset = self.asset
        site = self.asset.site
        board = Board(Fleet(site, asset), self.days)
        read = Reading.objects.filter(meter=asset.time_meter_id or 0, voided_at=None).values_list(
            "at", "total"
        )
        readings = [(clock_hours(at), float(total or 0)) for at, total in read]
        # Its own time, even where some of its parts run apart from it.
        runs, stops = (board.fleet.table(name, [asset.pk]) for name in ("runs", "stops"))

        def cells(name: str, days: Days) -> list[str]:
            sums = totals_of(runs, stops, board.fleet.faults, *days.clock(site))
            cost = known_sum([sums.cost, board.work.done(days).cost])
            values = [
                (self._running(days, sums, readings), formats.hours),
                (sums.failures, formats.number),
                (sums.downtime, formats.hours),
                (sums.availability, formats.availability),
                (
                    cost,
                    lambda amount: ("≥ " if sums.cost is None else "") + formats.money(amount, site.currency),
                ),
            ]
            return [name, *(formats.BLANK if value is None else shown(value) for value, shown in values)]  # type: ignore[operator]

        headers = [
            _("Period"),
            _("Running hours"),
            _("Failures"),
            _("Downtime"),
            _("Availability"),
            _("Cost"),
        ]
        return Grid(
            headers,
            [GridLine(cells(*step)) for step in self.days.steps()],
            totals=cells(_("In all"), self.days),
        )
