"""What the next days hold: how many stoppages, and who is likely to get through them."""

import math
from dataclasses import dataclass

from analytics.stats.forecast import DRIFT, Count
from analytics.study.results import Running, Study

USUAL_DAYS = 30


@dataclass(frozen=True)
class Outlook:
    days: int
    expected_failures: float
    # The likeliest to fail first. None where age matters and is not known.
    survivals: list[tuple[Running, float | None]]
    # What the survivals rest on: "law", "trend" or "rate".
    model: str
    variance: float = 0.0
    confidence: float = 0.9

    @property
    def count(self) -> Count:
        return Count(self.expected_failures, self.variance)

    @property
    def bounds(self) -> tuple[int, int]:
        return self.count.bounds(self.confidence)


def _paces(study: Study) -> list[float]:
    if not study.running and study.time_base == "calendar" and study.unit == "h":
        return [1.0] * study.members
    return [running.pace for running in study.running]


def _count_from_lives(study: Study, days: int) -> Count | None:
    """For lives with no dates, and for a study that was frozen without its months."""
    span = 24 * days * sum(_paces(study))
    if not study.mtbf or not span:
        return None
    if study.trend and study.verdict in ("worsening", "improving"):
        mean = study.trend.expected_failures(span)
    else:
        mean = span / study.mtbf
    mean = min(mean, 1e9)
    return Count(mean, mean + (1 / ((study.counted_stoppages or 0) + 0.5) + DRIFT) * mean**2)


def outlook_of(study: Study, days: int = USUAL_DAYS) -> Outlook | None:
    """None for lives that are not in hours, when no dates say how fast they are used."""
    count = study.rate.over(days) if study.rate else _count_from_lives(study, days)
    if count is None:
        return None
    fit = study.fit
    model = "law" if fit and not study.is_fit_rejected else "rate"
    if study.verdict in ("worsening", "improving"):
        model = "trend"
    total_pace = sum(_paces(study))

    def survival(running: Running) -> float | None:
        if fit and model == "law" and running.age is not None:
            return fit.law.survival(running.age, 24 * days * running.pace)
        if study.verdict in ("wear_out", "early_failures") or not total_pace:
            return None
        if study.members == 1:
            return count.chance_up_to(0)
        return math.exp(-count.mean * running.pace / total_pace)

    survivals = sorted(
        ((running, survival(running)) for running in study.running),
        key=lambda pair: 2 if pair[1] is None else pair[1],
    )
    return Outlook(days, count.mean, survivals, model, count.variance, study.options.confidence)
