"""The exponential, normal and lognormal laws, ranked with Weibull's by AICc."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.stats.samples import Batch, Flags, Floats, Sample
from analytics.stats.threshold import beyond
from analytics.stats.weibull import fit

MAX_STEPS = 100
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Law:
    name: str
    aicc: float
    parameters: dict[str, float]


def rank_laws(sample: Sample, gamma: float = 0.0) -> list[Law]:
    """Best first. One that cannot be fitted is left out."""
    fits = {"weibull": _weibull(sample, gamma), "exponential": _exponential(sample)}
    if normal := _normal(sample.times, sample.failed):
        fits["normal"] = normal[0], {"mean": normal[1], "sd": normal[2]}
    logs = np.log(sample.times)
    if normal := _normal(logs, sample.failed):
        fits["lognormal"] = (
            normal[0] - float(logs[sample.failed].sum()),
            {"mu": normal[1], "sigma": normal[2]},
        )
    laws = [
        Law(name, _aicc(likelihood, len(parameters), sample.times.size), parameters)
        for name, (likelihood, parameters) in fits.items()
    ]
    return sorted((law for law in laws if math.isfinite(law.aicc)), key=lambda law: law.aicc)


def _aicc(log_likelihood: float, parameters: int, lives: int) -> float:
    spare = max(lives, 4, parameters + 2) - parameters - 1
    return 2 * parameters - 2 * log_likelihood + 2 * parameters * (parameters + 1) / spare


def _weibull(sample: Sample, gamma: float) -> tuple[float, dict[str, float]]:
    sample = beyond(sample, gamma)
    (law,) = fit(Batch.of([sample]))
    scaled = np.log(sample.times[sample.failed] / law.eta)
    likelihood = sample.failures * (math.log(law.beta / law.eta) - 1) + (law.beta - 1) * float(scaled.sum())
    return likelihood, {"beta": law.beta, "eta": law.eta, **({"gamma": gamma} if gamma else {})}


def _exponential(sample: Sample) -> tuple[float, dict[str, float]]:
    mean = float(sample.times.sum()) / sample.failures
    return -sample.failures * (math.log(mean) + 1), {"mean": mean}


def _normal(values: Floats, failed: Flags) -> tuple[float, float, float] | None:
    """Log-likelihood, mean and deviation. In μ/σ and 1/σ the likelihood is concave, so Newton's method finds it."""
    with np.errstate(over="ignore"):
        centre = float(values.mean())
        spread = float(values.std())
    if not 0 < spread < math.inf:
        return None
    x = (values - centre) / spread
    count = int(failed.sum())
    design = np.stack([-np.ones(x.size), x], axis=1)

    def likelihood(point: Floats) -> float:
        z = design @ point
        if point[1] <= 0:
            return -math.inf
        return float(
            count * math.log(point[1]) - (z[failed] ** 2).sum() / 2 + special.log_ndtr(-z[~failed]).sum()
        )

    point = np.array([0.0, 1.0])
    for _step in range(MAX_STEPS):
        z = design @ point
        pull = np.where(failed, z, np.exp(-(z**2) / 2 - LOG_ROOT_TWO_PI - special.log_ndtr(-z)))
        slope = np.array([0, count / point[1]]) - pull @ design
        bend = (design.T * np.where(failed, 1, pull * (pull - z))) @ design + np.diag(
            [0, count / point[1] ** 2]
        )
        step = np.linalg.lstsq(bend, slope)[0]
        height = likelihood(point)
        if slope @ step < 1e-14 * count:
            mean = centre + spread * point[0] / point[1]
            sd = spread / point[1]
            return height - count * (LOG_ROOT_TWO_PI + math.log(spread)), float(mean), float(sd)
        while likelihood(point + step) < height - 1e-12 * count:
            step /= 2
        point = point + step
    return None
