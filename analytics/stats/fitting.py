"""The whole Weibull analysis of many samples: estimates, bounds and tests of fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytics.stats import weibull
from analytics.stats.bounds import ConditionalBounds, likelihood_ratio_upper_beta
from analytics.stats.goodness import KolmogorovSmirnov, anderson_darling_p_value, kolmogorov_smirnov
from analytics.stats.ranks import Ranks, fit_by_regression
from analytics.stats.samples import Batch, Bounds, Floats, Sample
from analytics.stats.weibull import Weibull

Method = Literal["mle", "rry", "rrx"]

# A β under this means lives spread over dozens of powers of ten, whose mean no float can hold.
LEAST_BETA = 0.02
LARGEST_AGE = 1e300


@dataclass(frozen=True)
class FitOptions:
    method: Method = "mle"
    ranks: Ranks = "median"
    reliability: float = 0.8
    confidence: float = 0.9


@dataclass(frozen=True)
class Fit:
    """`law` comes from the chosen method; bounds and p-value always come from the likelihood."""

    law: Weibull
    failures: int
    suspensions: int
    beta_bounds: Bounds
    likelihood_ratio_upper_beta: float
    b10_bounds: Bounds
    target_age_bounds: Bounds
    p_value: float
    ks: KolmogorovSmirnov


def fit_samples(samples: Sequence[Sample], options: FitOptions) -> list[Fit | None]:
    fits: list[Fit | None] = [None] * len(samples)
    places = [place for place, sample in enumerate(samples) if sample.has_estimate]
    if not places:
        return fits
    batch = Batch.of([samples[place] for place in places])
    best_fits = weibull.fit(batch)
    betas = np.array([law.beta for law in best_fits])
    bounds = ConditionalBounds(batch, betas, options.confidence)
    beta_bounds, b10, target = bounds.beta(), bounds.age_at(0.9), bounds.age_at(options.reliability)
    upper_beta = likelihood_ratio_upper_beta(batch, betas, options.confidence)
    for row, (place, best) in enumerate(zip(places, best_fits, strict=True)):
        sample = samples[place]
        law = best if options.method == "mle" else fit_by_regression(sample, options.method, options.ranks)
        if law is None or min(law.beta, best.beta) < LEAST_BETA or not math.isfinite(law.sd):
            continue
        fits[place] = Fit(
            law=law,
            failures=sample.failures,
            suspensions=sample.times.size - sample.failures,
            beta_bounds=_pair(beta_bounds[row]),
            likelihood_ratio_upper_beta=float(upper_beta[row]),
            b10_bounds=_pair(b10[row]),
            target_age_bounds=_pair(target[row]),
            p_value=anderson_darling_p_value(sample, best),
            ks=kolmogorov_smirnov(sample, law, options.ranks),
        )
    return fits


def age_bounds(sample: Sample, reliabilities: Sequence[float], confidence: float) -> Floats:
    """The lower and upper age for each reliability: the band drawn around the Weibull line."""
    batch = Batch.of([sample])
    bounds = ConditionalBounds(batch, np.exp(weibull.fit_log_parameters(batch)[0]), confidence)
    return np.concatenate([bounds.age_at(reliability) for reliability in reliabilities])


def _pair(bounds: Floats) -> Bounds:
    return min(float(bounds[0]), LARGEST_AGE), min(float(bounds[1]), LARGEST_AGE)
