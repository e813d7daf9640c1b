"""What the next days hold, by whichever model the verdict trusts."""

import math
from dataclasses import dataclass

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


def outlook_of(study: Study, days: int = USUAL_DAYS) -> Outlook | None:
    """None for lives that are not in hours, when no dates say how fast they are used."""
    paces = [running.pace for running in study.running]
    if not paces and study.time_base == "calendar" and study.unit == "h":
        paces = [1.0] * study.members
    if not study.mtbf or not sum(paces):
        return None
    span = 24 * days * sum(paces)
    fit = study.fit
    if study.trend and study.verdict in ("worsening", "improving"):
        model = "trend"
        expected = study.trend.expected_failures(span)
    else:
        model = "law" if fit and study.verdict != "poor_fit" else "rate"
        expected = span / study.mtbf

    def survival(running: Running) -> float | None:
        if fit and model == "law" and running.age is not None:
            return fit.law.survival(running.age, 24 * days * running.pace)
        if study.verdict in ("wear_out", "early_failures"):
            return None
        return math.exp(-expected * running.pace / sum(paces))

    survivals = sorted(
        ((running, survival(running)) for running in study.running),
        key=lambda pair: 2 if pair[1] is None else pair[1],
    )
    return Outlook(days, min(expected, 1e9), survivals, model)
