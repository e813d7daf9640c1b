"""The failure rate by age, straight from the lives, and the phases that it shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy import special

from analytics.stats.rates import rate_bounds, round_step
from analytics.stats.samples import MIN_FAILURES, Bounds, Floats, Sample

MOST_BANDS = 9
PHASE_ALPHA = 0.025  # for each of the two walls

Phase = Literal["early_life", "useful_life", "wear_out"]


@dataclass(frozen=True)
class Band:
    start: float
    end: float
    failures: int
    exposure: float
    rate_bounds: Bounds

    @property
    def rate(self) -> float:
        return self.failures / self.exposure


def age_bands(sample: Sample, confidence: float) -> tuple[Band, ...]:
    """Equal bands over nine tenths of the failures; the last takes the rest, where few lives remain."""
    return bands_over(sample.times[sample.failed], np.zeros(0), sample.times, confidence)


def bands_over(failure_ages: Floats, entries: Floats, exits: Floats, confidence: float) -> tuple[Band, ...]:
    """For stretches at risk that begin at the ages in `entries`, where that is not 0. Ages never seen have no band."""
    failure_ages = np.sort(failure_ages[failure_ages > 0])
    if failure_ages.size < MIN_FAILURES:
        return ()
    youngest = float(entries.min()) if entries.size == exits.size else 0.0
    reach = float(failure_ages[math.ceil(0.9 * failure_ages.size) - 1]) - youngest
    if reach <= 0:
        return ()
    width = round_step(reach / min(MOST_BANDS, math.ceil(math.sqrt(failure_ages.size)) + 1))
    edges = [youngest + index * width for index in range(max(1, round(reach / width)))] + [float(exits.max())]
    failed_by = np.searchsorted(failure_ages, edges, side="right")
    run_by = np.minimum(exits[:, None], edges).sum(axis=0) - np.minimum(entries[:, None], edges).sum(axis=0)
    return tuple(
        Band(start, end, failures, exposure, rate_bounds(failures, exposure, confidence))
        for (start, end), failures, exposure in zip(
            pairwise(edges), np.diff(failed_by).tolist(), np.diff(run_by).tolist(), strict=True
        )
        if exposure > 1e-9 * width
    )


def supported_phases(bands: Sequence[Band]) -> tuple[Phase, ...]:
    """A wall is named only if an exact test puts its rate above that of the other ages."""
    if len(bands) < 3:
        return ()
    third = len(bands) // 3
    half = len(bands) // 2
    middle = bands[third:-third]
    if _exceeds(bands[:third], middle) and _exceeds(bands[-third:], middle):
        return ("early_life", "useful_life", "wear_out")
    if _exceeds(bands[:third], bands[third:]):
        return ("early_life",)
    return ("wear_out",) if _exceeds(bands[half:], bands[:half]) else ()


def _exceeds(these: Sequence[Band], those: Sequence[Band]) -> bool:
    here = sum(band.failures for band in these)
    there = sum(band.failures for band in those)
    exposure = sum(band.exposure for band in these)
    share = exposure / (exposure + sum(band.exposure for band in those))
    return bool(here and special.bdtrc(here - 1, here + there, share) < PHASE_ALPHA)
