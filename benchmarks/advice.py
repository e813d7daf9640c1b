"""How often the advice is right, on simulated fleets whose truth is known: `python -m benchmarks.advice`.

Each fleet is written as a failure log, and goes through the same reader and study as a user's file.
"""

import math
from collections import Counter
from collections.abc import Callable
from datetime import datetime, timedelta

import numpy as np
from numpy.random import Generator

from analytics.stats.samples import Floats
from cmms.presentation import set_up_without_database

SEED = 2026
START = datetime(2015, 1, 1)
MEAN_DAYS = 30
SIZES = (8, 20, 50)
Draw = Callable[[Generator, int], Floats]


def _renewals(beta: float) -> Draw:
    return lambda random, size: np.cumsum(random.weibull(beta, 6 * size)) / math.gamma(1 + 1 / beta)


def _worsening(random: Generator, size: int) -> Floats:
    return size * (np.cumsum(random.exponential(size=6 * size)) / size) ** (1 / 2.5)


def _two_modes(random: Generator, size: int) -> Floats:
    return np.cumsum(random.weibull(5, 6 * size) * random.choice([1, 4], 6 * size)) / 2.295


# The times of an asset's failures in mean lives, and the verdict that is right.
FLEETS: dict[str, tuple[Draw, str]] = {
    "Wear, β 3": (_renewals(3), "wear_out"),
    "Slight wear, β 1.5": (_renewals(1.5), "wear_out"),
    "Early failures, β 0.6": (_renewals(0.6), "early_failures"),
    "Constant rate": (_renewals(1), "random"),
    "Worsening, Crow-AMSAA β 2.5": (_worsening, "worsening"),
    "Two modes, β 5, η 1 to 4": (_two_modes, "poor_fit"),
}


def verdict_shares(fleet: str, size: int, assets: int) -> dict[str, float]:
    """Each asset is observed for the time in which it would fail `size` times on average."""
    from analytics.stats.fitting import FitOptions
    from analytics.study.files import study_file
    from core.spreadsheets.options import ReadOptions
    from failures.reading.reader import read_history

    random = np.random.default_rng(SEED)
    draw = FLEETS[fleet][0]
    rows = [
        f"A{asset},{START + timedelta(days=MEAN_DAYS * age):%Y-%m-%d %H:%M}"
        for asset in range(assets)
        for age in draw(random, size).tolist()
        if age < size
    ]
    period = ReadOptions(start=START.date(), until=(START + timedelta(MEAN_DAYS * size)).date())
    file = read_history("\n".join(["asset,failed_at", *rows]).encode(), "fleet.csv", period)
    verdicts = Counter(study.verdict for study in study_file(file, FitOptions()).studies)
    return {verdict: count / assets for verdict, count in verdicts.items()}


def main() -> None:
    set_up_without_database()
    print("Right verdict (told to replace on a schedule), of 2,000 assets, by failures expected of each:")
    print("| Truth |", " | ".join(map(str, SIZES)), "|")
    for fleet, (_draw, right) in FLEETS.items():
        found = (verdict_shares(fleet, size, 2000) for size in SIZES)
        cells = (f"{shares.get(right, 0):.0%} ({shares.get('wear_out', 0):.1%})" for shares in found)
        print(f"| {fleet} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
