"""From a number of failures to a number of parts, when each failure takes a different quantity."""

import numpy as np

from inventory.registries import Wear

MOST_STEPS = 100
ROUNDING = 1e-9


def parts_for_failures(wear: Wear, level: float) -> float:
    """The quantity that is enough with this chance."""
    quantities = np.array(list(wear.per_failure))
    largest = float(quantities.max())
    if largest <= 0:
        return 0.0
    are_few_pieces = largest <= MOST_STEPS and (quantities % 1 == 0).all()
    step = 1.0 if are_few_pieces else largest / MOST_STEPS
    steps = np.ceil(quantities / step - ROUNDING).astype(int)
    one_failure = np.bincount(steps, weights=list(wear.per_failure.values()))
    # The sum's generating function is that of the count, applied to that of one failure.
    size = len(wear.chances) * one_failure.size
    transform = np.polynomial.polynomial.polyval(np.fft.rfft(one_failure, size), wear.chances)
    at_most = np.cumsum(np.fft.irfft(transform, size).clip(0))
    return step * float(np.searchsorted(at_most, min(level, at_most[-1]) - ROUNDING))
