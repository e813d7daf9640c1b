"""What replacing at each age would cost an asset, averaged over all that its family's lives leave possible."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from analytics.stats.pooled import BETAS, LOG_ETAS, MEAN_LIVES, Posterior
from analytics.stats.samples import Floats

LOG_AGES = 0.1 * np.arange(-40, 31)
# An age harms an asset if it costs this many times what is done today, or more.
HARM = 1.05
MOST_RISK = 0.10
LEAST_SAVING = 0.02


@cache
def _rates() -> tuple[Floats, Floats]:
    """Replacements and failures for each unit of time, by shape and scale, and by age. The last age is "never"."""
    shapes = BETAS[:, None, None]
    hazards = np.exp(np.minimum(shapes * (LOG_AGES[None, None, :] - LOG_ETAS[None, :, None]), 50))
    served = MEAN_LIVES[:, :, None] * special.gammainc(1 / shapes, hazards)
    replacements = np.dstack([np.exp(-np.minimum(hazards, 200)) / served, np.zeros_like(MEAN_LIVES)])
    failures = np.dstack([-np.expm1(-hazards) / served, 1 / MEAN_LIVES])
    return replacements.reshape(-1, LOG_AGES.size + 1), failures.reshape(-1, LOG_AGES.size + 1)


@dataclass(frozen=True)
class Policies:
    """For one asset. Each array has a value for every age, and a last one for running to failure."""

    ages: Floats
    # For each unit of time.
    replacements: Floats
    failures: Floats
    # The cost of a failure, when a planned replacement costs 1.
    ratio: float
    # The place of what is done today, and for each age the chance that it would be harmful beside that.
    present: int
    risks: Floats
    # The chance that what is done today costs more than running to failure.
    chance_of_waste: float

    @property
    def costs(self) -> Floats:
        return self.replacements + self.ratio * self.failures

    @property
    def savings(self) -> Floats:
        """As shares of what it costs today."""
        costs = self.costs
        return np.asarray(1 - costs / costs[self.present])

    @property
    def best(self) -> int | None:
        """The place of the cheapest age among the safe ones, if it saves enough to be worth a change."""
        savings = np.where(self.risks <= MOST_RISK, self.savings, -np.inf)[:-1]
        place = int(savings.argmax())
        pays = savings[place] > LEAST_SAVING and self.costs[place] < self.costs[-1]
        return place if pays else None

    def at(self, values: Floats, age: float) -> float:
        """One of its arrays, at an age between those of the grid."""
        return float(np.interp(np.log(age), np.log(self.ages), values[:-1]))

    def break_even_ratio(self, age: float) -> float | None:
        """Above this ratio of costs, replacing at this age is cheaper than running to failure."""
        avoided = self.failures[-1] - self.at(self.failures, age)
        return self.at(self.replacements, age) / float(avoided) if avoided > 0 else None


def policies_of(posterior: Posterior, ratio: float, present_ages: list[float | None]) -> list[Policies]:
    """`present_ages` are those at which each asset is replaced today, or None if it runs to failure."""
    replacements, failures = _rates()
    costs = replacements + ratio * failures
    ages = posterior.unit * np.exp(LOG_AGES)
    places = np.array(
        [ages.size if age is None else np.abs(np.log(ages / age)).argmin() for age in present_ages]
    )
    policies: list[Policies] = []
    for chances in posterior.of_assets():
        presents = places[len(policies) : len(policies) + len(chances)]
        risks = np.empty((len(chances), costs.shape[1]))
        wastes = np.empty(len(chances))
        for present in set(presents.tolist()):
            alike = presents == present
            risks[alike] = chances[alike] @ (costs > HARM * costs[:, present, None])
            wastes[alike] = chances[alike] @ (costs[:, present] > costs[:, -1])
        rows = zip(chances @ replacements, chances @ failures, presents.tolist(), risks, wastes, strict=True)
        policies += [
            Policies(
                ages=ages,
                replacements=replaced / posterior.unit,
                failures=failed / posterior.unit,
                ratio=ratio,
                present=present,
                risks=risk,
                chance_of_waste=float(waste),
            )
            for replaced, failed, present, risk, waste in rows
        ]
    return policies
