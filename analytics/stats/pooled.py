"""The lives of a family, pooled: one Weibull shape β for all, and for each asset a scale η near the family's.

The posterior is computed on a fixed grid, with time in units of the family's mean time between failures.
`docs/methods.md` gives the formulas.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from analytics.stats.samples import Bounds, Floats

BETAS = 2.0 ** (np.arange(-8, 19) / 6)
LOG_ETAS = 0.1 * np.arange(-30, 41)
SPREADS = np.array([0.1, 0.2, 0.35, 0.6, 1.0])
SPREAD_PRIOR = np.array([0.2, 0.25, 0.25, 0.2, 0.1])
# Assets are taken so many at a time, which bounds the memory that a large family needs.
CHUNK = 500


def _kernel() -> Floats:
    """The chance of each η, for each centre and spread. Its tails are Student's, so one odd asset moves little."""
    z = (LOG_ETAS[None, None, :] - LOG_ETAS[:, None, None]) / SPREADS[None, :, None]
    weights = ((1 + z**2 / 4) ** -2.5).reshape(-1, LOG_ETAS.size)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _log_prior() -> Floats:
    shape = -0.5 * (np.log(BETAS / 1.3) / 0.6) ** 2
    centre_and_spread = -0.5 * (LOG_ETAS[:, None] / 2) ** 2 + np.log(SPREAD_PRIOR)[None, :]
    return np.asarray(shape[:, None] + centre_and_spread.reshape(1, -1))


KERNEL = _kernel()
LOG_PRIOR = _log_prior()
# η^−β, by shape and scale.
INVERSE_POWERS = np.exp(-BETAS[:, None] * LOG_ETAS[None, :])
MEAN_LIVES = np.exp(LOG_ETAS)[None, :] * special.gamma(1 + 1 / BETAS)[:, None]
LOG_MEAN_LIVES = np.log(MEAN_LIVES)
PRIOR = special.softmax(LOG_PRIOR)
LOG_SPAN_STEP = 0.02
LOG_SPANS = LOG_SPAN_STEP * np.arange(-500, 501)
# An asset does not fit if its lives are this many times likelier alone than in its family.
MISFIT_ODDS = 20


@cache
def _log_chances_of_no_failure() -> Floats:
    """By shape, over each span of `LOG_SPANS` in units of η, from a moment taken at random."""
    hazards = np.exp(np.minimum(BETAS[:, None] * LOG_SPANS, 50))
    return np.asarray(np.log(special.gammaincc(1 / BETAS[:, None], hazards) + 1e-200))


@dataclass(frozen=True)
class PooledLives:
    """One entry for each life. Assets are numbered from 0, and one may have no life at all."""

    assets: int
    owners: NDArray[np.intp]
    lengths: Floats
    failed: NDArray[np.bool_]
    # The age from which a failure would have ended it.
    entries: Floats
    # For each asset: the stretch from the start of the records, when its age was unknown, or 0 to leave it out.
    first_lengths: Floats
    first_failed: NDArray[np.bool_]


