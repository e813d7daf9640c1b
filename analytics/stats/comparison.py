"""Do two failure rates differ? Given the total, the split between them is binomial."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy import special

ALPHA = 0.05

Outcome = Literal["lower", "higher", "too_early", "no_difference"]


@dataclass(frozen=True)
class RateRatio:
    """The second rate over the first. None is unbounded."""

    ratio: float | None
    bounds: tuple[float, float | None]
    p_value: float
    outcome: Outcome
    # The exposure at which a second record with no failure at all would show a difference.
    exposure_needed: float | None


def rate_ratio(
    first: int, first_exposure: float, second: int, second_exposure: float, confidence: float = 1 - ALPHA
) -> RateRatio:
    total = first + second
    scale = first_exposure / second_exposure
    tail = (1 - confidence) / 2
    share = 1 / (1 + scale)
    fewer = special.bdtr(second, total, share)
    more = special.bdtrc(second - 1, total, share) if second else 1
    p_value = min(1.0, 2 * float(min(fewer, more)))
    low = float(special.betaincinv(second, first + 1, tail)) if second else 0.0
    high = float(special.betaincinv(second + 1, first, 1 - tail)) if first else None
    needed = first_exposure * math.expm1(-math.log(ALPHA / 2) / first) if first else None
    outcome: Outcome
    if p_value < ALPHA:
        outcome = "lower" if fewer < more else "higher"
    else:
        outcome = "too_early" if needed is None or second_exposure < needed else "no_difference"
    return RateRatio(
        ratio=scale * second / first if first else None,
        bounds=(scale * low / (1 - low), None if high is None else scale * high / (1 - high)),
        p_value=p_value,
        outcome=outcome,
        exposure_needed=needed,
    )
