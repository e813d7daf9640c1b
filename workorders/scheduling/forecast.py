"""Looking ahead from readings. Times are in days on any one scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy.special import stdtrit

from core.timestamps import from_timestamp

Points = Sequence[tuple[float, float]]
DAY_SECONDS = 86400
FARTHEST_DAYS = 100 * 365
USAGE_DAYS = 90
FEWEST_FOR_A_TREND = 4
CONFIDENCE = 0.9


def in_days(moment: datetime) -> float:
    return moment.timestamp() / DAY_SECONDS


def from_days(days: float) -> datetime:
    return from_timestamp(days * DAY_SECONDS)


def daily_use(totals: Points) -> float | None:
    """Since the last reading that is at least 90 days older than the latest, or else since the first."""
    if not totals:
        return None
    end_time, end_total = totals[-1]
    old_enough = ((time, total) for time, total in reversed(totals) if end_time - time >= USAGE_DAYS)
    start_time, start_total = next(old_enough, totals[0])
    days = end_time - start_time
    used = end_total - start_total
    # Less than a day tells nothing of the usual pace.
    if days < 1 or used <= 0:
        return None
    return used / days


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
    if np.ptp(times) < 1:
        return None
    count = len(points)
    centred_times = times - times.mean()
    spread = float(centred_times @ centred_times)
    slope = float(centred_times @ values) / spread
    residuals = values - values.mean() - slope * centred_times
    degrees_of_freedom = count - 2
    student_t = stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2)
    noise = student_t**2 * float(residuals @ residuals) / degrees_of_freedom
    # The bounds are where the line's confidence band meets the limit: the roots of a quadratic.
    # Its leading coefficient is positive only if the slope differs significantly from zero.
    leading = slope**2 - noise / spread
    if slope <= 0 or leading <= 0:
        return None
    gap = limit - values.mean()
    middle = times.mean() + slope * gap / leading
    half_width = math.sqrt(noise * (gap**2 / spread + leading / count)) / leading
    return Crossing(
        expected=float(times.mean() + gap / slope),
        earliest=float(middle - half_width),
        latest=float(middle + half_width),
    )
