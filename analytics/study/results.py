"""The study of one asset, or of a population.

Frozen studies are stored in this shape: give each new field a default, and never rename or remove one.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from analytics.stats.availability import availability, observed_availability
from analytics.stats.bathtub import Band
from analytics.stats.fitting import Fit, FitOptions
from analytics.stats.forecast import Rate
from analytics.stats.laws import Law, rank_laws
from analytics.stats.markov import Chain
from analytics.stats.mtbf import mtbf, mtbf_bounds
from analytics.stats.replacement import Optimum, optimal_age, retirement_age
from analytics.stats.samples import Sample
from analytics.stats.trend import Trend
from analytics.study.lives import Life
from analytics.study.pareto import Guessed, Tally
from analytics.study.verdicts import Verdict, verdict_of
from failures.history.events import Doubt, LeftOut, Period


@dataclass(frozen=True)
class Mean:
    hours: float
    records: int


@dataclass(frozen=True)
class Costs:
    """Of one replacement before failure, of one failure with its lost production, and of a new asset."""

    preventive: float | None = None
    failure: float | None = None
    new: float | None = None
    # Where they come from, if nobody gave them: the mean cost of so many repairs, the production that a failure
    # loses, and how many preventive replacements were costed.
    repair: float | None = None
    repairs: int = 0
    lost: float | None = None
    renewals: int = 0
    # One of the two parts of `failure` is unknown, so that it is only a least value.
    is_partial: bool = False


@dataclass(frozen=True)
class Running:
    """An asset that is up when the records end."""

    name: str
    # None if the start of its life was not seen.
    age: float | None
    pace: float


def sample_of(lives: Iterable[Life]) -> Sample:
    fitted = [life for life in lives if life.fitted_length]
    counts = np.array([life.count for life in fitted], dtype=int)
    return Sample.of(
        np.repeat([life.fitted_length or 0 for life in fitted], counts),
        np.repeat([life.failed for life in fitted], counts),
    )


@dataclass(frozen=True, kw_only=True)
class Study:
    """Frozen studies are stored by these fields' names, and by those of the classes that they hold."""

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
    left_out: list[LeftOut] = field(default_factory=list)
    members: int = 1
    # Only some of its failures are studied, so the time that it was up for them is no availability.
    is_partial: bool = False
    running: list[Running] = field(default_factory=list)
    states: Chain | None = None
    costs: Costs = Costs()
    # Of its stoppages to come. It needs dates.
    rate: Rate | None = None
    guessed: dict[str, Guessed] = field(default_factory=dict)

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
        return mtbf(uptime=self.uptime, stoppages=self.counted_stoppages)

    @property
    def mtbf_bounds(self) -> tuple[float, float | None] | None:
        if not self.uptime or self.counted_stoppages is None:
            return None
        return mtbf_bounds(self.counted_stoppages, self.uptime, self.options.confidence)

    @property
    def mttr(self) -> float | None:
        return self.repair.hours if self.repair else None

    @property
    def _mtbf_hours(self) -> float | None:
        return self.mtbf if self.unit == "h" else None

    @property
    def availability(self) -> float | None:
        """The intrinsic one."""
        return availability(up=self._mtbf_hours, down=self.mttr)

    @property
    def operational_availability(self) -> float | None:
        if not (self.repair and self.delay):
            return None
        return availability(up=self._mtbf_hours, down=self.repair.hours + self.delay.hours)

    @property
    def observed_availability(self) -> float | None:
        if self.is_partial:
            return None
        return observed_availability(
            uptime=self.clock_uptime,
            downtime=self.downtime,
            opens_with_outage=any(period.opened_by_failure for period in self.periods),
        )

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.fit, self.trend)

    @property
    def interval(self) -> float | None:
        return (
            self.fit.law.age_at(self.options.reliability) if self.fit and self.verdict == "wear_out" else None
        )

    @property
    def oldest_life(self) -> float:
        return max((life.length for life in self.lives), default=0.0)

    @property
    def is_extrapolated(self) -> bool:
        """Whether an interval that it gives lies beyond any age that was seen."""
        optimum = self.optimum
        return max(self.interval or 0, optimum.age if optimum else 0) > self.oldest_life

    @property
    def reliability_at_mtbf(self) -> float | None:
        if self.fit is None or not self.mtbf or self.is_fit_rejected:
            return None
        return float(self.fit.law.reliability(self.mtbf))

    @property
    def is_fit_rejected(self) -> bool:
        return self.verdict in ("worsening", "improving", "poor_fit")

    @property
    def laws(self) -> list[Law]:
        return rank_laws(self.sample, self.fit.law.gamma) if self.fit else []

    @property
    def optimum(self) -> Optimum | None:
        costs = self.costs
        if not (self.fit and self.verdict == "wear_out" and costs.preventive and costs.failure):
            return None
        return optimal_age(self.fit.law, costs.preventive, costs.failure)

    @property
    def retirement_age(self) -> float | None:
        """In uptime since its records began. A population has no one age."""
        if not (self.trend and self.verdict == "worsening" and self.members == 1 and not self.is_partial):
            return None
        return retirement_age(self.trend, self.costs.new or 0, self.costs.failure or 0)

    @property
    def pace(self) -> float | None:
        """How much of its time base one calendar hour of uptime holds."""
        if self.running:
            return sum(running.pace for running in self.running) / len(self.running) or None
        return self.uptime / self.clock_uptime if self.uptime and self.clock_uptime else None
