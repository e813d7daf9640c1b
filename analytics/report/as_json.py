"""The study as JSON. Scripts rely on these keys: add to them, and never rename or remove one."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _

from analytics.report.advice import advice_of
from analytics.report.recommendations import pool_json, recommendations_json
from analytics.report.whole_file import coding_advice
from analytics.stats.bathtub import supported_phases
from analytics.stats.markov import STATES
from analytics.stats.rates import count_chances
from analytics.study.files import FileStudy
from analytics.study.outlook import USUAL_DAYS, Outlook, outlook_of
from analytics.study.pareto import MEASURES, Guessed, Measure, Tally, chosen_measure, rank
from analytics.study.results import Study
from core.spreadsheets.hints import finding_with_flag
from core.spreadsheets.problems import Finding
from core.text import shorten

Json = dict[str, Any]


def file_study_json(result: FileStudy, days: int = USUAL_DAYS) -> Json:
    file = result.file
    dates = [event.failed_at for event in file.events if event.failed and event.failed_at]
    return {
        "unit": file.unit,
        "sheet": file.sheet,
        "columns": file.columns,
        "rows": asdict(file.rows),
        "findings": [
            finding.as_json() | {"message": finding_with_flag(finding)}
            for finding in [*file.findings, *_extrapolations(result), *coding_advice(result, cite_flags=True)]
        ],
        "totals": {
            "assets": len(result.studies),
            "failures": result.total.failures,
            "downtime": result.total.downtime,
            "cost": result.total.cost,
            "first": min(dates).isoformat() if dates else None,
            "last": max(dates).isoformat() if dates else None,
        },
        "by": result.measure,
        "pareto": _pareto_json(result.tallies, result.measure),
        "recommendations": recommendations_json(result.lines),
        "families": [pool_json(family.name, pool) for family in result.families for pool in family.pools],
        "assets": [
            study_json(study, result.measure, days) | {"family": file.families.get(study.name)}
            for study in result.studies
        ],
    }


def _extrapolations(result: FileStudy) -> list[Finding]:
    """The reports say it beside each interval."""
    names = [study.name for study in result.studies if study.is_extrapolated]
    names += [
        member.name
        for line in result.lines
        if line.is_extrapolated and line.pool
        for member in line.members
        if (member.interval or 0) > line.pool.oldest_life
    ]
    if not names:
        return []
    message = _(
        "An interval lies beyond the oldest life observed, so it rests on the fitted curve alone: %(names)s."
    )
    return [Finding("extrapolated", None, message % {"names": shorten(", ".join(dict.fromkeys(names)), 300)})]


def _pareto_json(tallies: Mapping[str, list[Tally]], measure: Measure) -> Json:
    return {name: [asdict(item) for item in rank(group, measure)] for name, group in tallies.items()}


def guessed_json(guessed: Mapping[str, Guessed]) -> Json:
    """By dimension, what its Pareto ranking owes to suggestions."""
    return {
        dimension: {
            name: {measure: getattr(tally, measure) for measure in MEASURES}
            for name, tally in (("all", each.suggested), ("unsure", each.unsure))
        }
        for dimension, each in guessed.items()
    }


def study_json(study: Study, measure: Measure | None = None, days: int = USUAL_DAYS) -> Json:
    trend = study.trend
    optimum = study.optimum
    states = None if study.is_partial else study.states
    return {
        "name": study.name,
        "unit": study.unit,
        "time_base": study.time_base,
        "failures": study.total.failures,
        "stoppages": study.stoppages,
        "all_stoppages": study.stoppages,
        "counted_stoppages": study.counted_stoppages,
        "suspensions": study.suspensions,
        "uptime": study.uptime,
        "downtime": study.downtime,
        "cost": study.total.cost,
        "mtbf": study.mtbf,
        "mtbf_bounds": study.mtbf_bounds,
        "mttr": study.mttr,
        "mdt": study.outage.hours if study.outage else None,
        "mlt": study.delay.hours if study.delay else None,
        "availability": study.availability,
        "intrinsic_availability": study.availability,
        "operational_availability": study.operational_availability,
        "observed_availability": study.observed_availability,
        "periods": [{"from": p.start.isoformat(), "until": p.end.isoformat()} for p in study.periods],
        "weibull": _weibull_json(study),
        "laws": [asdict(law) for law in study.laws] or None,
        "members": study.members,
        "costs": asdict(study.costs),
        "outlook": outlook_json(outlook_of(study, days)),
        "markov": states and {"states": STATES, **asdict(states), "steady_state": states.steady_state},
        "trend": trend
        and {
            "laplace_u": trend.laplace_u,
            "crow_beta": trend.crow_beta,
            "lewis_robinson_u": trend.lewis_robinson_u,
            "worsening_z": trend.worsening_z,
            "improving_z": trend.improving_z,
            "verdict": trend.verdict,
        },
        "bathtub": [
            {
                "from": b.start,
                "to": b.end,
                "rate": b.rate,
                "rate_bounds": b.rate_bounds,
                "failures": b.failures,
            }
            for b in study.bands
        ],
        "phases": supported_phases(study.bands),
        "pareto": _pareto_json(study.tallies, chosen_measure(study.total, measure)),
        "suggested": guessed_json(study.guessed),
        "advice": {
            "code": study.verdict,
            "interval": study.interval,
            "interval_bounds": study.fit.target_age_bounds if study.fit and study.interval else None,
            "optimal_age": optimum and optimum.age,
            "saving": optimum and optimum.saving,
            "is_extrapolated": study.is_extrapolated,
            "retirement_age": study.retirement_age,
            "message": advice_of(study).message,
        },
    }


def outlook_json(outlook: Outlook | None) -> Json | None:
    if outlook is None:
        return None
    chances = count_chances(outlook.expected_failures, variance=outlook.variance)
    return {
        "days": outlook.days,
        "expected_failures": outlook.expected_failures,
        "bounds": list(outlook.bounds),
        "chances": [{"from": low, "to": high, "chance": chance} for low, high, chance in chances],
        "survival": [{"name": r.name, "age": r.age, "chance": chance} for r, chance in outlook.survivals],
    }


def _weibull_json(study: Study) -> Json | None:
    fit = study.fit
    if fit is None:
        return None
    return {
        "method": study.options.method,
        **asdict(fit.law),
        "mean": fit.law.mean,
        "sd": fit.law.sd,
        "b10": fit.law.age_at(0.9),
        "reliability_at_mtbf": study.reliability_at_mtbf,
        "beta_bounds": fit.beta_bounds,
        "b10_bounds": fit.b10_bounds,
        "fit_p_value": fit.p_value,
        "ks": asdict(fit.ks),
    }
