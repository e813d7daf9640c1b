"""What a forecast rests on and what it leaves out, in sentences."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.recommendations.forecast import Forecast, Outcome
from analytics.recommendations.forecast_failures import FEWEST_DAYS
from analytics.recommendations.forecast_spares import Spare
from core import formats


def _counted(sentence: str, count: int, **values: object) -> str:
    return sentence % {"count": formats.number(count), **values}


def notices_of(forecast: Forecast) -> list[str]:
    notices = []
    stale = forecast.stale_machines
    if forecast.records_end and stale == len(forecast.machines):
        sentence = _("The records ended on %(day)s. This forecast supposes that nothing has changed since.")
        notices.append(sentence % {"day": formats.day(forecast.records_end)})
    elif stale:
        sentence = ngettext(
            "The records of %(count)s machine ended over six months ago. It is forecast as it was then.",
            "The records of %(count)s machines ended over six months ago. They are forecast as they were then.",
            stale,
        )
        notices.append(_counted(sentence, stale))
    if left_out := forecast.machines_left_out:
        sentence = ngettext(
            "The failures of %(count)s machine are left out: it has under %(days)s days of records.",
            "The failures of %(count)s machines are left out: they have under %(days)s days of records.",
            left_out,
        )
        notices.append(_counted(sentence, left_out, days=FEWEST_DAYS))
    return notices


def failures_basis(outcome: Outcome) -> str:
    if outcome.stoppages is None:
        return _("No machine has enough records yet.")
    count = outcome.past_stoppages
    basis = _counted(ngettext("From %(count)s stoppage.", "From %(count)s stoppages.", count), count)
    if outcome.failures and outcome.failures.mean > 1.1 * outcome.stoppages.mean:
        sentence = _("With the failures that stop nothing, or share a stoppage: %(number)s.")
        return f"{basis} {sentence % {'number': formats.number(outcome.failures.mean, 2)}}"
    return basis


def downtime_basis(outcome: Outcome) -> str:
    count = outcome.timed_stoppages
    if not count:
        return _("No stoppage has a recorded length.")
    return _counted(
        ngettext("From %(count)s recorded length.", "From %(count)s recorded lengths.", count), count
    )


def hours_basis(outcome: Outcome) -> str:
    if not outcome.work:
        return _("No plan falls due.")
    sentences = [_counted(ngettext("%(count)s task.", "%(count)s tasks.", outcome.tasks), outcome.tasks)]
    if orders := sum(work.hours.records for work in outcome.work if work.hours):
        sentences.append(_from_orders(orders))
    if stated := sum(not work.hours.records for work in outcome.work if work.hours):
        sentence = ngettext(
            "%(count)s plan counts for its planned hours, with no range.",
            "%(count)s plans count for their planned hours, with no range.",
            stated,
        )
        sentences.append(_counted(sentence, stated))
    if unknown := sum(work.hours is None for work in outcome.work):
        sentence = ngettext(
            "It leaves out %(count)s plan with no hours.",
            "It leaves out %(count)s plans with no hours.",
            unknown,
        )
        sentences.append(_counted(sentence, unknown))
    return " ".join(sentences)


def _from_orders(count: int) -> str:
    sentence = ngettext(
        "From %(count)s preventive work order.", "From %(count)s preventive work orders.", count
    )
    return _counted(sentence, count)


def failure_cost_basis(outcome: Outcome) -> str:
    count = outcome.costed_failures
    if not count:
        return _("No failure has a recorded cost.")
    return _counted(ngettext("From %(count)s recorded cost.", "From %(count)s recorded costs.", count), count)


def preventive_cost_basis(outcome: Outcome) -> str:
    if not outcome.work:
        return _("No plan falls due.")
    sentences = []
    if orders := sum(work.cost.records for work in outcome.work if work.cost):
        sentences.append(_from_orders(orders))
    if estimated := sum(not work.cost.records for work in outcome.work if work.cost):
        sentence = ngettext(
            "%(count)s plan is estimated from its hours and parts, with no range.",
            "%(count)s plans are estimated from their hours and parts, with no range.",
            estimated,
        )
        sentences.append(_counted(sentence, estimated))
    if outcome.uncosted_plans:
        sentences.append(_uncosted_plans(outcome.uncosted_plans))
    return " ".join(sentences)


def _uncosted_plans(count: int) -> str:
    sentence = ngettext(
        "It leaves out %(count)s plan with no known cost.",
        "It leaves out %(count)s plans with no known cost.",
        count,
    )
    return _counted(sentence, count)


def cost_basis(outcome: Outcome) -> str:
    if outcome.cost is None:
        return _("No cost is recorded.")
    sentences = []
    if outcome.failure_cost is None:
        sentences.append(_("It leaves out failures, whose cost is unknown."))
    if outcome.uncosted_plans:
        sentences.append(_uncosted_plans(outcome.uncosted_plans))
    return " ".join(sentences) or _("Failures and preventive work, with their parts.")


def spare_basis(spare: Spare) -> str:
    need = spare.need
    sentences = []
    if count := len(need.failures):
        sentences.append(
            _counted(ngettext("From %(count)s repair.", "From %(count)s repairs.", count), count)
        )
    if need.orders:
        sentences.append(_from_orders(need.orders))
    if need.assumes_failures:
        sentences.append(_("Assumed: its component's failures take it, unless they cost too little."))
    if need.assumes_plans:
        sentences.append(_("Assumed: a plan takes the parts list's quantity."))
    return " ".join(sentences)


def budget_comparison(forecast: Forecast) -> str:
    budgets = forecast.budgets
    if budgets.amount is None:
        return _("No budget is set for these days, on the cost accounts of these assets.")
    amount = formats.money(round(budgets.amount), forecast.fleet.site.currency)
    sentences = [_("The budget for these 365 days is %(amount)s.") % {"amount": amount}]
    sentences.append(_budget_verdict(forecast, budgets.amount))
    if budgets.is_carried_over:
        sentences.append(_("Where a year has no budget, that of the other year is assumed."))
    if count := budgets.assets_outside:
        sentence = ngettext(
            "The forecast includes %(count)s asset that no budgeted account pays for.",
            "The forecast includes %(count)s assets that no budgeted account pays for.",
            count,
        )
        sentences.append(_counted(sentence, count))
    return " ".join(sentences)


def _budget_verdict(forecast: Forecast, budget: float) -> str:
    cost = forecast.total.cost
    if cost is None:
        return _("The cost is unknown, so the two cannot be compared.")
    low, high = cost.bounds
    if budget < low:
        return _("It is below the whole range of the cost: expect to exceed it.")
    if forecast.budgets.is_shared:
        return _("It also pays for assets outside this selection, so the two cannot be compared.")
    if budget < cost.mean:
        return _("It is below the expected cost, but within its range.")
    if forecast.total.is_cost_partial or forecast.machines_left_out:
        return _("It covers the expected cost, but part of the cost is unknown.")
    if budget < high:
        return _("It covers the expected cost, but not a bad year.")
    return _("It covers the whole range of the cost.")