class Posterior:
    def __init__(self, lives: PooledLives, unit: float) -> None:
        """`unit` is the family's observed time divided by its failures."""
        self.unit = unit
        self.assets = lives.assets
        lengths = lives.lengths / unit
        count = lengths.size
        totals = sparse.csr_array((np.ones(count), (lives.owners, np.arange(count))), (lives.assets, count))
        at_risk = lengths[:, None] ** BETAS - (lives.entries / unit)[:, None] ** BETAS
        # For each asset, all that its likelihood depends on.
        self._exposures: Floats = totals @ at_risk
        self._failures: Floats = totals @ lives.failed.astype(float)
        self._log_lengths: Floats = totals @ (lives.failed * np.log(lengths))
        first_lengths = lives.first_lengths / unit
        self._first_failed = lives.first_failed
        self._exposures += (lives.first_failed * first_lengths)[:, None] ** BETAS
        self._first_survived = np.where(lives.first_failed, 0, first_lengths)

        log_weights = LOG_PRIOR.copy()
        for chunk in self._chunks():
            log_weights += np.log(self._marginals(self._likelihoods(chunk))).sum(axis=0)
        # By shape, and by centre and spread.
        self._weights = np.exp(log_weights - special.logsumexp(log_weights))

    def _chunks(self) -> Iterator[slice]:
        return (slice(start, start + CHUNK) for start in range(0, self.assets, CHUNK))

    def _likelihoods(self, chunk: slice) -> Floats:
        """By asset, shape and scale, each asset's up to a factor."""
        failures = self._failures[chunk, None, None]
        logs = failures * (np.log(BETAS)[:, None] - BETAS[:, None] * LOG_ETAS)
        logs += self._log_lengths[chunk, None, None] * (BETAS[:, None] - 1)
        logs -= self._exposures[chunk, :, None] * INVERSE_POWERS
        self._add_first_stretches(logs, chunk)
        logs -= logs.max(axis=(1, 2), keepdims=True)
        # Numbers near the smallest that a float holds are very slow to multiply.
        return np.asarray(np.exp(np.maximum(logs, -600)))

    def _add_first_stretches(self, logs: Floats, chunk: slice) -> None:
        """From a moment taken at random, the time to the next failure has the density R(t) ÷ the mean life."""
        logs[self._first_failed[chunk]] -= LOG_MEAN_LIVES
        lengths = self._first_survived[chunk]
        if (survived := np.flatnonzero(lengths)).size:
            relative = np.log(lengths[survived, None]) - LOG_ETAS
            places = np.searchsorted(LOG_SPANS, relative - LOG_SPAN_STEP / 2).clip(max=LOG_SPANS.size - 1)
            logs[survived] += _log_chances_of_no_failure()[:, places].transpose(1, 0, 2)

    @staticmethod
    def _marginals(likelihoods: Floats) -> Floats:
        flat = likelihoods.reshape(-1, LOG_ETAS.size) @ KERNEL.T
        return np.asarray(flat.reshape(len(likelihoods), BETAS.size, -1))

    def of_assets(self) -> Iterator[tuple[Floats, NDArray[np.bool_]]]:
        """In chunks of assets: each one's chance of every shape and scale, and whether it is a misfit."""
        for chunk in self._chunks():
            likelihoods = self._likelihoods(chunk)
            marginals = self._marginals(likelihoods)
            without_own = self._weights / marginals
            odds_alone = (marginals * PRIOR).sum(axis=(1, 2)) * without_own.sum(axis=(1, 2))
            from_family = without_own.reshape(-1, len(KERNEL)) @ KERNEL
            chances = (likelihoods * from_family.reshape(likelihoods.shape)).reshape(len(likelihoods), -1)
            yield chances / chances.sum(axis=1, keepdims=True), odds_alone > MISFIT_ODDS

    @cached_property
    def shape_chances(self) -> Floats:
        return np.asarray(self._weights.sum(axis=1))

    def chance_of_shape_below(self, beta: float) -> float:
        """Each point of the grid stands for the shapes up to halfway to its neighbours."""
        return float(np.interp(np.log(beta), self._edges, self._cumulated))

    def shape_at(self, share: float) -> float:
        return float(np.exp(np.interp(share, self._cumulated, self._edges)))

    @property
    def _edges(self) -> Floats:
        step = np.log(BETAS[1] / BETAS[0])
        return np.asarray(np.log(BETAS[0]) + step * (np.arange(BETAS.size + 1) - 0.5))

    @property
    def _cumulated(self) -> Floats:
        return np.asarray(np.r_[0, np.cumsum(self.shape_chances)].clip(max=1))

    @property
    def wear_chance(self) -> float:
        return 1 - self.chance_of_shape_below(1)

    def shape_bounds(self, confidence: float) -> Bounds:
        tail = (1 - confidence) / 2
        return self.shape_at(tail), self.shape_at(1 - tail)
