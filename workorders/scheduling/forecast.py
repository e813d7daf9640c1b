"""Looking ahead from readings. Times are in days on any one scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

Points = Sequence[tuple[float, float]]
USAGE_DAYS = 90
FEWEST_FOR_A_TREND = 4
CONFIDENCE = 0.9


def daily_use(totals: Points) -> float | None:
    """Since the last reading that is at least 90 days older than the latest. Under a day tells nothing."""
    if not totals:
        return None
    end, last = totals[-1]
    start, first = next((point for point in reversed(totals) if end - point[0] >= USAGE_DAYS), totals[0])
    return (last - first) / (end - start) if end - start >= 1 and last > first else None


@dataclass(frozen=True)
class Crossing:
    expected: float
    earliest: float
    latest: float


def trend_crossing(points: Points, limit: float) -> Crossing | None:
    """When a rising straight line reaches the limit, with Fieller's bounds. None unless the rise is established."""
    if len(points) < FEWEST_FOR_A_TREND:
        return None
    times, values = np.array(points).T
    centred = times - times.mean()
    count = len(points)
    spread = float(centred @ centred)
    if np.ptp(times) < 1:
        return None
    slope = float(centred @ values) / spread
    residuals = values - values.mean() - slope * centred
    noise = stdtrit(count - 2, (1 + CONFIDENCE) / 2) ** 2 * float(residuals @ residuals) / (count - 2)
    # The bounds are where the line's confidence band meets the limit: the roots of a quadratic.
    gap = limit - values.mean()
    leading = slope**2 - noise / spread
    if slope <= 0 or leading <= 0:
        return None
    half_width = math.sqrt(noise * (gap**2 / spread + leading / count)) / leading
    middle = times.mean() + slope * gap / leading
    return Crossing(float(times.mean() + gap / slope), float(middle - half_width), float(middle + half_width))
