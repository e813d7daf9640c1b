"""From each asset's own best age to a few intervals that a person would choose."""

import math
from collections.abc import Sequence

import numpy as np

from analytics.stats.policies import MOST_RISK, Policies
from analytics.study.lines import Schedule

UNIT_DAYS = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}
ON_THE_CALENDAR = [
    *(Schedule(every=every, unit="day") for every in (1, 2, 3, 4, 5)),
    Schedule(every=1, unit="week"),
    Schedule(every=10, unit="day"),
    *(Schedule(every=every, unit="week") for every in (2, 3)),
    Schedule(every=1, unit="month"),
    Schedule(every=6, unit="week"),
    *(Schedule(every=every, unit="month") for every in (2, 3, 4, 5, 6, 8, 10)),
    Schedule(every=1, unit="year"),
    *(Schedule(every=every, unit="month") for every in (15, 18)),
    Schedule(every=2, unit="year"),
    Schedule(every=30, unit="month"),
    *(Schedule(every=every, unit="year") for every in (3, 4, 5, 6, 8, 10, 12, 15, 20, 30)),
]
ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# Another plan is added only while the fewer plans keep less than this share of the saving.
KEPT_SHARE = 0.93
MOST_PLANS = 4


def days_of(schedule: Schedule) -> float:
    return schedule.every * UNIT_DAYS[schedule.unit]


def length_of(schedule: Schedule, pace: float) -> float:
    """On the time base of an asset that runs at this pace."""
    return schedule.every if schedule.unit == "count" else 24 * days_of(schedule) * pace


def _on_a_counter(ages: Sequence[float]) -> list[Schedule]:
    powers = range(math.floor(math.log10(min(ages))) - 1, math.ceil(math.log10(max(ages))) + 1)
    counts = {max(round(number * 10**power), 1) for power in powers for number in ROUND_NUMBERS}
    return [Schedule(every=count, unit="count") for count in sorted(counts)]


def shared_schedules(
    policies: Sequence[Policies], paces: Sequence[float], *, on_counter: bool
) -> list[Schedule]:
    """One for each asset, out of as few as keep nearly all the saving."""
    offered = ON_THE_CALENDAR
    if on_counter:
        offered = _on_a_counter([float(each.ages[each.best or 0]) for each in policies])
    lengths = np.array([length_of(schedule, 1) for schedule in offered])
    savings = np.empty((len(policies), len(offered)))
    for row, each, pace in zip(savings, policies, paces, strict=True):
        ages = np.log(lengths if on_counter else lengths * pace)
        costs = each.costs
        row[:] = costs[each.present] - np.interp(ages, np.log(each.ages), costs[:-1])
        # An interval that is not safe for an asset is its last resort.
        excess_risks = np.interp(ages, np.log(each.ages), each.risks[:-1]) - MOST_RISK
        row -= 10 * excess_risks.clip(0) * costs[each.present]
    possible = savings.max(axis=1).sum()
    chosen: list[int] = []
    kept = np.full(len(policies), -np.inf)
    while len(chosen) < MOST_PLANS and (kept.sum() < KEPT_SHARE * possible or kept.min() <= 0):
        chosen.append(int(np.maximum(savings, kept[:, None]).sum(axis=0).argmax()))
        kept = savings[:, chosen].max(axis=1)
    return [offered[chosen[place]] for place in savings[:, chosen].argmax(axis=1)]
