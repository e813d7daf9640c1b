"""What replacing at each age would cost an asset, averaged over all that its family's lives leave possible."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy import special

from analytics.stats.pooled import BETAS, LOG_ETAS, MEAN_LIVES, Posterior, Singles, exp_of_logs
from analytics.stats.samples import Floats

LOG_AGES = 0.1 * np.arange(-40, 31)
# An age harms an asset if it costs this many times what is done today, or more.
HARM = 1.05
MOST_RISK = 0.10
LEAST_SAVING = 0.02
# A plan shares a round interval among several assets, so each is a little off its own best age.
LEAST_SAVING_OVER_A_PLAN = 0.08


def _hazards() -> Floats:
    relative_ages = LOG_AGES[None, None, :] - LOG_ETAS[None, :, None]
    return np.asarray(np.exp(np.minimum(BETAS[:, None, None] * relative_ages, 50)))


@cache
def _survivals() -> Singles:
    """By shape and scale, and by age."""
    return exp_of_logs(-_hazards()).reshape(-1, LOG_AGES.size)


@cache
def _rates() -> tuple[Singles, Singles]:
    """Replacements and failures for each unit of time, by shape and scale, and by age. The last age is "never"."""
    served = MEAN_LIVES[:, :, None] * special.gammainc(1 / BETAS[:, None, None], _hazards())
    served = served.reshape(-1, LOG_AGES.size)
    mean_lives = MEAN_LIVES.reshape(-1, 1)
    replacements = np.hstack([_survivals() / served, np.zeros_like(mean_lives)])
    failures = np.hstack([-np.expm1(-_hazards()).reshape(served.shape) / served, 1 / mean_lives])
    return exp_of_logs(np.log(replacements + 1e-300)), exp_of_logs(np.log(failures + 1e-300))


@lru_cache(maxsize=16)
def _comparisons(ratio: float, present: int) -> tuple[Singles, Singles]:
    """As ones and zeros: where each age is harmful beside the present one, and where that one is wasteful."""
    replacements, failures = _rates()
    costs = replacements + ratio * failures
    harmful = costs > HARM * costs[:, present, None]
    wasteful = costs[:, present] > costs[:, -1]
    return harmful.astype(np.float32), wasteful.astype(np.float32)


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
    # The chance of lasting to each age. It has no last value.
    survivals: Floats
    is_misfit: bool

    @cached_property
    def costs(self) -> Floats:
        return self.replacements + self.ratio * self.failures

    @cached_property
    def savings(self) -> Floats:
        """As shares of what it costs today."""
        costs = self.costs
        return np.asarray(1 - costs / costs[self.present])

    @cached_property
    def best(self) -> int | None:
        """The place of the cheapest age among the safe ones, if it saves enough to be worth a change."""
        savings = np.where(self.risks <= MOST_RISK, self.savings, -np.inf)[:-1]
        place = int(savings.argmax())
        has_plan = self.present < self.ages.size
        least = LEAST_SAVING_OVER_A_PLAN if has_plan else LEAST_SAVING
        pays = savings[place] > least and self.costs[place] < self.costs[-1]
        return place if pays else None

    @property
    def mean_life(self) -> float:
        return float(1 / self.failures[-1])

    def survival_at(self, age: float) -> float:
        return float(np.interp(age, self.ages, self.survivals))

    def age_at(self, reliability: float) -> float:
        if reliability > self.survivals[0]:
            return float(self.ages[0] * (1 - reliability) / (1 - self.survivals[0]))
        return float(np.interp(-reliability, -self.survivals, self.ages))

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
    ages = posterior.unit * np.exp(LOG_AGES)
    places = np.array([_place_of(age, ages) for age in present_ages])
    policies: list[Policies] = []
    for chances, are_misfits in posterior.of_assets():
        presents = places[len(policies) : len(policies) + len(chances)]
        risks = np.empty((len(chances), ages.size + 1))
        wastes = np.empty(len(chances))
        for present in set(presents.tolist()):
            alike = presents == present
            harmful, wasteful = _comparisons(ratio, present)
            risks[alike] = chances[alike] @ harmful
            wastes[alike] = chances[alike] @ wasteful
        replaced = (chances @ replacements).astype(float) / posterior.unit
        replaced[:, -1] = 0
        failed = (chances @ failures).astype(float) / posterior.unit
        survivals = (chances @ _survivals()).astype(float)
        policies += [
            Policies(
                ages=ages,
                replacements=replaced[row],
                failures=failed[row],
                ratio=ratio,
                present=int(presents[row]),
                risks=risks[row],
                chance_of_waste=float(wastes[row]),
                survivals=survivals[row],
                is_misfit=bool(are_misfits[row]),
            )
            for row in range(len(chances))
        ]
    return policies


def _place_of(age: float | None, ages: Floats) -> int:
    return ages.size if age is None else int(np.abs(np.log(ages / age)).argmin())
