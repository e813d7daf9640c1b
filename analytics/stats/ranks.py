"""Plotting positions and rank regression, to match studies done by hand on Weibull paper."""

from typing import Literal

import numpy as np

from analytics.stats.samples import Floats, Sample
from analytics.stats.weibull import Weibull

Ranks = Literal["median", "mean"]


def plotting_positions(sample: Sample, ranks: Ranks = "median") -> Floats:
    """One for each failure, from Johnson's adjusted ranks."""
    n = sample.times.size
    at_risk = (n - np.arange(n))[sample.failed]
    adjusted = (n + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return (adjusted - 0.3) / (n + 0.4) if ranks == "median" else adjusted / (n + 1)


def paper_height(unreliability: Floats) -> Floats:
    """The vertical scale of Weibull paper, on which the law is a straight line."""
    return np.log(-np.log1p(-unreliability))


def fit_by_regression(sample: Sample, method: Literal["rry", "rrx"], ranks: Ranks) -> Weibull | None:
    x = np.log(sample.times[sample.failed])
    if np.ptp(x) < 1e-9:
        return None
    y = paper_height(plotting_positions(sample, ranks))
    (x_variance, covariance), (_, y_variance) = np.cov(x, y)
    beta = float(covariance / x_variance if method == "rry" else y_variance / covariance)
    return Weibull(beta, float(np.exp(x.mean() - y.mean() / beta)))
