"""Seeded fleets whose true lives are known, written as the failure log that a plant would keep."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from analytics.stats.samples import Floats

START = date(2020, 1, 1)
END = date(2024, 1, 1)
SPAN_HOURS = 24 * (END - START).days
# Enough draws of a life to know its cost to about one part in a hundred.
TRUTH_DRAWS = 20_000
MEAN_REPEAT_HOURS = 40

Draw = Callable[[np.random.Generator, int], Floats]


def weibull(low: float, high: float) -> Callable[[np.random.Generator], Draw]:
    def choose(random: np.random.Generator) -> Draw:
        beta = math.exp(random.uniform(math.log(low), math.log(high)))
        return lambda random, count: random.weibull(beta, count)

    return choose


def wearing(random: np.random.Generator) -> Draw:
    """Lognormal or gamma, and so not Weibull."""
    variation = random.uniform(0.25, 0.5)
    if random.random() < 0.5:
        return lambda random, count: random.lognormal(0, variation, count)
    return lambda random, count: random.gamma(variation**-2, 1, count)


def at_random(_random: np.random.Generator) -> Draw:
    return lambda random, count: random.exponential(1, count)


def failing_early(_random: np.random.Generator) -> Draw:
    """One in four is badly fitted, and lasts a tenth as long."""
    return lambda random, count: random.exponential(1, count) * np.where(random.random(count) < 0.25, 0.1, 1)


@dataclass(frozen=True)
class World:
    # By component, how a family's law is chosen.
    components: dict[str, Callable[[np.random.Generator], Draw]]
    families: int = 120
    sizes: tuple[int, int] = (5, 40)
    repeat_chance: float = 0.0
    by_date_alone: bool = False


@dataclass(frozen=True)
class Truth:
    """One component on one asset."""

    asset: str
    family: str
    component: str
    # Sorted draws of its life, whose mean is 1, and the mean in hours.
    lives: Floats
    mean: float

    def hourly_costs(self, ratio: float) -> Floats:
        """Of replacing at the age of each of `lives`. The last is that of running to failure."""
        count = self.lives.size
        failed = np.arange(1, count + 1) / count
        served = np.cumsum(self.lives) / count + self.lives * (1 - failed)
        return np.asarray((1 + (ratio - 1) * failed) / served / self.mean)

    def place_of(self, interval: float) -> int:
        return min(int(np.searchsorted(self.lives, interval / self.mean)), self.lives.size - 1)


def _failure_hours(random: np.random.Generator, truth: Truth, repeat_chance: float) -> Iterator[float]:
    """It was in service long before the records begin."""
    hours = -truth.mean * random.uniform(5, 10)
    while (hours := hours + truth.mean * float(random.choice(truth.lives))) < SPAN_HOURS:
        visit = hours
        while 0 < visit < SPAN_HOURS:
            yield visit
            if random.random() >= repeat_chance:
                break
            visit += random.exponential(MEAN_REPEAT_HOURS)


def simulate(world: World, seed: int) -> tuple[bytes, list[Truth]]:
    """The log names only what failed, as most do."""
    random = np.random.default_rng(seed)
    truths = []
    for family in range(world.families):
        size = int(random.integers(world.sizes[0], world.sizes[1] + 1))
        spread = random.uniform(0.1, 0.4)
        for component, choose in world.components.items():
            lives = np.sort(choose(random)(random, TRUTH_DRAWS))
            lives /= lives.mean()
            mean = SPAN_HOURS / random.uniform(1.5, 6)
            truths += [
                Truth(f"M{family}-{n}", f"F{family}", component, lives, mean * random.lognormal(0, spread))
                for n in range(size)
            ]
    pattern = "%Y-%m-%d" if world.by_date_alone else "%Y-%m-%d %H:%M"
    start = datetime(START.year, START.month, START.day)
    rows = [
        f"{truth.asset},{truth.family},{truth.component},{start + timedelta(hours=hours):{pattern}}"
        for truth in truths
        for hours in _failure_hours(random, truth, world.repeat_chance)
    ]
    return "\n".join(["asset,family,component,failed_at", *rows]).encode(), truths
