"""Uptime, downtime and counts over a stretch of time."""

from dataclasses import dataclass

import numpy as np

from analytics.indicators.arrays import FactArray, begins_within, hours_within, touching
from analytics.stats.availability import observed_availability
from analytics.stats.mtbf import mtbf
from failures.history.stoppages import INSTANT

# An asset that was added a minute ago is not yet 100% available.
LEAST_HOURS = 1


@dataclass(frozen=True)
class Totals:
    """None is unknown. All of them are, for a stretch in which no records were kept."""

    uptime: float | None
    downtime: float | None
    stoppages: int | None
    # The MTBF's divisor: all the stoppages but those that open an observation period.
    counted: int | None
    # Stoppages whose length nobody recorded.
    endless: int
    # How many repair times the MTTR rests on.
    repairs: int
    mttr: float | None
    failures: int | None
    cost: float | None
    # How many failures have a cost.
    costed: int

    @property
    def mtbf(self) -> float | None:
        return mtbf(uptime=self.uptime, stoppages=self.counted)

    @property
    def availability(self) -> float | None:
        """The observed one."""
        return observed_availability(
            uptime=self.uptime, downtime=self.downtime, opens_with_outage=self.stoppages != self.counted
        )


def totals_of(runs: FactArray, stops: FactArray, faults: FactArray, start: float, end: float) -> Totals:
    """Hours are clipped to the stretch. A stoppage or a failure counts where it begins."""
    uptime = float(hours_within(runs, start, end).sum())
    downtime = float(hours_within(stops, start, end).sum())
    stoppages = stops[stops["begins"] & begins_within(stops, start, end)]
    failures = faults[begins_within(faults, start, end)]
    repair_times = _known(stoppages["repair"])
    costs = _known(failures["cost"])
    endless = int((~stoppages["known"]).sum())

    was_observed = uptime > LEAST_HOURS or downtime > INSTANT or stoppages.size > 0
    # Zero hours would be a guess if the only stoppages are of unknown length.
    is_downtime_known = was_observed and (downtime > 0 or endless == 0)
    has_uncosted_failure = bool(np.isnan(touching(faults, start, end)["cost"]).any())
    is_cost_known = costs.size > 0 or (was_observed and not has_uncosted_failure)
    return Totals(
        uptime=uptime if was_observed else None,
        downtime=downtime if is_downtime_known else None,
        stoppages=stoppages.size if was_observed else None,
        counted=int(stoppages["counted"].sum()) if was_observed else None,
        endless=endless,
        repairs=repair_times.size,
        mttr=float(repair_times.mean()) if repair_times.size else None,
        failures=int(failures["count"].sum()) if was_observed or failures.size else None,
        cost=round(float(costs.sum()), 3) if is_cost_known else None,
        costed=costs.size,
    )


def _known(values: FactArray) -> FactArray:
    return np.asarray(values[~np.isnan(values)])


def by_asset(table: FactArray) -> dict[int, FactArray]:
    """Each asset's rows follow one another, as they were stored."""
    first_rows = np.flatnonzero(np.diff(table["asset"], prepend=-1))
    asset_ids = table["asset"][first_rows].tolist()
    # An empty array is still split into one piece.
    return dict(zip(asset_ids, np.split(table, first_rows[1:]), strict=False))
