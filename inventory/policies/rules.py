"""Each rule gives a reorder point. Those that read a history take one row a part, oldest period first."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
# What a period weighs against the next. A spread needs more periods than a mean, so it forgets half as fast.
MEAN_DISCOUNT = 0.9
SPREAD_DISCOUNT = 0.95
# Jeffreys' prior for a rate: having seen no demand does not prove that there is none.
PRIOR_DEMAND = 0.5


def whole(point: ArrayLike) -> Floats:
    """Rounded up, but not for a rounding error."""
    return np.maximum(np.ceil(np.round(np.asarray(point, dtype=float), 9)), 0)


def wilson(yearly_demand: float, order_cost: float, holding_rate: float, price: float) -> float:
    return math.sqrt(2 * yearly_demand * order_cost / (holding_rate * price))


def gauss(
    mean: ArrayLike, deviation: ArrayLike, lead: float, level: float, lead_deviation: float = 0
) -> Floats:
    variance = lead * np.square(deviation) + np.square(mean) * lead_deviation**2
    return np.asarray(np.multiply(mean, lead) + special.ndtri(level) * np.sqrt(variance))


def poisson(mean: ArrayLike, lead: float, level: float) -> Floats:
    from scipy import stats  # a second to import, which every command would pay

    return np.asarray(stats.poisson.ppf(level, np.multiply(mean, lead)))


@dataclass(frozen=True)
class Forecast:
    """Of the demand over a lead time."""

    mean: Floats
    variance: Floats

    def quantile(self, level: float) -> Floats:
        from scipy import stats

        size = self.mean**2 / (self.variance - self.mean)
        return np.asarray(stats.nbinom.ppf(level, size, self.mean / self.variance))


def _weights(periods: int, discount: float) -> tuple[Floats, float]:
    """And the number of equal periods that they are worth."""
    weights = discount ** np.arange(periods - 1, -1, -1.0)
    return weights, float(weights.sum() ** 2 / np.square(weights).sum())


def _lumpiness(history: Floats) -> Floats:
    """Variance over mean: 1 for units wanted one by one at random."""
    weights, worth = _weights(history.shape[-1], SPREAD_DISCOUNT)
    mean = np.average(history, -1, weights)
    spread = np.average(np.square(history - mean[..., None]), -1, weights) * worth / max(worth - 1, 1)
    excess = np.maximum(spread / np.maximum(mean, 1e-12) - 1, 0)
    # As in Student's law, a variance that few periods gave is widened.
    return np.asarray(1 + excess * max(worth - 1, 2) / max(worth - 3, 1))


def forecast(history: Floats, lead: float, lead_deviation: float = 0) -> Forecast:
    weights, worth = _weights(history.shape[-1], MEAN_DISCOUNT)
    rate = (history @ weights + PRIOR_DEMAND) / weights.sum()
    # A discount is the best one when the rate drifts by this much, both since the history and during the wait.
    drift = (1 - MEAN_DISCOUNT) * (lead / 2 + max(lead - 1, 0))
    # Chance, then the doubt about the rate, then its drift.
    widening = 1 + lead / worth + drift
    return Forecast(rate * lead, _lumpiness(history) * rate * lead * widening + (rate * lead_deviation) ** 2)


def recent_mean(history: Floats) -> float:
    return float(np.average(history, weights=_weights(len(history), MEAN_DISCOUNT)[0]))


def deviation_of(history: Floats) -> Floats:
    return np.asarray(history.std(-1, ddof=1) if history.shape[-1] > 1 else np.sqrt(history[..., 0]))


RULES = {
    "gauss": lambda history, lead, level: whole(gauss(history.mean(-1), deviation_of(history), lead, level)),
    "poisson": lambda history, lead, level: poisson(history.mean(-1), lead, level),
    "adaptive": lambda history, lead, level: forecast(history, lead).quantile(level),
}
