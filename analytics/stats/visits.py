"""How often to visit an asset whose failures stay hidden until someone looks."""

import math

from scipy import optimize

# The share of visits that should find it working.
WORKING_SHARE = 0.9


def visit_interval(mtbf: float) -> float:
    """For visits that renew nothing. One that renews what wears can wait for the B10 life."""
    return -mtbf * math.log(WORKING_SHARE)


def waiting_loss(*, rate: float, interval: float) -> float:
    """The share of time spent failed and not yet found: 1 − (1 − exp(−λτ)) ÷ λτ."""
    expected = rate * interval
    return 1 + math.expm1(-expected) / expected


def interval_for_loss(*, rate: float, loss: float) -> float | None:
    """The longest interval that loses no more than this share of the time. None if no interval can."""
    if not 1e-9 < loss < 1:
        return None
    expected = optimize.brentq(lambda each: waiting_loss(rate=1, interval=each) - loss, loss, 2 / (1 - loss))
    return float(expected) / rate
