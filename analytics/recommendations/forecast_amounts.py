"""Hours, money and parts to come: a number of events, each of a size like those recorded."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.stats.forecast import Count
from analytics.stats.samples import Floats

CONFIDENCE = 0.9
TAIL = (1 - CONFIDENCE) / 2
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Size:
    """What one event takes. With no records, it is a stated figure and has no known error."""

    mean: float
    variance: float = 0.0
    records: int = 0


def size_of(recorded: Floats | list[float]) -> Size | None:
    values = np.asarray(recorded, dtype=float)
    if not values.size:
        return None
    mean = float(values.mean())
    if values.size == 1:
        # One record shows no spread, so it is given that of an exponential distribution.
        return Size(mean=mean, variance=mean**2, records=1)
    return Size(mean=mean, variance=float(values.var(ddof=1)), records=values.size)


@dataclass(frozen=True)
class Amount:
    mean: float = 0.0
    variance: float = 0.0
    # The chance that there is none at all, which a gamma distribution alone would miss.
    chance_of_none: float = 1.0

    def __add__(self, other: "Amount") -> "Amount":
        """For independent ones."""
        return Amount(
            mean=self.mean + other.mean,
            variance=self.variance + other.variance,
            chance_of_none=self.chance_of_none * other.chance_of_none,
        )

    @property
    def bounds(self) -> tuple[float, float]:
        return self._quantile(TAIL), self._quantile(1 - TAIL)

    def _quantile(self, share: float) -> float:
        """Either nothing, or a gamma distribution that gives the whole its mean and variance."""
        if self.mean <= 0 or share <= self.chance_of_none:
            return 0.0
        chance_of_some = 1 - self.chance_of_none
        mean = self.mean / chance_of_some
        variance = (self.variance + self.mean**2) / chance_of_some - mean**2
        if variance <= NEGLIGIBLE * mean**2:
            return mean
        scale = variance / mean
        return float(
            scale * special.gammaincinv(mean / scale, (share - self.chance_of_none) / chance_of_some)
        )


def compound(count: Count, size: Size) -> Amount:
    """Var = E[N] s² + Var[N] m² + E[N²] s² ÷ n. The last term is the error of a mean of n records."""
    if count.mean <= 0 or size.mean <= 0:
        return Amount()
    variance = count.mean * size.variance + count.variance * size.mean**2
    if size.records:
        variance += (count.variance + count.mean**2) * size.variance / size.records
    # A count with no variance is that of a plan's dates, which are certain to come.
    chance_of_none = count.chance_up_to(0) if count.variance else 0.0
    return Amount(mean=count.mean * size.mean, variance=variance, chance_of_none=chance_of_none)


def known_sum(amounts: Iterable[Amount | None]) -> Amount | None:
    known = [amount for amount in amounts if amount is not None]
    return sum(known, Amount()) if known else None
