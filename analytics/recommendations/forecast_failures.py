"""Each family's failures to come, from the stored arrays."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analytics.indicators.arrays import FactArray
from analytics.indicators.totals import by_asset
from analytics.recommendations.forecast_amounts import Amount, compound, known_sum, size_of
from analytics.stats.forecast import (
    DRIFT,
    FEWEST_IN_A_FAMILY,
    MONTH_DAYS,
    MONTH_HOURS,
    Count,
    Months,
    Rate,
    months_of,
    rates_of,
    total_rate,
)
from analytics.stats.samples import Floats
from failures.history.stoppages import INSTANT

# A rate from less than this would be mostly its prior: half a failure in a day is 180 a year.
FEWEST_DAYS = 90
# Prices and practice change, so lengths and costs are those of the last year, or else the latest so many.
RECENT_HOURS = 365 * 24
FEWEST_SIZES = 30
Periods = list[tuple[float, float]]


class Group(NamedTuple):
    """A family, or an asset that has none."""

    family: int | None
    asset: int | None


def group_of(*, asset: int, family: int | None) -> Group:
    return Group(family, None) if family else Group(None, asset)


@dataclass(frozen=True)
class Expected:
    """Of one group."""

    assets: list[int]
    count: Count
    # The rows of its past events.
    past: FactArray
    # Of its assets together, counted back from `end`, when its records end.
    months: Months
    end: float


def observed_periods(runs: FactArray, stops: FactArray, now: float) -> dict[int, Periods]:
    """By asset, in clock hours: when it was known to be running or stopped."""
    assets, starts, ends = (np.r_[runs[name], stops[name]] for name in ("asset", "start", "end"))
    order = np.lexsort((starts, assets))
    spans = zip(
        assets[order].tolist(), starts[order].tolist(), ends[order].clip(max=now).tolist(), strict=True
    )
    periods: dict[int, Periods] = defaultdict(list)
    for asset, start, end in spans:
        own = periods[asset]
        if own and start <= own[-1][1] + INSTANT:
            own[-1] = (own[-1][0], max(end, own[-1][1]))
        elif end > start:
            own.append((start, end))
    return {asset: own for asset, own in periods.items() if own}


def expected_by_group(
    groups: Mapping[int, Group], periods: Mapping[int, Periods], events: FactArray, days: float
) -> dict[Group, Expected]:
    """`groups` is by asset, and `events` has one row for each. Assets observed too briefly are left out."""
    members = defaultdict(list)
    for asset, group in groups.items():
        if asset in periods:
            members[group].append(asset)
    rows = by_asset(events)
    none = events[:0]
    rates = {}
    pasts = {}
    for group, assets in members.items():
        end = max(periods[asset][-1][1] for asset in assets)
        months = {asset: _months(rows.get(asset, none)["start"], periods[asset], end) for asset in assets}
        if found := _rates(months):
            rates[group] = found
            pasts[group] = (end, _added([(0, months[asset]) for asset in found]))
    unpooled = sum(len(found) for found in rates.values() if len(found) < FEWEST_IN_A_FAMILY)
    expected = {}
    for group, found in rates.items():
        own = list(found.values())
        if len(own) < FEWEST_IN_A_FAMILY:
            own = [_with_shared_prior(rate, among=unpooled) for rate in own]
        end, months_together = pasts[group]
        count = total_rate(own).over(days)
        if len(own) >= FEWEST_IN_A_FAMILY:
            count = _as_wide_as_its_past(count, months_together, days)
        past = [rows[asset] for asset in found if asset in rows] or [none]
        expected[group] = Expected(
            assets=list(found),
            count=count,
            months=months_together,
            end=end,
            past=past[0] if len(past) == 1 else np.concatenate(past),
        )
    return expected


def _months(moments: Floats, periods: Periods, end: float) -> Months:
    """A failure outside the observed time says nothing of the rate."""
    observed = [
        moment
        for moment in moments.tolist()
        if any(start - INSTANT <= moment <= until + INSTANT for start, until in periods)
    ]
    return months_of(observed, periods, end)


def _rates(months: dict[int, Months]) -> dict[int, Rate]:
    days = {asset: MONTH_DAYS * float(own.shares.sum()) for asset, own in months.items()}
    if len(months) < FEWEST_IN_A_FAMILY:
        months = {asset: own for asset, own in months.items() if days[asset] >= FEWEST_DAYS}
    elif sum(days.values()) < FEWEST_DAYS:
        return {}
    rates = zip(months, rates_of(list(months.values())), strict=True)
    return {asset: rate for asset, rate in rates if rate}


def _added(each: Sequence[tuple[int, Months]]) -> Months:
    """Each comes with how many months earlier it ends."""
    counts, shares = np.zeros((2, max(lag + months.counts.size for lag, months in each)))
    for lag, months in each:
        counts[lag : lag + months.counts.size] += months.counts
        shares[lag : lag + months.shares.size] += months.shares
    return Months(counts, shares)


def _as_wide_as_its_past(count: Count, months: Months, days: float) -> Count:
    """Assets may have their bad seasons together, which no sum of their own ranges allows for."""
    return Count(count.mean, max(count.variance, count.mean + _swing(months, days) * count.mean**2))


def _swing(months: Months, days: float) -> float:
    """The squared relative change of the rate from one such stretch to the next, beyond chance."""
    length = max(round(days / MONTH_DAYS), 1)
    if months.counts.size < 2 * length or not months.counts.any():
        return 0.0
    counts = np.convolve(months.counts, np.ones(length), "valid")
    shares = np.convolve(months.shares, np.ones(length), "valid")
    later = np.flatnonzero(np.minimum(shares[:-length], shares[length:]) >= shares.max() / 2)
    earlier = later + length
    usual = (counts[later] + counts[earlier]) / (shares[later] + shares[earlier])
    if not usual.any():
        return 0.0
    changes = counts[later] / shares[later] - counts[earlier] / shares[earlier]
    by_chance = usual * (1 / shares[later] + 1 / shares[earlier])
    return float((changes**2 - by_chance).sum() / (usual**2).sum())


def _with_shared_prior(rate: Rate, *, among: int) -> Rate:
    """An asset's own rate has half a failure added. A thousand sound assets must not add five hundred."""
    with_prior = 1 / (rate.uncertainty - DRIFT)
    failures = max(with_prior - 0.5, 0) + 0.5 / among
    return Rate(
        monthly=rate.monthly * failures / with_prior,
        uncertainty=1 / failures + DRIFT,
        lumpiness=rate.lumpiness,
    )


