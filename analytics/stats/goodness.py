"""Does the Weibull law fit? Anderson-Darling by simulation, and the classic Kolmogorov-Smirnov check."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from analytics.stats.ranks import Ranks, plotting_positions
from analytics.stats.samples import Batch, Floats, Sample
from analytics.stats.weibull import Weibull, fit_log_parameters

SIMULATIONS = 1999
SEED = 1939
KS_ALPHA = 0.20
# The statistic's distribution changes little beyond the first of these numbers of failures, and not beyond the last.
SIMULATED_FAILURES = (25, 40, 80, 150)
# A larger sample with no more suspensions than this share of its failures is simulated as if it had none.
NEGLIGIBLE_SUSPENSIONS = 0.04

# How many suspensions lie before each failure, and then after the last.
Shape = tuple[float, ...]


@dataclass(frozen=True)
class KolmogorovSmirnov:
    statistic: float
    critical: float


def kolmogorov_smirnov(sample: Sample, law: Weibull, ranks: Ranks) -> KolmogorovSmirnov:
    gaps = law.unreliability(sample.times[sample.failed]) - plotting_positions(sample, ranks)
    return KolmogorovSmirnov(float(np.abs(gaps).max()), _critical_gap(sample.failures))


@lru_cache(maxsize=1024)
def _critical_gap(failures: int) -> float:
    # The one-sided value at α/2, as in the printed tables.
    return float(special.smirnovi(failures, KS_ALPHA / 2))


def anderson_darling_p_value(sample: Sample, best_fit: Weibull) -> float:
    places = np.concatenate(([-1], sample.failed.nonzero()[0], [sample.times.size]))
    suspensions = places[1:] - places[:-1] - 1.0
    log_hazards = best_fit.beta * np.log(sample.times[sample.failed] / best_fit.eta)
    observed = _statistic(log_hazards[None, :], suspensions)[0]
    simulated = _simulated_statistics(_thinned(suspensions))
    return (SIMULATIONS - int(np.searchsorted(simulated, observed)) + 1) / (SIMULATIONS + 1)


def _thinned(suspensions: Floats) -> Shape:
    failures = suspensions.size - 1
    if failures < SIMULATED_FAILURES[0]:
        return tuple(suspensions.tolist())
    size = max(size for size in SIMULATED_FAILURES if size <= failures)
    if suspensions.sum() <= NEGLIGIBLE_SUSPENSIONS * failures:
        # One that outlives the last failure still cuts the statistic short.
        return (0.0,) * size + (float(suspensions[-1] > 0),)
    if failures <= SIMULATED_FAILURES[-1]:
        return tuple(suspensions.tolist())
    places = (np.arange(failures + 1) * size) // failures
    return tuple((np.bincount(places, suspensions) * size / failures).round(2).tolist())


def _at_risk(suspensions: Floats) -> Floats:
    """How many lives are still running just before each failure."""
    return np.cumsum(suspensions[:0:-1] + 1)[::-1]


def _statistic(log_hazards: Floats, suspensions: Floats) -> Floats:
    """n∫(F̂ − F)² / (F(1 − F)) dF for each row, F̂ being Kaplan-Meier's estimate, as far as that is known."""
    hazards = np.exp(np.clip(log_hazards, -700, 700))
    fitted = -np.expm1(-hazards)
    log_fitted = np.log(fitted)
    steps = 1 - np.cumprod(1 - 1 / _at_risk(suspensions))
    inner = steps[:-1]
    area = hazards[:, 0] + np.diff(log_fitted) @ inner**2 + np.diff(hazards) @ (1 - inner) ** 2
    area -= fitted[:, -1] if suspensions[-1] else 1 + log_fitted[:, -1]
    return (steps.size + suspensions.sum()) * area


@lru_cache(maxsize=4096)
def _simulated_statistics(shape: Shape) -> Floats:
    """The statistic does not depend on β or η, so unit exponential lives stand for every Weibull law.

    The time at risk between two failures is then exponential, and suspensions sit half-way between them.
    """
    suspensions = np.array(shape)
    failures = suspensions.size - 1
    draws = np.random.default_rng(SEED).exponential(size=(SIMULATIONS, failures + 1))
    exposed = np.append(_at_risk(suspensions), 0) + suspensions / 2
    gaps = draws / np.maximum(exposed, 0.5)
    ends = np.cumsum(gaps, axis=1)
    present = suspensions > 0
    logs = np.log(np.hstack([ends[:, :-1], (ends - gaps / 2)[:, present]]))
    weights = np.append(np.ones(failures), suspensions[present])
    batch = Batch.from_logs(
        logs.ravel(),
        np.tile(np.arange(weights.size) < failures, SIMULATIONS),
        np.tile(weights, SIMULATIONS),
        np.full(SIMULATIONS, weights.size),
    )
    log_beta, log_eta = fit_log_parameters(batch)
    log_hazards = np.exp(log_beta)[:, None] * (logs[:, :failures] - log_eta[:, None])
    return np.sort(_statistic(log_hazards, suspensions))
