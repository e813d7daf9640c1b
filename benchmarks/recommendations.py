"""What the recommendations are worth on simulated fleets: `python -m benchmarks.recommendations`.

Each log goes through the same reader and the same study of families as a user's file.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from analytics.stats.fitting import FitOptions
from analytics.stats.samples import Floats
from analytics.stats.trend import analyse_trend
from analytics.study.files import families_of
from analytics.study.lines import ActionLine
from analytics.study.results import Costs
from benchmarks.simulated_fleets import (
    END,
    SPAN_HOURS,
    START,
    World,
    at_random,
    failing_early,
    simulate,
    wearing,
    weibull,
)
from cmms.presentation import set_up_without_database
from core.spreadsheets.options import ReadOptions
from failures.reading.reader import read_history

RATIOS = (3, 5, 10)
THREE_COMPONENTS = {"Belt": wearing, "Relay": at_random, "Seal": failing_early}
WORLDS = {
    "Families of 5 to 40, β from 0.7 to 4": World({"": weibull(0.7, 4)}),
    "The same, with a repeat visit after one repair in five": World({"": weibull(0.7, 4)}, repeat_chance=0.2),
    "Families of 3 to 6": World({"": weibull(0.7, 4)}, families=400, sizes=(3, 6)),
    "Three components, lives not Weibull, dates alone": World(
        THREE_COMPONENTS, families=60, by_date_alone=True
    ),
    "Nothing wears": World({"": weibull(0.7, 1)}),
}
SIBLINGS = 19


def lines_for(content: bytes, ratio: float = 5) -> list[ActionLine]:
    file = read_history(content, "log.csv", ReadOptions(start=START, until=END))
    families = families_of(file, FitOptions(), Costs(preventive=1, failure=ratio))
    return [line for family in families for line in family.lines]


def saving_and_harm(world: World, ratios: Iterable[int] = RATIOS) -> tuple[float, float]:
    """The share of the possible saving that is got, and the share of assets that cost over 5% more."""
    by_asset: dict[tuple[int, str], Floats] = {}
    for ratio in ratios:
        content, truths = simulate(world, seed=ratio)
        intervals = {
            (member.name, line.component): member.interval
            for line in lines_for(content, ratio)
            if line.action == "replace"
            for member in line.members
        }
        for truth in truths:
            costs = truth.hourly_costs(ratio)
            interval = intervals.get((truth.asset, truth.component))
            ours = costs[truth.place_of(interval) if interval else -1]
            key = (ratio, truth.asset)
            by_asset[key] = by_asset.get(key, np.zeros(3)) + np.array([ours, costs[-1], costs.min()])
    ours, to_failure, best = np.array(list(by_asset.values())).T
    return float((to_failure - ours).sum() / (to_failure - best).sum()), float(
        (ours > 1.05 * to_failure).mean()
    )


def named_shares(families: int) -> tuple[float, float]:
    """Of the assets that fail four times as often as their siblings, and of those siblings."""
    random = np.random.default_rng(4)
    start = datetime(START.year, START.month, START.day)
    rows = [
        f"M{family}-{member},F{family},{start + timedelta(hours=hours):%Y-%m-%d %H:%M}"
        for family in range(families)
        for member in range(SIBLINGS + 1)
        for hours in random.uniform(0, SPAN_HOURS, random.poisson(6 if member else 24))
    ]
    lines = lines_for("\n".join(["asset,family,failed_at", *rows]).encode())
    named = [member.name for line in lines if line.reason == "frequent" for member in line.members]
    bad = sum(name.endswith("-0") for name in named)
    return bad / families, (len(named) - bad) / (SIBLINGS * families)


def worsening_share(*, crow_beta: float, failures: int, assets: int) -> float:
    """Of assets whose failures follow Crow-AMSAA's law."""
    random = np.random.default_rng(5)
    found = 0
    for _asset in range(assets):
        ages = np.sort(random.random(failures)) ** (1 / crow_beta)
        trend = analyse_trend(ages, 1.0, np.diff(ages), is_start_seen=False)
        found += trend is not None and trend.verdict == "worsening"
    return found / assets


def main() -> None:
    set_up_without_database()
    for name, world in WORLDS.items():
        saving, harm = saving_and_harm(world)
        shown = "–" if name == "Nothing wears" else f"{saving:.0%}"
        print(f"| {name} | {shown} | {harm:.1%} |", flush=True)
    bad, ordinary = named_shares(400)
    print(f"Named for frequent failures: {bad:.0%} of the bad assets, and {ordinary:.2%} of their siblings")
    found = worsening_share(crow_beta=2.5, failures=20, assets=4000)
    false = worsening_share(crow_beta=1, failures=20, assets=4000)
    print(f"Called worsening at 20 failures: {found:.0%} at β 2.5, and {false:.1%} at a constant rate")


if __name__ == "__main__":
    main()
