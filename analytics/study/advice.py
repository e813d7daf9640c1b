"""The verdict: the first line that applies."""

from typing import Literal

from analytics.stats.fitting import Fit
from analytics.stats.trend import Trend

Verdict = Literal[
    "too_few_data", "worsening", "improving", "poor_fit", "wear_out", "early_failures", "random"
]

POOR_FIT_P_VALUE = 0.05


def verdict_of(fit: Fit | None, trend: Trend | None) -> Verdict:
    if fit is None:
        return "too_few_data"
    if trend and trend.verdict != "none":
        return trend.verdict
    if fit.p_value < POOR_FIT_P_VALUE:
        return "poor_fit"
    if fit.beta_bounds[0] > 1:
        return "wear_out"
    # The conditional upper bound runs low under censoring, so the likelihood ratio must agree with it.
    if max(fit.beta_bounds[1], fit.likelihood_ratio_upper_beta) < 1:
        return "early_failures"
    return "random"
