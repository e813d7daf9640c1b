"""How many failures the next stretch of time holds, when each failed unit is replaced by a new one."""

from collections.abc import Iterable

import numpy as np

from analytics.stats.samples import Floats
from analytics.stats.weibull import Weibull

STEPS = 400
NEGLIGIBLE = 1e-9


def _masses(law: Weibull, age: float, span: float) -> Floats:
    """Of the next failure, to the nearest step."""
    edges = np.r_[0, np.arange(STEPS + 1) + 0.5] * span / (STEPS + 0.5)
    with np.errstate(over="ignore", invalid="ignore"):
        hazard = ((age + edges) / law.eta) ** law.beta - np.float64(age / law.eta) ** law.beta
    hazard = np.r_[0, np.nan_to_num(hazard[1:], nan=np.inf)]
    return np.asarray(-np.diff(np.exp(-hazard)))


def failure_counts(law: Weibull, ages: Iterable[float], span: float) -> Floats:
    """The chance of 0, 1, 2… failures in all, among units of these ages."""
    total = np.ones(1)
    fresh = _masses(law, 0, span)
    for age in ages:
        at_least = [1.0]
        masses = _masses(law, age, span)
        while (chance := float(masses.sum())) > NEGLIGIBLE and len(at_least) <= STEPS:
            at_least.append(chance)
            masses = np.convolve(masses, fresh)[: STEPS + 1]
        total = np.convolve(total, -np.diff([*at_least, 0]))
        total = total[: np.searchsorted(np.cumsum(total), 1 - NEGLIGIBLE) + 1]
    return total
