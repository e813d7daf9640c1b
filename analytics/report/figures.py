"""A study's figures, each with what it rests on or why it is unknown."""

from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.report.blocks import Figure
from analytics.stats.availability import availability
from analytics.stats.fitting import Fit
from analytics.stats.mtbf import mtbf_bounds
from analytics.study.results import Mean, Study
from core import formats

SHORT_OBSERVATION = 7 * 24  # hours


def unknown(label: str, reason: str) -> Figure:
    return Figure(label, formats.unknown(), reason, known=False)


def stoppages_counted(count: int) -> str:
    return ngettext("%(count)s stoppage", "%(count)s stoppages", count) % {"count": formats.number(count)}


def bounds_note(confidence: float, low: str, high: str) -> str:
    values = {"confidence": formats.setting_percent(confidence), "low": low, "high": high}
    return _("%(confidence)s: %(low)s to %(high)s") % values


def main_figures(study: Study) -> list[Figure]:
    known = study.observed_availability is not None
    endless = (study.stoppages or 0) - (study.outage.records if study.outage else 0)
    figures = [
        mtbf_figure(
            study.uptime, study.counted_stoppages, study.unit, study.options.confidence, study.stoppages
        ),
        repair_figure(study.repair),
        _availability(study),
        observed_availability_figure(study.clock_uptime if known else None, study.downtime, endless),
    ]
    return figures[:3] if study.is_partial else figures


def mtbf_figure(
    uptime: float | None, stoppages: int | None, unit: str, confidence: float, in_all: int | None = None
) -> Figure:
    """`in_all` is what the MTTR beside it counts. A difference between the two must not go unexplained."""
    figure = _mtbf(uptime, stoppages, unit, confidence)
    apart = (in_all or 0) - (stoppages or 0)
    if not uptime or apart <= 0:
        return figure
    message = ngettext(
        "%(count)s is not counted: the uptime before it is unknown",
        "%(count)s are not counted: the uptime before them is unknown",
        apart,
    )
    return replace(figure, note=f"{figure.note} · {message % {'count': formats.number(apart)}}")


def _mtbf(uptime: float | None, stoppages: int | None, unit: str, confidence: float) -> Figure:
    label = _("MTBF")
    if not uptime or stoppages is None or (not stoppages and uptime < 1):
        return unknown(label, _("No running time is recorded"))
    low, high = mtbf_bounds(stoppages, uptime, confidence)
    if high is None:
        values = {"low": formats.quantity(low, unit), "confidence": formats.setting_percent(confidence)}
        return unknown(label, _("No stoppage to count: over %(low)s with %(confidence)s confidence") % values)
    note = bounds_note(confidence, formats.number(low), formats.quantity(high, unit))
    return Figure(
        label, formats.quantity(uptime / stoppages, unit), f"{stoppages_counted(stoppages)} · {note}"
    )


def repair_figure(repair: Mean | None) -> Figure:
    return mean_figure(_("MTTR"), repair, _("No repair time or downtime is recorded"))


def mean_figure(label: str, mean: Mean | None, reason: str) -> Figure:
    return (
        Figure(label, formats.hours(mean.hours), stoppages_counted(mean.records))
        if mean
        else unknown(label, reason)
    )


def _availability(study: Study) -> Figure:
    label = _("Intrinsic availability")
    if study.availability is None:
        return unknown(label, _("It needs the MTBF and the MTTR, both in hours"))
    return Figure(label, formats.availability(study.availability), _("MTBF ÷ (MTBF + MTTR)"))


def observed_availability_figure(uptime: float | None, downtime: float | None, endless: int = 0) -> Figure:
    label = _("Observed availability")
    if uptime is None or downtime is None:
        return unknown(label, _("It needs the uptime and the downtime, both in hours"))
    note = _("%(up)s up, %(down)s down") % {"up": formats.hours(uptime), "down": formats.hours(downtime)}
    if uptime + downtime < SHORT_OBSERVATION:
        note += " · " + _("Under a week of records: too short to judge by")
    if endless:
        message = ngettext(
            "%(count)s stoppage has no known end", "%(count)s stoppages have no known end", endless
        )
        note += " · " + message % {"count": endless}
    return Figure(label, formats.availability(availability(up=uptime, down=downtime)), note)


def weibull_figures(study: Study, fit: Fit) -> list[Figure]:
    def length(value: float) -> str:
        return formats.quantity(value, study.unit)

    law = fit.law
    confidence = study.options.confidence
    beta_bounds = bounds_note(confidence, *(formats.fixed(bound, 2) for bound in fit.beta_bounds))
    b10_bounds = bounds_note(confidence, formats.number(fit.b10_bounds[0]), length(fit.b10_bounds[1]))
    return [
        Figure(_("Shape β"), formats.fixed(law.beta, 2), beta_bounds),
        Figure(
            _("Scale η"),
            length(law.eta),
            _("Counted from γ") if law.gamma else _("Age by which 63 in 100 have failed"),
        ),
        *(
            [Figure(_("Threshold γ"), length(law.gamma), _("No failure before this age"))]
            if law.gamma
            else []
        ),
        _mean_life(study, fit),
        Figure(_("B10 life"), length(law.age_at(0.9)), b10_bounds),
        *_reliability_at_mtbf(study),
    ]


def _mean_life(study: Study, fit: Fit) -> Figure:
    if study.is_fit_rejected:
        return unknown(_("Mean life"), _("The fit is rejected, so use the MTBF"))
    deviation = _("Standard deviation %(sd)s") % {"sd": formats.quantity(fit.law.sd, study.unit)}
    return Figure(_("Mean life"), formats.quantity(fit.law.mean, study.unit), deviation)


def _reliability_at_mtbf(study: Study) -> list[Figure]:
    if study.reliability_at_mtbf is None:
        return []
    note = _("The chance of lasting as long as the MTBF")
    return [Figure("R(MTBF)", formats.percent(study.reliability_at_mtbf), note)]


def repair_figures(study: Study) -> list[Figure]:
    def rate(label: str, mean: float | None, unit: str, formula: str) -> Figure:
        return (
            Figure(label, formats.quantity(1 / mean, f"/{unit}"), formula)
            if mean
            else unknown(label, formula)
        )

    operational = _("Operational availability")
    both_needed = _("It needs both the downtime and the repair time")
    return [
        rate(_("Failure rate λ"), study.mtbf, study.unit, _("1 ÷ MTBF")),
        rate(_("Repair rate μ"), study.mttr, "h", _("1 ÷ MTTR")),
        mean_figure(_("Mean downtime"), study.outage, _("No repair time or downtime is recorded")),
        mean_figure(_("Mean logistic delay"), study.delay, both_needed),
        unknown(operational, both_needed)
        if study.operational_availability is None
        else Figure(
            operational, formats.availability(study.operational_availability), _("With the logistic delay")
        ),
    ]
