"""Confidence bounds on a Weibull fit: Lawless's conditional ones, and the likelihood-ratio one on β."""

import numpy as np
from scipy import special

from analytics.stats.roots import solve_rising
from analytics.stats.samples import Batch, Floats

GRID_POINTS = 161
# A weighted sum of smooth terms needs far fewer points than reading a quantile off a curve does.
MIXTURE_STRIDE = 3


class ConditionalBounds:
    """The distribution of β given each sample's shape, on a grid around its estimate.

    Results are arrays with a row a sample, holding the lower and the upper bound.
    """

    def __init__(self, batch: Batch, beta: Floats, confidence: float) -> None:
        self.batch = batch
        self.tails = ((1 - confidence) / 2, (1 + confidence) / 2)
        failures = batch.failures
        left = 5 / np.sqrt(failures) + 6 / (failures - 1)
        right = 6 / np.sqrt(failures + 4)
        self.log_beta = np.linspace(np.log(beta) - left, np.log(beta) + right, GRID_POINTS, axis=1)
        grid = np.exp(self.log_beta)
        self.log_sums = np.stack([batch.log_power_sum(column) for column in grid.T], axis=1)
        r = failures[:, None]
        log_density = (r - 1) * self.log_beta + grid * batch.failure_log_sum[:, None] - r * self.log_sums
        self.density = np.exp(log_density - log_density.max(axis=1, keepdims=True))

    def beta(self) -> Floats:
        areas = np.cumsum(self.density[:, 1:] + self.density[:, :-1], axis=1)
        shares = np.pad(areas / areas[:, -1:], ((0, 0), (1, 0)))
        return np.exp([np.interp(self.tails, *row) for row in zip(shares, self.log_beta, strict=True)])

    def age_at(self, reliability: float) -> Floats:
        """Given β, Σ(t/η)^β is Gamma(r): the age's distribution is a mixture of those over the grid."""
        beta = np.exp(self.log_beta[:, ::MIXTURE_STRIDE])
        weights = self.density[:, ::MIXTURE_STRIDE]
        weights = weights / weights.sum(axis=1, keepdims=True)
        offsets = self.log_sums[:, ::MIXTURE_STRIDE] + np.log(-np.log(reliability))
        r = self.batch.failures[:, None]
        log_gamma = special.gammaln(r)

        def quantile(share: float) -> Floats:
            def excess(log_age: Floats) -> tuple[Floats, Floats]:
                log_x = np.minimum(offsets - beta * log_age[:, None], 50)
                x = np.exp(log_x)
                below = (weights * special.gammaincc(r, x)).sum(axis=1)
                return below - share, (weights * beta * np.exp(r * log_x - x - log_gamma)).sum(axis=1)

            given_beta = (offsets - np.log(special.gammainccinv(r, share))) / beta
            start = (weights * given_beta).sum(axis=1)
            return solve_rising(excess, given_beta.min(axis=1), given_beta.max(axis=1), start)

        log_ages = np.stack([quantile(share) for share in self.tails], axis=1)
        with np.errstate(over="ignore"):
            return np.exp(log_ages + self.batch.log_longest[:, None])


def likelihood_ratio_upper_beta(batch: Batch, beta: Floats, confidence: float) -> Floats:
    def profile(log_beta: Floats) -> tuple[Floats, Floats]:
        shape = np.exp(log_beta)
        powers = batch.powers(shape)
        total = batch.total(powers)
        mean_log = batch.total(powers * batch.logs) / total
        value = batch.failures * (log_beta - np.log(total)) + shape * batch.failure_log_sum
        return value, batch.failures * (1 - shape * mean_log) + shape * batch.failure_log_sum

    best = np.log(beta)
    level = profile(best)[0] - special.ndtri((1 + confidence) / 2) ** 2 / 2

    def shortfall(log_beta: Floats) -> tuple[Floats, Floats]:
        value, slope = profile(log_beta)
        return level - value, -slope

    return np.exp(solve_rising(shortfall, best, best + 5, best + 1 / np.sqrt(batch.failures)))
