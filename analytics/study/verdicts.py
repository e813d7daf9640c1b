"""The verdict: the first line that applies."""

from typing import Literal

from analytics.stats.fitting import Fit
from analytics.stats.trend import Trend

Verdict = Literal[
    "too_few_data", "worsening", "improving", "poor_fit", "wear_out", "early_failures", "random"
]

POOR_FIT_P_VALUE = 0.05
SLIGHT_WEAR_BETA = 1.5


def verdict_of(fit: Fit | None, trend: Trend | None) -> Verdict:
    if fit is None:
        return "too_few_data"
    if trend and trend.verdict != "none":
        return trend.verdict
    if fit.p_value < POOR_FIT_P_VALUE:
        return "poor_fit"
    if fit.shows_wear:
        return "wear_out"
    return "early_failures" if fit.highest_beta < 1 else "random"


def rules_out_wear(verdict: str, highest_beta: float | None) -> bool:
    """Finding no wear in a few lives is no proof that there is none, least of all under a plan that works."""
    return (
        verdict in ("early_failures", "random")
        and highest_beta is not None
        and highest_beta < SLIGHT_WEAR_BETA
    )
