"""The study of one asset."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analytics.stats.bathtub import Band
from analytics.stats.fitting import Fit, FitOptions
from analytics.stats.rates import mtbf_bounds
from analytics.stats.samples import Sample
from analytics.stats.trend import Trend
from analytics.study.advice import Verdict, verdict_of
from analytics.study.lives import Life
from analytics.study.pareto import Tally
from failures.history.events import Doubt, Period


@dataclass(frozen=True)
class Mean:
    hours: float
    records: int


def sample_of(lives: Iterable[Life]) -> Sample:
    fitted = [life for life in lives if life.fitted_length]
    counts = np.array([life.count for life in fitted], dtype=int)
    return Sample.of(
        np.repeat([life.fitted_length or 0 for life in fitted], counts),
        np.repeat([life.failed for life in fitted], counts),
    )


@dataclass(frozen=True, kw_only=True)
class Study:
    name: str
    unit: str
    options: FitOptions
    # Plain sums over every failure, whereas `downtime` counts shared time once and stops at the periods' ends.
    total: Tally
    tallies: dict[str, list[Tally]]
    periods: list[Period]
    stoppages: int | None
    counted_stoppages: int | None
    uptime: float | None
    time_base: str
    # The uptime and the MTBF's divisor on the calendar, whatever the time base.
    clock_uptime: float | None
    clock_stoppages: int | None
    downtime: float | None
    repair: Mean | None
    outage: Mean | None
    delay: Mean | None
    repair_times: list[float]
    lives: list[Life]
    fit: Fit | None
    trend: Trend | None
    ordered: bool
    bands: tuple[Band, ...]
    doubts: list[Doubt]

    @property
    def sample(self) -> Sample:
        return sample_of(self.lives)

    @property
    def finished_lives(self) -> int:
        return sum(life.count for life in self.lives if life.fitted_length and life.failed)

    @property
    def suspensions(self) -> int:
        return sum(life.count for life in self.lives if life.fitted_length and not life.failed)

    @property
    def mtbf(self) -> float | None:
        return self.uptime / self.counted_stoppages if self.uptime and self.counted_stoppages else None

    @property
    def mtbf_bounds(self) -> tuple[float, float | None] | None:
        if not self.uptime or self.counted_stoppages is None:
            return None
        return mtbf_bounds(self.counted_stoppages, self.uptime, self.options.confidence)

    @property
    def mttr(self) -> float | None:
        return self.repair.hours if self.repair else None

    def _availability_with(self, lost: float | None) -> float | None:
        mtbf = self.mtbf
        return mtbf / (mtbf + lost) if mtbf and lost is not None and self.unit == "h" else None

    @property
    def availability(self) -> float | None:
        return self._availability_with(self.mttr)

    @property
    def operational_availability(self) -> float | None:
        return self._availability_with(
            self.repair.hours + self.delay.hours if self.repair and self.delay else None
        )

    @property
    def observed_availability(self) -> float | None:
        # A period that holds nothing but the outage which opens it shows no availability, good or bad.
        uptime = self.clock_uptime
        if uptime is None or self.downtime is None:
            return None
        if not uptime and (not self.downtime or any(p.opened_by_failure for p in self.periods)):
            return None
        return uptime / (uptime + self.downtime)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.fit, self.trend)

    @property
    def interval(self) -> float | None:
        return (
            self.fit.law.age_at(self.options.reliability) if self.fit and self.verdict == "wear_out" else None
        )
