"""Failures to come, from the count of each past month. `docs/methods.md` gives the formulas.

Real failures come in lumps and their rate drifts, so a Poisson range is too narrow. An asset with few failures
borrows its rate from its family.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from analytics.stats.samples import Floats

MONTH_DAYS = 30
MONTH_HOURS = 24 * MONTH_DAYS
YEAR_MONTHS = 12
# Each month weighs this much of the one after it.
MEMORY = 0.8
LUMPINESS_MEMORY = 0.95
# Under this many failures a month, the last few months say too little, and all weigh the same.
SELDOM = 0.5
# The squared relative change to expect in an asset's rate, and in that of a whole family.
DRIFT = 0.1
FAMILY_DRIFT = 0.02
# How alike a family's rates may be, from hardly at all to nearly equal.
LIKENESSES = 2.0 ** np.arange(-1, 7)
FEWEST_IN_A_FAMILY = 3
WHOLE_MONTH = 0.99


@dataclass(frozen=True)
class Months:
    """One asset's past, the latest month first."""

    counts: Floats
    # The share of each that was observed.
    shares: Floats


def months_of(moments: Sequence[float], periods: Sequence[tuple[float, float]], end: float) -> Months:
    """All in clock hours: when each failure began, and when the asset was observed."""
    first = min((start for start, _until in periods), default=end)
    size = max(math.ceil((end - first) / MONTH_HOURS), 1)
    ends = end - MONTH_HOURS * np.arange(size)
    observed = np.zeros(size)
    for start, until in periods:
        observed += (np.minimum(until, ends) - np.maximum(start, ends - MONTH_HOURS)).clip(0)
    places = ((end - np.asarray(moments, dtype=float)) // MONTH_HOURS).astype(int).clip(0, size - 1)
    return Months(np.bincount(places, minlength=size).astype(float), observed / MONTH_HOURS)


@dataclass(frozen=True)
class Count:
    """A number to come. It is negative binomial, or Poisson if its variance is only its mean."""

    mean: float = 0.0
    variance: float = 0.0

    def __add__(self, other: "Count") -> "Count":
        """For independent ones."""
        return Count(self.mean + other.mean, self.variance + other.variance)

    def chance_up_to(self, count: int) -> float:
        if count < 0:
            return 0.0
        if self.variance <= self.mean * (1 + 1e-9):
            return float(special.pdtr(count, self.mean))
        size = self.mean**2 / (self.variance - self.mean)
        return float(special.betainc(size, count + 1, self.mean / self.variance))

    def quantile(self, share: float) -> int:
        low = -1
        # Cantelli's inequality puts it no higher than this.
        high = math.ceil(self.mean + math.sqrt(max(self.variance, self.mean) * share / (1 - share)))
        while high - low > 1:
            middle = (low + high) // 2
            if self.chance_up_to(middle) >= share:
                high = middle
            else:
                low = middle
        return high

    def bounds(self, confidence: float) -> tuple[int, int]:
        tail = (1 - confidence) / 2
        return self.quantile(tail), self.quantile(1 - tail)


@dataclass(frozen=True)
class Rate:
    """Of an asset, or of a whole family. Frozen studies store it."""

    monthly: float
    # The squared coefficient of variation of the months to come: what is unknown of the rate, and its drift.
    uncertainty: float
    # A month's variance divided by its mean. It is 1 for failures that come one by one, at random.
    lumpiness: float

    def over(self, days: float) -> Count:
        mean = self.monthly * days / MONTH_DAYS
        return Count(mean, self.lumpiness * mean + self.uncertainty * mean**2)


def _stacked(rows: Sequence[Floats]) -> Floats:
    table = np.zeros((len(rows), max(row.size for row in rows)))
    for line, row in zip(table, rows, strict=True):
        line[: row.size] = row
    return table


def _lumpiness(counts: Floats, shares: Floats) -> Floats:
    """From neighbouring months, so that a slow change of rate is not taken for lumps."""
    sums = counts[:, :-1] + counts[:, 1:]
    are_whole = (shares[:, :-1] > WHOLE_MONTH) & (shares[:, 1:] > WHOLE_MONTH)
    weights = (are_whole & (sums > 0)) * LUMPINESS_MEMORY ** np.arange(sums.shape[1])
    scatter = (weights * np.diff(counts) ** 2 / np.maximum(sums, 1)).sum(axis=1)
    pairs = weights.sum(axis=1)
    of_family = (scatter.sum() + 5) / (pairs.sum() + 5)
    return np.asarray(np.maximum(1, (scatter + 20 * of_family) / (pairs + 20)))


def _shared_rates(failures: Floats, exposures: Floats) -> tuple[Floats, Floats]:
    """Each asset's mean rate, and its squared coefficient of variation."""
    if failures.size < FEWEST_IN_A_FAMILY:
        return (failures + 0.5) / exposures, 1 / (failures + 0.5)
    family_rate = (failures.sum() + 0.5) / exposures.sum()
    prior = LIKENESSES[:, None]
    shapes = prior + failures
    rates = prior / family_rate + exposures
    logs = special.gammaln(shapes) - special.gammaln(prior) + prior * np.log(prior / family_rate)
    weights = special.softmax((logs - shapes * np.log(rates)).sum(axis=1))
    means = weights @ (shapes / rates)
    return means, weights @ (shapes * (shapes + 1) / rates**2) / means**2 - 1


def rates_of(family: Sequence[Months], *, memory: float | None = None) -> list[Rate | None]:
    """Their months must end together. None for an asset that was never observed."""
    observed = [place for place, months in enumerate(family) if months.shares.any()]
    rates: list[Rate | None] = [None] * len(family)
    if not observed:
        return rates
    counts = _stacked([family[place].counts for place in observed])
    shares = _stacked([family[place].shares for place in observed])
    if memory is None:
        memory = _memory_for(counts, shares)
    # An asset that left the records long ago is judged by its own last months.
    ages = np.arange(counts.shape[1]) - (shares > 0).argmax(axis=1)[:, None]
    weights = memory ** ages.clip(0)
    lumpiness = _lumpiness(counts, shares)
    means, spreads = _shared_rates(
        (weights * counts).sum(axis=1) / lumpiness, (weights * shares).sum(axis=1) / lumpiness
    )
    for place, mean, spread, lumps in zip(observed, means, spreads, lumpiness, strict=True):
        rates[place] = Rate(float(mean), float(spread) + DRIFT, float(lumps))
    return rates


def _memory_for(counts: Floats, shares: Floats) -> float:
    pooled = len(counts) if len(counts) >= FEWEST_IN_A_FAMILY else 1
    # One that used to fail seldom may no longer.
    last_year = counts[:, :YEAR_MONTHS].sum() / max(shares[:, :YEAR_MONTHS].sum(), 1)
    return MEMORY if pooled * max(counts.sum() / shares.sum(), last_year) >= SELDOM else 1.0


def total_rate(rates: Sequence[Rate]) -> Rate:
    """Of one family's assets together. They share the error of the family's rate, and some of their drift."""
    monthly = sum(rate.monthly for rate in rates)
    own = sum(rate.uncertainty * rate.monthly**2 for rate in rates) / monthly**2
    squares = sum(rate.monthly**2 for rate in rates) / monthly**2
    # At the usual memory, the family's rate rests on about this many failures.
    failures = monthly / (1 - MEMORY) + 0.5
    shared = (1 - squares) * (FAMILY_DRIFT + 1 / failures)
    return Rate(monthly, own + shared, sum(rate.lumpiness * rate.monthly for rate in rates) / monthly)
