"""The Weibull law and its maximum-likelihood fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.stats.roots import solve_rising
from analytics.stats.samples import Batch, Floats

MAX_LOG_BETA = 40.0


@dataclass(frozen=True)
class Weibull:
    beta: float
    eta: float
    gamma: float = 0.0

    def _scaled(self, age: ArrayLike) -> Floats:
        return np.maximum(np.asarray(age, dtype=float) - self.gamma, 0) / self.eta

    def reliability(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(-(self._scaled(age) ** self.beta))

    def unreliability(self, age: ArrayLike) -> Floats:
        return 1 - self.reliability(age)

    def hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            rate = self.beta / self.eta * self._scaled(age) ** (self.beta - 1)
        return np.where(np.asarray(age) < self.gamma, 0, rate)

    def survival(self, age: float, span: float) -> float:
        """The chance that one of this age lasts this much longer."""
        with np.errstate(over="ignore", invalid="ignore"):
            now, then = self._scaled([age, age + span]) ** self.beta
            return float(np.nan_to_num(np.exp(now - then)))

    def density(self, age: ArrayLike) -> Floats:
        surviving = self.reliability(age)
        return np.where(surviving > 0, self.hazard(age), 0) * surviving

    def age_at(self, reliability: float) -> float:
        with np.errstate(over="ignore"):
            return float(self.gamma + self.eta * (-np.log(reliability)) ** (1 / self.beta))

    @property
    def mean(self) -> float:
        return self.gamma + self.eta * float(special.gamma(1 + 1 / self.beta))

    @property
    def sd(self) -> float:
        spread = special.gammaln(1 + 2 / self.beta) - 2 * special.gammaln(1 + 1 / self.beta)
        with np.errstate(over="ignore"):
            return (self.mean - self.gamma) * float(np.sqrt(max(np.expm1(spread), 0)))


def fit_log_parameters(batch: Batch) -> tuple[Floats, Floats]:
    """ln β and ln η of every sample. Each must have an estimate: see `Sample.has_estimate`."""
    mean_failure_log = batch.failure_log_sum / batch.failures

    def score(log_beta: Floats) -> tuple[Floats, Floats]:
        beta = np.exp(log_beta)
        powers = batch.powers(beta)
        total = batch.total(powers)
        powers *= batch.logs
        mean = batch.total(powers) / total
        variance = batch.total(powers * batch.logs) / total - mean**2
        return mean - 1 / beta - mean_failure_log, beta * variance + 1 / beta

    # The weighted mean of the relative logs is at most zero, which puts β above this.
    low = -np.log(-mean_failure_log)
    log_beta = solve_rising(score, low, np.full_like(low, MAX_LOG_BETA), low + 0.3)
    beta = np.exp(log_beta)
    return log_beta, batch.log_longest + (batch.log_power_sum(beta) - np.log(batch.failures)) / beta


def fit(batch: Batch) -> list[Weibull]:
    log_beta, log_eta = fit_log_parameters(batch)
    with np.errstate(over="ignore"):
        return [Weibull(*pair) for pair in np.exp([log_beta, log_eta]).T.tolist()]
