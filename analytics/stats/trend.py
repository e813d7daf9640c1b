"""Are failures coming faster or slower? All on cumulative uptime."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytics.stats.samples import Floats

MIN_LIVES_FOR_VERDICT = 5
CRITICAL_U = 1.959964


@dataclass(frozen=True)
class Trend:
    laplace_u: float
    crow_beta: float
    lewis_robinson_u: float | None
    verdict: Literal["none", "improving", "worsening"]
    failures: int
    uptime: float

    @property
    def rate_now(self) -> float:
        return self.failures * self.crow_beta / self.uptime

    def expected_failures(self, horizon: float) -> float:
        growth = self.crow_beta * math.log1p(horizon / self.uptime)
        return self.failures * math.expm1(min(growth, 700))


def laplace_u(ages: Floats, end: float) -> float:
    """A failure that ends the observation says nothing of where failures fall within it."""
    inside = ages[:-1] if end <= ages[-1] else ages
    return float((inside.mean() - end / 2) / (end * math.sqrt(1 / (12 * inside.size))))


def lewis_robinson_u(finished_lives: Floats) -> float | None:
    if finished_lives.size < MIN_LIVES_FOR_VERDICT:
        return None
    spread = finished_lives.std(ddof=1)
    if spread <= 1e-9 * finished_lives.mean():
        return 0.0
    ages = np.cumsum(finished_lives)
    return laplace_u(ages, ages[-1]) / float(spread / finished_lives.mean())


def analyse_trend(ages: Floats, end: float, finished_lives: Floats) -> Trend | None:
    """`ages` are the uptimes run at each failure, `end` that of the whole observation."""
    ages = ages[ages > 0]
    if ages.size < 2 or ages[0] >= end:
        return None
    u = lewis_robinson_u(finished_lives)
    return Trend(
        laplace_u=laplace_u(ages, end),
        crow_beta=float(ages.size / np.log(end / ages).sum()),
        lewis_robinson_u=u,
        verdict="none" if u is None or abs(u) <= CRITICAL_U else "worsening" if u > 0 else "improving",
        failures=ages.size,
        uptime=end,
    )
