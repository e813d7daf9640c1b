"""A forecast for the API. Null is unknown."""

from typing import Any

from analytics.recommendations.forecast import DAYS, Forecast, Outcome
from analytics.recommendations.forecast_amounts import CONFIDENCE, Amount
from analytics.recommendations.forecast_budget import Budgets
from analytics.recommendations.forecast_spares import Spare
from analytics.recommendations.forecast_wording import notices_of
from analytics.stats.forecast import Count

Json = dict[str, Any]


def forecast_json(forecast: Forecast, *, with_budget: bool) -> Json:
    return {
        "since": forecast.since,
        "until": forecast.until,
        "days": DAYS,
        "confidence": CONFIDENCE,
        "currency": forecast.fleet.site.currency,
        "machines": len(forecast.machines),
        "machines_left_out": forecast.machines_left_out,
        "stale_machines": forecast.stale_machines,
        "records_end": forecast.records_end,
        **_outcome(forecast.total),
        "families": [
            {"family": family and family.pk, "name": family and family.name, **_outcome(outcome)}
            for family, outcome in forecast.families
        ],
        "spares": [_spare(spare) for spare in forecast.spares],
        "budget": _budget(forecast.budgets) if with_budget else None,
        "past_years": [
            {"until": year.until, "failures": year.stoppages, "observed_share": round(year.observed_share, 3)}
            for year in forecast.past_years
        ],
        "notices": notices_of(forecast),
    }


def _count(count: Count | None) -> Json | None:
    if count is None:
        return None
    return {"expected": round(count.mean, 3), "bounds": list(count.bounds(CONFIDENCE))}


def _amount(amount: Amount | None) -> Json | None:
    if amount is None:
        return None
    return {"expected": round(amount.mean, 3), "bounds": [round(bound, 3) for bound in amount.bounds]}


def _outcome(outcome: Outcome) -> Json:
    return {
        "failures": _count(outcome.stoppages),
        "all_failures": _count(outcome.failures),
        "downtime_hours": _amount(outcome.downtime),
        "preventive_tasks": outcome.tasks,
        "preventive_hours": _amount(outcome.preventive_hours),
        "failure_cost": _amount(outcome.failure_cost),
        "preventive_cost": _amount(outcome.preventive_cost),
        "cost": _amount(outcome.cost),
        "is_cost_partial": outcome.is_cost_partial,
        "records": {
            "stoppages": outcome.past_stoppages,
            "downtimes": outcome.timed_stoppages,
            "failure_costs": outcome.costed_failures,
            "preventive_hours": sum(work.hours.records for work in outcome.work if work.hours),
            "preventive_costs": sum(work.cost.records for work in outcome.work if work.cost),
        },
    }


def _spare(spare: Spare) -> Json:
    return {
        "part": spare.part.pk,
        "code": spare.part.code,
        "name": spare.part.name,
        "unit": spare.part.unit,
        "planned": round(spare.need.planned.mean, 3),
        "for_failures": round(spare.need.for_failures.mean, 3),
        "expected": round(spare.total.mean, 3),
        "bounds": [round(bound, 3) for bound in spare.bounds],
        "on_hand": spare.on_hand,
        "value": None if spare.value is None else round(spare.value, 3),
        "repairs": len(spare.need.failures),
        "preventive_orders": spare.need.orders,
        "is_assumed": spare.is_assumed,
    }


def _budget(budgets: Budgets) -> Json | None:
    if budgets.amount is None:
        return None
    return {
        "amount": round(budgets.amount, 3),
        "is_shared": budgets.is_shared,
        "is_carried_over": budgets.is_carried_over,
        "assets_outside": budgets.assets_outside,
        "accounts": [
            {
                "cost_account": line.account.pk,
                "name": str(line.account),
                "amount": round(line.amount, 3),
                "years": [{"year": year, "amount": line.by_year.get(year)} for year in budgets.days],
            }
            for line in budgets.accounts
        ],
    }
