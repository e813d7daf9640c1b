"""The whole Weibull analysis of many samples: estimates, bounds and tests of fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analytics.stats import weibull
from analytics.stats.bounds import ConditionalBounds, likelihood_ratio_upper_beta
from analytics.stats.goodness import KolmogorovSmirnov, anderson_darling_p_value, kolmogorov_smirnov
from analytics.stats.ranks import Ranks, fit_by_regression
from analytics.stats.samples import Batch, Bounds, Floats, Sample
from analytics.stats.threshold import beyond, threshold_of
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
    threshold: bool = False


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
    # Where γ was found: the bounds of β without it, which are those that can tell wear from chance.
    plain_beta_bounds: Bounds | None = None

    @property
    def highest_beta(self) -> float:
        """The conditional upper bound runs low under censoring, so the likelihood ratio must agree with it."""
        return max(
            self.beta_bounds[1], self.likelihood_ratio_upper_beta, (self.plain_beta_bounds or (0, 0))[1]
        )

    @property
    def shows_wear(self) -> bool:
        return (self.plain_beta_bounds or self.beta_bounds)[0] > 1


def fit_samples(samples: Sequence[Sample], options: FitOptions) -> list[Fit | None]:
    fits = _plain_fits(samples, options)
    if not options.threshold:
        return fits
    return [fit and _with_threshold(sample, fit, options) for sample, fit in zip(samples, fits, strict=True)]


def _with_threshold(sample: Sample, plain: Fit, options: FitOptions) -> Fit:
    """Its bounds take γ as known."""
    gamma = threshold_of(sample)
    fit = _plain_fits([beyond(sample, gamma)], options)[0] if gamma else None
    if fit is None:
        return plain
    return replace(
        fit,
        law=replace(fit.law, gamma=gamma),
        suspensions=plain.suspensions,
        b10_bounds=_pair(np.add(fit.b10_bounds, gamma)),
        target_age_bounds=_pair(np.add(fit.target_age_bounds, gamma)),
        plain_beta_bounds=plain.beta_bounds,
    )


def _plain_fits(samples: Sequence[Sample], options: FitOptions) -> list[Fit | None]:
    fits: list[Fit | None] = [None] * len(samples)
    places = [place for place, sample in enumerate(samples) if sample.has_estimate]
    if not places:
        return fits
    batch = Batch.of([samples[place] for place in places])
    best_fits = weibull.fit(batch)
    betas = np.array([law.beta for law in best_fits])
    bounds = ConditionalBounds(batch, betas, options.confidence)
    beta_bounds = bounds.beta()
    b10 = bounds.age_at(0.9)
    target = bounds.age_at(options.reliability)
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
