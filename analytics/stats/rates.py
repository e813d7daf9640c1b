"""Figures that follow from constant failure and repair rates."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytics.stats.forecast import Count
from analytics.stats.samples import Bounds, Floats


def rate_bounds(failures: int, exposure: float, confidence: float) -> Bounds:
    """Exact Poisson (chi-square) bounds."""
    tail = (1 - confidence) / 2
    low = special.gammaincinv(failures, tail) if failures else 0.0
    return float(low / exposure), float(special.gammainccinv(failures + 1, tail) / exposure)


def count_chances(mean: float, most: int = 12, variance: float = 0.0) -> list[tuple[int, int | None, float]]:
    """In classes: (from, to, chance). The last has no end. With no variance, the count is Poisson."""
    count = Count(mean, max(variance, mean))
    low, high = (max(0, math.floor(mean + side * 3 * math.sqrt(count.variance))) for side in (-1, 1))
    width = math.ceil((max(high, 2) - low + 1) / most)
    ends = list(range(low + width - 1, max(high, 2) + width, width))
    chances = np.diff([0, *map(count.chance_up_to, ends), 1]).tolist()
    return list(zip([0, *(end + 1 for end in ends)], [*ends, None], chances, strict=True))


def maintainability(hours: ArrayLike, mttr: float) -> Floats:
    return -np.expm1(-np.asarray(hours, dtype=float) / mttr)


def point_availability(hours: ArrayLike, mtbf: float, mttr: float) -> Floats:
    failing = 1 / mtbf
    repairing = 1 / mttr
    both = failing + repairing
    return (repairing + failing * np.exp(-both * np.asarray(hours, dtype=float))) / both


def round_step(value: float) -> float:
    """The nearest of 1, 2, 2.5, 5 and their multiples of ten: a step that a person would choose."""
    magnitude = 10.0 ** math.floor(math.log10(value))
    return min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * magnitude / value))) * magnitude
