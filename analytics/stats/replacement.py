"""When to replace: the age that costs least for what wears, and the retirement age of what keeps getting worse."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.stats.samples import Floats
from analytics.stats.trend import Trend
from analytics.stats.weibull import Weibull

# Past this reliability next to nothing is left to replace.
LEAST_RELIABILITY = 1e-12
GRID_POINTS = 200
REFINEMENTS = 4


@dataclass(frozen=True)
class Optimum:
    age: float
    # Per unit of age.
    rate: float
    run_to_failure_rate: float

    @property
    def saving(self) -> float:
        return 1 - self.rate / self.run_to_failure_rate


def cost_rate(law: Weibull, age: ArrayLike, preventive: float, failure: float) -> Floats:
    """(Cp·R + Cf·F) ÷ ∫R, for a replacement at this age or at failure."""
    with np.errstate(over="ignore"):
        hazard = (np.maximum(np.asarray(age, dtype=float) - law.gamma, 0) / law.eta) ** law.beta
    served = np.minimum(age, law.gamma) + (law.mean - law.gamma) * special.gammainc(1 / law.beta, hazard)
    return np.asarray((preventive - (failure - preventive) * np.expm1(-hazard)) / served)


def optimal_age(law: Weibull, preventive: float, failure: float) -> Optimum | None:
    """None is to run to failure."""
    if not 0 < preventive < failure or (law.beta <= 1 and not law.gamma):
        return None
    if law.beta <= 1:
        # Nothing fails before the threshold, and nothing wears after it.
        optimum = Optimum(law.gamma, preventive / law.gamma, failure / law.mean)
        return optimum if optimum.saving > 1e-6 else None
    reach = law.age_at(LEAST_RELIABILITY) - law.gamma
    ages = law.gamma + np.geomspace(reach * 1e-9, reach, 5 * GRID_POINTS)
    for _refinement in range(REFINEMENTS):
        best = int(np.clip(cost_rate(law, ages, preventive, failure).argmin(), 1, ages.size - 2))
        ages = np.linspace(ages[best - 1], ages[best + 1], GRID_POINTS)
    age = float(ages.mean())
    optimum = Optimum(age, float(cost_rate(law, age, preventive, failure)), failure / law.mean)
    return optimum if optimum.saving > 1e-6 else None


def ownership_rate(trend: Trend, age: ArrayLike, price: float, failure: float) -> Floats:
    """(The price of a new one + the failures expected by this age) ÷ the age."""
    ages = np.asarray(age, dtype=float)
    with np.errstate(over="ignore"):
        return (price + failure * trend.failures * (ages / trend.uptime) ** trend.crow_beta) / ages


def retirement_age(trend: Trend, price: float, failure: float) -> float | None:
    if trend.crow_beta <= 1 or price <= 0 or failure <= 0:
        return None
    ratio = price / (failure * trend.failures * (trend.crow_beta - 1))
    return trend.uptime * math.exp(min(math.log(ratio) / trend.crow_beta, 600))
