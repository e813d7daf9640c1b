"""Uptime, downtime and counts over a stretch of time."""

from dataclasses import dataclass

import numpy as np

from analytics.facts import Table, begins_within, hours_within, touching
from failures.history.stoppages import INSTANT

# An asset that was added a minute ago is not yet 100% available.
LEAST_HOURS = 1


@dataclass(frozen=True)
class Sums:
    """None is unknown. All of them are, for a stretch in which no records were kept."""

    uptime: float | None
    downtime: float | None
    stoppages: int | None
    # The MTBF's divisor.
    counted: int | None
    # Stoppages whose length nobody recorded.
    endless: int
    repairs: int
    mttr: float | None
    failures: int | None
    cost: float | None
    costed: int

    @property
    def mtbf(self) -> float | None:
        return self.uptime / self.counted if self.uptime and self.counted else None

    @property
    def availability(self) -> float | None:
        if self.uptime is None or self.downtime is None or not self.uptime + self.downtime:
            return None
        # A stretch that holds nothing but the outage which opens the records shows no availability.
        if not self.uptime and self.stoppages != self.counted:
            return None
        return self.uptime / (self.uptime + self.downtime)


def sums_of(runs: Table, stops: Table, faults: Table, start: float, end: float) -> Sums:
    uptime, downtime = (float(hours_within(table, start, end).sum()) for table in (runs, stops))
    begun, failed = (
        stops[stops["begins"] & begins_within(stops, start, end)],
        faults[begins_within(faults, start, end)],
    )
    repairs, costs = (values[~np.isnan(values)] for values in (begun["repair"], failed["cost"]))
    is_seen, endless = (
        uptime > LEAST_HOURS or downtime > INSTANT or bool(begun.size),
        int((~begun["known"]).sum()),
    )
    is_free = is_seen and not np.isnan(touching(faults, start, end)["cost"]).any()
    return Sums(
        uptime=uptime if is_seen else None,
        downtime=downtime if is_seen and (downtime or not endless) else None,
        stoppages=begun.size if is_seen else None,
        counted=int(begun["counted"].sum()) if is_seen else None,
        endless=endless,
        repairs=repairs.size,
        mttr=float(repairs.mean()) if repairs.size else None,
        failures=int(failed["count"].sum()) if is_seen or failed.size else None,
        cost=round(float(costs.sum()), 3) if costs.size else 0.0 if is_free else None,
        costed=costs.size,
    )


def by_asset(table: Table) -> dict[int, Table]:
    """Each asset's rows follow one another, as they were stored."""
    starts = np.flatnonzero(np.diff(table["asset"], prepend=-1))
    return dict(zip(table["asset"][starts].tolist(), np.split(table, starts[1:]), strict=False))
