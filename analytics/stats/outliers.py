"""Which assets fail more often than their family."""

import numpy as np

from analytics.stats.forecast import FEWEST_IN_A_FAMILY, Count
from analytics.stats.samples import Floats

# An asset is named if it fails over this many times as often as the family's usual asset, at this level.
EXCESS = 1.5
LEVEL = 0.01


def usual_rate(failures: Floats, exposures: Floats) -> float:
    """The median. Where most assets have no failure yet it would be zero, so it is at least half the mean."""
    return max(float(np.median(failures / exposures)), float(failures.sum() / exposures.sum()) / 2)


def frequent_failers(failures: Floats, exposures: Floats, lumpiness: Floats) -> list[int]:
    """Their places, by a one-sided test that allows for lumps, and for what is unknown of the usual rate."""
    if failures.size < FEWEST_IN_A_FAMILY or not failures.any():
        return []
    rate = usual_rate(failures, exposures)
    limits = EXCESS * rate * exposures
    # The squared relative error of a median is π/2 times that of a mean.
    errors = lumpiness * np.pi / 2 / (rate * exposures.sum())
    variances = lumpiness * limits + errors * limits**2
    return [
        place
        for place in np.flatnonzero(failures > limits).tolist()
        if 1 - Count(limits[place], variances[place]).chance_up_to(int(failures[place]) - 1) < LEVEL
    ]
