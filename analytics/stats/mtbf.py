"""The mean time between failures. Every MTBF that Fanal shows is computed here."""

import math

from analytics.stats.rates import rate_bounds


def mtbf(*, uptime: float | None, stoppages: int | None) -> float | None:
    """Uptime ÷ stoppages. It is unknown until there is some of both."""
    if not uptime or not stoppages:
        return None
    return uptime / stoppages


def mtbf_bounds(stoppages: int, uptime: float, confidence: float) -> tuple[float, float | None]:
    """With no stoppage there is only a lower bound, and it takes all the confidence."""
    if not stoppages:
        return uptime / -math.log(1 - confidence), None
    low, high = rate_bounds(stoppages, uptime, confidence)
    return 1 / high, 1 / low