def total_count(groups: Sequence[Expected], days: float) -> Count | None:
    if not groups:
        return None
    count = sum((group.count for group in groups), Count())
    if sum(len(group.assets) for group in groups) < FEWEST_IN_A_FAMILY:
        return count
    end = max(group.end for group in groups)
    months = _added(
        [(round((end - group.end) / MONTH_HOURS), _in_usual_failures(group.months)) for group in groups]
    )
    return _as_wide_as_its_past(count, months, days)


def _in_usual_failures(months: Months) -> Months:
    """Its time weighs what it usually fails, so that a troublesome newcomer is not taken for a bad year."""
    return Months(months.counts, months.shares * months.counts.sum() / months.shares.sum())


def recent_sizes(group: Expected, size: Callable[[FactArray], Floats]) -> Floats:
    """`size` gives that of each past event, or NaN."""
    sizes = size(group.past)
    is_known = np.isfinite(sizes)
    sizes = sizes[is_known]
    if sizes.size <= FEWEST_SIZES:
        return np.asarray(sizes)
    moments = group.past["start"][is_known]
    since = min(group.end - RECENT_HOURS, np.sort(moments)[-FEWEST_SIZES])
    return np.asarray(sizes[moments >= since])


def total_amount(
    groups: Sequence[tuple[Count, Floats]], *, together: Count | None, everyone: Floats
) -> Amount | None:
    """Each count comes with its group's recorded sizes. A group that has none takes those of `everyone`."""
    amounts = []
    without_records = Count()
    for count, recorded in groups:
        if size := size_of(recorded):
            amounts.append(compound(count, size))
        else:
            without_records += count
    if without_records.mean and (usual := size_of(everyone)):
        amounts.append(compound(without_records, usual))
    total = known_sum(amounts)
    if total is None or together is None:
        return None
    # Each group's mean size drifts as a rate does, and the counts may swing together.
    drift = DRIFT * sum(amount.mean**2 for amount in amounts)
    swing = max(together.variance - sum(count.variance for count, _recorded in groups), 0) / together.mean**2
    return replace(total, variance=total.variance + drift + swing * total.mean**2)
