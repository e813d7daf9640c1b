"""What it costs to replace before failure, or to keep repairing."""

from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.report.bathtub import PER
from analytics.report.blocks import Figure, Grid, GridLine, Section
from analytics.report.curves import table_ages
from analytics.stats.replacement import cost_rate, optimal_age, ownership_rate
from analytics.stats.samples import Floats
from analytics.stats.weibull import Weibull
from analytics.study.results import Costs, Study
from core import formats
from core.charts.description import Axis, Chart, ChartSeries

# Under this, the doubt about the costs outweighs the saving.
SLIGHT_SAVING = 0.05


def economics_section(study: Study, currency: str) -> Section | None:
    if study.fit and study.verdict == "wear_out":
        return replacement_section(study.fit.law, study.costs, study.unit, currency)
    if study.verdict == "worsening" and study.members == 1 and not study.is_partial:
        return _retirement_section(study, currency)
    return None


def _amount(value: float, currency: str) -> str:
    return formats.money(value, currency) if currency and value >= 1 else formats.number(value, 4)


def _rate_title(unit: str, currency: str) -> str:
    title = _("Cost per %(amount)s") % {"amount": formats.quantity(PER, unit)}
    return formats.in_money(title, currency)


def _cost_figures(currency: str, *costs: tuple[str, float | None]) -> list[Figure]:
    return [
        Figure(label, _amount(cost, currency)) if cost else Figure(label, formats.unknown(), known=False)
        for label, cost in costs
    ]


def _with_origins(figures: list[Figure], costs: Costs, currency: str, *, is_renewal: bool) -> list[Figure]:
    """Says what a cost that nobody gave is made of, and what it lacks."""
    first, failure = figures
    if is_renewal and costs.renewals:
        mean = ngettext("From %(count)s order", "Mean of %(count)s orders", costs.renewals)
        first = replace(first, note=mean % {"count": costs.renewals})
    elif is_renewal and costs.repair and costs.preventive == costs.repair:
        first = replace(first, note=_("Taken as that of a repair, with no production lost"))
    if costs.repair or costs.lost:
        parts = {"repair": costs.repair, "lost": costs.lost}
        amounts = {
            name: _amount(part, currency) if part else formats.unknown() for name, part in parts.items()
        }
        value = f"≥ {failure.value}" if costs.is_partial else failure.value
        failure = replace(
            failure, value=value, note=_("Repair: %(repair)s · Lost production: %(lost)s") % amounts
        )
    return [first, failure]


def _lacking(costs: Costs) -> str:
    if costs.repair:
        return _("Lost production is unknown: state the cost of downtime in the asset's dossier.")
    return _("The cost of a repair is unknown: enter it on the failure sheets.")


def replacement_advice(law: Weibull, costs: Costs, unit: str) -> str:
    if not costs.preventive or not costs.failure:
        return ""
    optimum = optimal_age(law, costs.preventive, costs.failure)
    if optimum is None and costs.is_partial:
        return f"{_('The known costs cannot tell whether replacing pays.')} {_lacking(costs)}"
    if optimum is None:
        return _("At these costs no scheduled replacement pays: running to failure is cheapest.")
    values = {"age": formats.quantity(optimum.age, unit), "saving": formats.percent(optimum.saving, 1)}
    advice = _("Replacing at %(age)s costs least: %(saving)s less than running to failure.") % values
    if costs.is_partial:
        return f"{advice} {_('If a failure costs more, the best age is shorter.')} {_lacking(costs)}"
    return f"{advice} {_('That saving is slight.')}" if optimum.saving < SLIGHT_SAVING else advice


