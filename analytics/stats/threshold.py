"""The threshold γ: an age before which nothing fails."""

import numpy as np

from analytics.stats.samples import Batch, Floats, Sample
from analytics.stats.weibull import fit_log_parameters

GRID_POINTS = 60
REFINEMENTS = 4
CLOSEST_TO_A_FAILURE = 1e-6


def beyond(sample: Sample, gamma: float) -> Sample:
    """Ages counted from γ. A suspension before it says nothing."""
    kept = sample.times > gamma
    return Sample(sample.times[kept] - gamma, sample.failed[kept]) if gamma else sample


def _profile(sample: Sample, gammas: Floats) -> Floats:
    batch = Batch.of([beyond(sample, gamma) for gamma in gammas.tolist()])
    log_beta, log_eta = fit_log_parameters(batch)
    beta = np.exp(log_beta)
    log_sum = batch.failure_log_sum + batch.failures * batch.log_longest
    return batch.failures * (log_beta - beta * log_eta - 1) + (beta - 1) * log_sum


def threshold_of(sample: Sample) -> float:
    """An interior maximum of the profile likelihood, or else 0. At the first failure it always grows for ever."""
    first = float(sample.times[sample.failed][0])
    gammas = first * (1 - np.geomspace(1, CLOSEST_TO_A_FAILURE, 4 * GRID_POINTS))
    heights = _profile(sample, gammas)
    peaks = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    if not peaks.size or heights[peaks].max() <= heights[0]:
        return 0.0
    best = int(peaks[heights[peaks].argmax()])
    for _refinement in range(REFINEMENTS):
        gammas = np.linspace(gammas[best - 1], gammas[best + 1], GRID_POINTS)
        best = int(np.clip(_profile(sample, gammas).argmax(), 1, GRID_POINTS - 2))
    return float(gammas[best])
