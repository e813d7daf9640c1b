"""Newton's method on many equations at once. scipy's has no bracket, and its bracketed one no slope."""

from collections.abc import Callable

import numpy as np

from analytics.stats.samples import Floats

TOLERANCE = 1e-10
MAX_STEPS = 200


def solve_rising(
    value_and_slope: Callable[[Floats], tuple[Floats, Floats]], low: Floats, high: Floats, start: Floats
) -> Floats:
    """The root of each rising function between `low` and `high`, bisecting where Newton strays or stalls."""
    x = np.clip(start, low, high)
    last_step = high - low
    solved = np.zeros(x.shape, dtype=bool)
    for _ in range(MAX_STEPS):
        value, slope = value_and_slope(x)
        low = np.where(value <= 0, x, low)
        high = np.where(value >= 0, x, high)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = x - value / slope
        trusted = (newton >= low) & (newton <= high) & (np.abs(newton - x) <= 0.9 * last_step)
        following = np.where(solved, x, np.where(trusted, newton, (low + high) / 2))
        last_step = np.abs(following - x)
        solved |= last_step < TOLERANCE
        x = following
        if solved.all():
            break
    return x