def replacement_section(law: Weibull, costs: Costs, unit: str, currency: str) -> Section:
    title = _("The age that costs least")
    figures = _cost_figures(
        currency,
        (_("Cost of a preventive replacement"), costs.preventive),
        (_("Cost of a failure"), costs.failure),
    )
    figures = _with_origins(figures, costs, currency, is_renewal=True)
    if not costs.preventive or not costs.failure:
        return Section("costs", title, _("It needs both costs."), figures)
    optimum = optimal_age(law, costs.preventive, costs.failure)
    reach = law.age_at(0.02)
    ages = np.linspace(0, reach, 161)[1:]
    left_alone = PER * costs.failure / law.mean
    series = [
        ChartSeries("line", _("Replaced at this age"), ages.tolist(), _rates(law, ages, costs), "accent"),
        ChartSeries("dashed", _("Run to failure"), [0, reach], [left_alone] * 2, "main"),
    ]
    if optimum:
        series.append(ChartSeries("points", _("Cheapest"), [optimum.age], [PER * optimum.rate], "main"))
        kept = _("Reliability then: %(share)s") % {
            "share": formats.percent(float(law.reliability(optimum.age)))
        }
        saved = _("%(amount)s per %(span)s") % {
            "amount": _amount(left_alone - PER * optimum.rate, currency),
            "span": formats.quantity(PER, unit),
        }
        figures += [
            Figure(_("Optimal age"), formats.quantity(optimum.age, unit), kept),
            Figure(_("Saving"), formats.percent(optimum.saving, 1), saved),
        ]
    age_title = _("Replacement age (%(unit)s)") % {"unit": unit}
    rate_title = _rate_title(unit, currency)
    chart = Chart(
        title, Axis(age_title, limits=(0, reach)), Axis(rate_title, limits=(0, 2 * left_alone)), series
    )
    grid = _grid(age_title, rate_title, table_ages(reach), _rates(law, table_ages(reach), costs))
    return Section("costs", title, replacement_advice(law, costs, unit), figures, [chart], grid, folded=True)


def _rates(law: Weibull, ages: Floats, costs: Costs) -> list[float]:
    return list((PER * cost_rate(law, ages, costs.preventive or 0, costs.failure or 0)).tolist())


def _grid(age_title: str, rate_title: str, ages: Floats, rates: list[float]) -> Grid:
    lines = [
        GridLine([formats.number(age), formats.number(rate)])
        for age, rate in zip(ages.tolist(), rates, strict=True)
    ]
    return Grid([age_title, rate_title], lines, is_narrow=True)


def retirement_advice(study: Study) -> str:
    age = study.retirement_age
    trend = study.trend
    if age is None or trend is None:
        return ""
    values = {
        "age": formats.quantity(age, study.unit),
        "run": formats.quantity(trend.uptime, study.unit),
        "left": formats.quantity(age - trend.uptime, study.unit),
    }
    if age <= trend.uptime:
        return _("Retire it now: its cost per hour was lowest at %(age)s, and it has run %(run)s.") % values
    advice = (
        _("Keep repairing for %(left)s more, then retire it: its cost per hour is lowest at %(age)s.")
        % values
    )
    if study.costs.is_partial:
        return f"{advice} {_('If a failure costs more, the best age is shorter.')} {_lacking(study.costs)}"
    return advice


def _retirement_section(study: Study, currency: str) -> Section:
    title = _("Repair or retire")
    costs = study.costs
    age = study.retirement_age
    trend = study.trend
    figures = _cost_figures(
        currency, (_("Price of a new one"), costs.new), (_("Cost of a failure"), costs.failure)
    )
    figures = _with_origins(figures, costs, currency, is_renewal=False)
    if age is None or trend is None:
        return Section("costs", title, _("It needs both costs."), figures)
    reach = 2 * max(age, trend.uptime)

    def rates(ages: Floats) -> list[float]:
        return list((PER * ownership_rate(trend, ages, costs.new or 0, costs.failure or 0)).tolist())

    ages = np.linspace(0, reach, 161)[1:]
    lowest, present = rates(np.array([age, trend.uptime]))
    age_title = _("Uptime (%(unit)s)") % {"unit": study.unit}
    rate_title = _rate_title(study.unit, currency)
    series = [
        ChartSeries("line", _("Purchase and failures"), ages.tolist(), rates(ages), "accent"),
        ChartSeries("points", _("Cheapest"), [age], [lowest], "main"),
        ChartSeries("points", _("Today"), [trend.uptime], [present], "medium"),
    ]
    top = max(2.5 * lowest, 1.2 * present)
    chart = Chart(title, Axis(age_title, limits=(0, reach)), Axis(rate_title, limits=(0, top)), series)
    figures.append(Figure(_("Retirement age"), formats.quantity(age, study.unit)))
    caution = _("Its age is counted from the start of its records, as if it had been new then.")
    grid = _grid(age_title, rate_title, table_ages(reach), rates(table_ages(reach)))
    return Section(
        "costs", title, f"{retirement_advice(study)} {caution}", figures, [chart], grid, folded=True
    )
