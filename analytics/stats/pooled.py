"""The lives of a family, pooled: one Weibull shape β for all, and for each asset a scale η near the family's.

The posterior is computed on a fixed grid, with time in units of the family's mean time between failures.
`docs/methods.md` gives the formulas.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from analytics.stats.samples import Bounds, Floats

BETAS = 2.0 ** (np.arange(-8, 19) / 6)
LOG_ETAS = 0.1 * np.arange(-30, 41)
SPREADS = np.array([0.1, 0.2, 0.35, 0.6, 1.0])
SPREAD_PRIOR = np.array([0.2, 0.25, 0.25, 0.2, 0.1])
# Assets are taken so many at a time, which bounds the memory that a large family needs.
CHUNK = 100
# The large products are in single precision, which halves their time. Numbers near the smallest that it holds
# are very slow to multiply, so a chance is never taken as less than this.
LOG_NEGLIGIBLE = -40

Singles = NDArray[np.float32]


def _kernel() -> Floats:
    """The chance of each η, for each centre and spread. Its tails are Student's, so one odd asset moves little."""
    z = (LOG_ETAS[None, None, :] - LOG_ETAS[:, None, None]) / SPREADS[None, :, None]
    weights = ((1 + z**2 / 4) ** -2.5).reshape(-1, LOG_ETAS.size)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _log_prior() -> Floats:
    shape = -0.5 * (np.log(BETAS / 1.3) / 0.6) ** 2
    centre_and_spread = -0.5 * (LOG_ETAS[:, None] / 2) ** 2 + np.log(SPREAD_PRIOR)[None, :]
    return np.asarray(shape[:, None] + centre_and_spread.reshape(1, -1))


KERNEL = _kernel().astype(np.float32)
LOG_PRIOR = _log_prior()
# η^−β, by shape and scale.
INVERSE_POWERS = np.exp(-BETAS[:, None] * LOG_ETAS[None, :])
MEAN_LIVES = np.exp(LOG_ETAS)[None, :] * special.gamma(1 + 1 / BETAS)[:, None]
LOG_MEAN_LIVES = np.log(MEAN_LIVES)
# By shape and scale, for an asset with no family.
PRIOR_ALONE = special.softmax(LOG_PRIOR) @ KERNEL
LOG_FAILURE_TERMS = np.log(BETAS)[:, None] - BETAS[:, None] * LOG_ETAS
LOG_SPAN_STEP = 0.02
LOG_SPANS = LOG_SPAN_STEP * np.arange(-500, 501)
# An asset does not fit if its lives are this many times likelier alone than in its family.
MISFIT_ODDS = 20
RULED_OUT = 1e-12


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


@dataclass(frozen=True)
class _Evidence:
    """What the lives of some assets say. Each array is by asset and shape first."""

    # By scale, as shares of the greatest for that shape.
    likelihoods: Singles
    # The logarithm of that greatest one, up to a term for each asset.
    log_peaks: Floats
    # By centre and spread, in the same shares.
    marginals: Singles


def exp_of_logs(logs: Floats) -> Singles:
    return np.asarray(np.exp(np.maximum(logs, LOG_NEGLIGIBLE), dtype=np.float32))


