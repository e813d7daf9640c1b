"""The tests of trend and of fit, each with its reading."""

from django.utils.translation import gettext as _

from analytics.report.blocks import Grid, GridLine, Section
from analytics.stats.goodness import SIMULATIONS
from analytics.stats.trend import CRITICAL_U, Trend
from analytics.study.results import Study
from analytics.study.verdicts import POOR_FIT_P_VALUE
from core import formats


def tests_section(study: Study) -> Section | None:
    lines = _trend_lines(study) + _fit_lines(study)
    if not lines:
        return None
    lead = "" if study.ordered else _("A list of lives has no order in time, so no trend can be tested.")
    grid = Grid([_("Test"), _("Value"), _("Reading")], lines, text_columns=(0, 2))
    return Section("tests", _("Trend and fit tests"), lead, grid=grid)


def _trend_test(trend: Trend) -> list[str]:
    """Its value and its reading."""
    limit = {"limit": formats.fixed(CRITICAL_U, 2)}
    readings = {
        "none": _("No trend: within ±%(limit)s.") % limit,
        "worsening": _("Getting worse: above %(limit)s.") % limit,
        "improving": _("Getting better: below −%(limit)s.") % limit,
    }
    if trend.worsening_z is not None and trend.improving_z is not None:
        z = trend.worsening_z if trend.worsening_z >= trend.improving_z else -trend.improving_z
    elif trend.lewis_robinson_u is not None:
        # In a study that was frozen when that test decided.
        z = trend.lewis_robinson_u
    else:
        return [formats.unknown(), _("It needs four failures inside the period.")]
    return [f"z = {formats.fixed(z, 2)}", readings[trend.verdict]]


def _trend_lines(study: Study) -> list[GridLine]:
    trend = study.trend
    if trend is None:
        return []
    lewis_robinson = formats.unknown()
    if trend.lewis_robinson_u is not None:
        lewis_robinson = f"u = {formats.fixed(trend.lewis_robinson_u, 2)}"
    return [
        GridLine([_("Trend"), *_trend_test(trend)]),
        GridLine(
            [
                "Lewis-Robinson",
                lewis_robinson,
                _("For reference: it leaves out the first and last stretches."),
            ]
        ),
        GridLine(
            [
                "Laplace",
                f"u = {formats.fixed(trend.laplace_u, 2)}",
                _("For reference: it holds only for random failures."),
            ]
        ),
        GridLine(
            [
                "Crow-AMSAA",
                f"β = {formats.fixed(trend.crow_beta, 2)}",
                _("Above 1, failures come faster; below 1, slower."),
            ]
        ),
    ]


def _fit_lines(study: Study) -> list[GridLine]:
    fit = study.fit
    if fit is None:
        return []
    fits = (
        _("The Weibull law is not rejected.")
        if fit.p_value >= POOR_FIT_P_VALUE
        else _("The Weibull law is rejected.")
    )
    p_value = f"p {'≤' if fit.p_value <= 1 / (SIMULATIONS + 1) else '='} {formats.number(fit.p_value, 2)}"
    classic = _("The table allows %(critical)s at α = 0.20. It decides nothing: it passes most poor fits.")
    return [
        GridLine([_("Fit (Anderson-Darling)"), p_value, fits]),
        GridLine(
            [
                "Kolmogorov-Smirnov",
                f"D = {formats.fixed(fit.ks.statistic, 4)}",
                classic % {"critical": formats.fixed(fit.ks.critical, 3)},
            ]
        ),
    ]
