"""Are failures coming faster or slower? All on cumulative uptime."""

import math
from collections.abc import Sequence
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
        verdict=_verdict(u),
        failures=ages.size,
        uptime=end,
    )


def _verdict(u: float | None) -> Literal["none", "improving", "worsening"]:
    if u is None or abs(u) <= CRITICAL_U:
        return "none"
    return "worsening" if u > 0 else "improving"


def pooled_trend(trends: Sequence[Trend]) -> Trend | None:
    """Each asset is tested against its own pace, so a mix of weak and sound ones makes no trend (Stouffer's sum)."""
    if len(trends) < 2:
        return next(iter(trends), None)

    def combined(pairs: list[tuple[float, int]]) -> float:
        return sum(u * math.sqrt(count) for u, count in pairs) / math.sqrt(sum(count for _u, count in pairs))

    tested = [(t.lewis_robinson_u, t.failures - 1) for t in trends if t.lewis_robinson_u is not None]
    u = combined(tested) if tested else None
    failures = sum(trend.failures for trend in trends)
    return Trend(
        laplace_u=combined([(trend.laplace_u, trend.failures) for trend in trends]),
        crow_beta=failures / sum(trend.failures / trend.crow_beta for trend in trends),
        lewis_robinson_u=u,
        verdict=_verdict(u),
        failures=failures,
        uptime=sum(trend.uptime for trend in trends),
    )
