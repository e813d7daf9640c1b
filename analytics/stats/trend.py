"""Are failures coming faster or slower? All on cumulative uptime."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from analytics.stats.samples import Floats

MIN_LIVES_FOR_VERDICT = 5
FEWEST_FOR_TEST = 4
CRITICAL_U = 1.959964


@dataclass(frozen=True)
class Trend:
    laplace_u: float
    crow_beta: float
    lewis_robinson_u: float | None
    verdict: Literal["none", "improving", "worsening"]
    failures: int
    uptime: float
    # The tests that decide the verdict, as normal deviates. A study that was frozen without them has none.
    worsening_z: float | None = None
    improving_z: float | None = None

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


def lengthened(stretches: Floats) -> Floats:
    """The last is still running. Where lives are regular, it has on average half of one still to run."""
    inner = stretches[1:-1]
    mean = inner.mean()
    if not mean:
        return stretches
    scatter = np.mean(np.diff(inner) ** 2) / (2 * mean**2)
    return np.asarray(np.r_[stretches[:-1], stretches[-1] + mean * max(1 - scatter, 0) / 2])


def crowding(stretches: Floats) -> tuple[float, float]:
    """Laplace's u, and the stretches' coefficient of variation from one to the next, which no trend inflates."""
    times = np.cumsum(stretches)
    u = (times[:-1].mean() / times[-1] - 0.5) * math.sqrt(12 * (stretches.size - 1))
    return float(u), float(math.sqrt(np.mean(np.diff(stretches) ** 2) / 2) / stretches.mean())


def _crowding_z(stretches: Floats, *, is_running: bool) -> float:
    """How surely failures crowd toward the end: Student's t, as the normal deviate of the same chance."""
    u, variation = crowding(lengthened(stretches) if is_running else stretches)
    if variation < 1e-9:
        return 0.0
    tail = float(special.stdtr(stretches.size - 2, -abs(u) / variation))
    return math.copysign(float(special.ndtri(max(tail, 1e-300))), u)


def analyse_trend(
    ages: Floats, end: float, finished_lives: Floats, *, is_start_seen: bool = True
) -> Trend | None:
    """`ages` are the uptimes run at each failure, `end` that of the whole observation."""
    ages = ages[ages > 0]
    if ages.size < 2 or ages[0] >= end:
        return None
    is_running = end > ages[-1]
    # A failure that closes the observation is its end, and is not counted.
    stretches = np.diff(np.r_[0, ages, end] if is_running else np.r_[0, ages])
    worsening = None
    improving = None
    if stretches.size > FEWEST_FOR_TEST:
        worsening = _crowding_z(stretches, is_running=is_running)
        improving = _crowding_z(stretches[::-1], is_running=not is_start_seen)
    return Trend(
        laplace_u=laplace_u(ages, end),
        crow_beta=float(ages.size / np.log(end / ages).sum()),
        lewis_robinson_u=lewis_robinson_u(finished_lives),
        verdict=_verdict(worsening=worsening, improving=improving),
        failures=ages.size,
        uptime=end,
        worsening_z=worsening,
        improving_z=improving,
    )


def _verdict(
    *, worsening: float | None, improving: float | None
) -> Literal["none", "improving", "worsening"]:
    if (worsening or 0) > CRITICAL_U:
        return "worsening"
    return "improving" if (improving or 0) > CRITICAL_U else "none"


def pooled_trend(trends: Sequence[Trend]) -> Trend | None:
    """Each asset is tested against its own pace, so a mix of weak and sound ones makes no trend (Stouffer's sum)."""
    if len(trends) < 2:
        return next(iter(trends), None)

    def combined(pairs: list[tuple[float, int]]) -> float:
        return sum(u * math.sqrt(count) for u, count in pairs) / math.sqrt(sum(count for _u, count in pairs))

    def combined_test(name: str) -> float | None:
        tested = [(u, trend.failures - 1) for trend in trends if (u := getattr(trend, name)) is not None]
        return combined(tested) if tested else None

    worsening = combined_test("worsening_z")
    improving = combined_test("improving_z")
    failures = sum(trend.failures for trend in trends)
    return Trend(
        laplace_u=combined([(trend.laplace_u, trend.failures) for trend in trends]),
        crow_beta=failures / sum(trend.failures / trend.crow_beta for trend in trends),
        lewis_robinson_u=combined_test("lewis_robinson_u"),
        verdict=_verdict(worsening=worsening, improving=improving),
        worsening_z=worsening,
        improving_z=improving,
        failures=failures,
        uptime=sum(trend.uptime for trend in trends),
    )