class Posterior:
    def __init__(self, lives: PooledLives, unit: float) -> None:
        """`unit` is the family's observed time divided by its failures."""
        self.unit = unit
        self.assets = lives.assets
        lengths = lives.lengths / unit
        at_risk = lengths[:, None] ** BETAS - (lives.entries / unit)[:, None] ** BETAS
        # For each asset, all that its likelihood depends on.
        self._exposures = np.zeros((lives.assets, BETAS.size))
        np.add.at(self._exposures, lives.owners, at_risk)
        self._failures = np.bincount(lives.owners, lives.failed, lives.assets)
        self._log_lengths = np.bincount(lives.owners, lives.failed * np.log(lengths), lives.assets)
        first_lengths = lives.first_lengths / unit
        self._first_failed = lives.first_failed
        self._exposures += (lives.first_failed * first_lengths)[:, None] ** BETAS
        self._first_survived = np.where(lives.first_failed, 0, first_lengths)

        # Most families are one chunk, which then need not be weighed twice.
        self._first_chunk = self._evidence_of(slice(CHUNK))
        log_weights = LOG_PRIOR.copy()
        for evidence in self._chunks():
            log_weights += np.log(evidence.marginals).sum(axis=0, dtype=float)
            log_weights += evidence.log_peaks.sum(axis=0)[:, None]
        weights = exp_of_logs(log_weights - log_weights.max())
        # By shape, and by centre and spread.
        self._weights: Singles = weights / weights.sum()

    def _chunks(self) -> Iterator[_Evidence]:
        yield self._first_chunk
        for start in range(CHUNK, self.assets, CHUNK):
            yield self._evidence_of(slice(start, start + CHUNK))

    def _evidence_of(self, chunk: slice) -> _Evidence:
        logs = self._failures[chunk, None, None] * LOG_FAILURE_TERMS
        logs -= self._exposures[chunk, :, None] * INVERSE_POWERS
        self._add_first_stretches(logs, chunk)
        peaks = logs.max(axis=2)
        logs -= peaks[:, :, None]
        likelihoods = exp_of_logs(logs)
        peaks += self._log_lengths[chunk, None] * (BETAS - 1)
        marginals = likelihoods.reshape(-1, LOG_ETAS.size) @ KERNEL.T
        return _Evidence(likelihoods, peaks, marginals.reshape(*peaks.shape, -1))

    def _add_first_stretches(self, logs: Floats, chunk: slice) -> None:
        """From a moment taken at random, the time to the next failure has the density R(t) ÷ the mean life."""
        logs[self._first_failed[chunk]] -= LOG_MEAN_LIVES
        lengths = self._first_survived[chunk]
        if (survived := np.flatnonzero(lengths)).size:
            relative = np.log(lengths[survived, None]) - LOG_ETAS
            places = np.searchsorted(LOG_SPANS, relative - LOG_SPAN_STEP / 2).clip(max=LOG_SPANS.size - 1)
            logs[survived] += _log_chances_of_no_failure()[:, places].transpose(1, 0, 2)

    def of_assets(self) -> Iterator[tuple[Singles, NDArray[np.bool_]]]:
        """In chunks of assets: each one's chance of every shape and scale, and whether it is a misfit."""
        for evidence in self._chunks():
            likelihoods = evidence.likelihoods
            without_own = self._weights / evidence.marginals
            from_family = without_own.reshape(-1, len(KERNEL)) @ KERNEL
            from_family = from_family.reshape(likelihoods.shape)
            chances = (likelihoods * from_family).reshape(len(likelihoods), -1)
            chances[chances < np.exp(LOG_NEGLIGIBLE)] = 0
            yield chances / chances.sum(axis=1, keepdims=True), self._misfits(evidence, from_family)

    def _misfits(self, evidence: _Evidence, from_family: Singles) -> NDArray[np.bool_]:
        """A shape that the family rules out is left out, since its weight is only a floor."""
        peaks = evidence.log_peaks - evidence.log_peaks.max(axis=1, keepdims=True)
        peaks = np.exp(np.maximum(peaks, -600))
        alone = (peaks * np.einsum("abe,be->ab", evidence.likelihoods, PRIOR_ALONE)).sum(axis=1)
        possible = self.shape_chances > RULED_OUT
        # The mean of 1 ÷ its likelihood, given all the family, is 1 ÷ its likelihood given the others.
        inverse_in_family = (from_family.sum(axis=2) / peaks)[:, possible].sum(axis=1)
        return np.asarray(alone * inverse_in_family > MISFIT_ODDS)

    @cached_property
    def shape_chances(self) -> Floats:
        return np.asarray(self._weights.sum(axis=1, dtype=float))

    def chance_of_shape_below(self, beta: float) -> float:
        """Each point of the grid stands for the shapes up to halfway to its neighbours."""
        return float(np.interp(np.log(beta), self._edges, self._cumulated))

    def shape_at(self, share: float) -> float:
        return float(np.exp(np.interp(share, self._cumulated, self._edges)))

    @cached_property
    def _edges(self) -> Floats:
        step = np.log(BETAS[1] / BETAS[0])
        return np.asarray(np.log(BETAS[0]) + step * (np.arange(BETAS.size + 1) - 0.5))

    @cached_property
    def _cumulated(self) -> Floats:
        return np.asarray(np.r_[0, np.cumsum(self.shape_chances)].clip(max=1))

    @property
    def wear_chance(self) -> float:
        return 1 - self.chance_of_shape_below(1)

    def shape_bounds(self, confidence: float) -> Bounds:
        tail = (1 - confidence) / 2
        return self.shape_at(tail), self.shape_at(1 - tail)
