"""The other models of a study: rival laws, Crow-AMSAA, the days ahead and the three states."""

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.report.blocks import Figure, Grid, GridLine, Section
from analytics.report.curves import MOST_POINTS, table_ages
from analytics.report.figures import bounds_note
from analytics.stats.rates import count_chances
from analytics.study.outlook import Outlook, outlook_of
from analytics.study.results import Study
from core import formats
from core.charts.description import Axis, Chart, ChartSeries

# Laws closer than this in AICc are told apart by little more than chance.
CLOSE_AICC = 2
FORECAST_SHARE = 0.25
MOST_RUNNING = 10


def laws_section(study: Study) -> Section | None:
    laws = study.laws
    if not laws:
        return None
    names = {
        "weibull": "Weibull",
        "exponential": _("Exponential"),
        "normal": pgettext("law", "Normal"),
        "lognormal": _("Lognormal"),
    }
    symbols = {"beta": "β", "eta": "η", "gamma": "γ", "mu": "μ", "sigma": "σ", "sd": "σ", "mean": _("mean")}
    gaps = {law.name: law.aicc - laws[0].aicc for law in laws}
    lines = [
        GridLine(
            [
                names[law.name],
                " · ".join(
                    f"{symbols[name]} {formats.number(value)}" for name, value in law.parameters.items()
                ),
                formats.fixed(law.aicc, 1),
                formats.fixed(gaps[law.name], 1),
            ]
        )
        for law in laws
    ]
    if laws[0].name == "weibull":
        lead = _("Weibull's law ranks first.")
    elif gaps.get("weibull", 0) <= CLOSE_AICC:
        lead = _("The data cannot tell Weibull's law from the one that ranks first.")
    else:
        lead = _(
            "Another law ranks ahead of Weibull's, on which the advice rests. They differ most in the tails."
        )
    return Section(
        "laws", _("Other laws"), lead, grid=Grid([_("Law"), _("Parameters"), "AICc", _("Gap")], lines, (0, 1))
    )


def growth_section(study: Study) -> Section | None:
    trend = study.trend
    if trend is None or study.members > 1 or trend.failures < 3:
        return None
    lives = [life for life in study.lives if not life.is_dropped for _each in range(life.count)]
    ages = np.cumsum([life.length for life in lives])[[life.failed for life in lives]]
    ages = ages[ages > 0]
    end = (1 + FORECAST_SHARE) * trend.uptime
    shown = np.unique(np.linspace(0, ages.size - 1, min(ages.size, MOST_POINTS)).round().astype(int))

    def expected(uptimes: list[float]) -> list[float]:
        return [trend.failures + trend.expected_failures(uptime - trend.uptime) for uptime in uptimes]

    past = np.linspace(0, trend.uptime, 81)[1:].tolist()
    future = np.linspace(trend.uptime, end, 21).tolist()
    series = [
        ChartSeries("points", _("Failures"), ages[shown].tolist(), (shown + 1.0).tolist(), "main"),
        ChartSeries("line", "Crow-AMSAA", past, expected(past), "accent"),
        ChartSeries("dashed", _("Forecast"), future, expected(future), "accent"),
    ]
    title = _("Failures over time (Crow-AMSAA)")
    uptime = _("Uptime (%(unit)s)") % {"unit": study.unit}
    lead = _("Its β is %(beta)s. Failures to expect in the next %(horizon)s: about %(count)s.") % {
        "beta": formats.fixed(trend.crow_beta, 2),
        "horizon": formats.quantity(end - trend.uptime, study.unit, 2),
        "count": formats.number(trend.expected_failures(end - trend.uptime), 2),
    }
    if trend.verdict == "none":
        lead += " " + _("No trend is established, so a bend in this curve may be chance.")
    lines = [
        GridLine(
            [
                formats.number(age),
                str((ages <= age).sum()) if age <= trend.uptime else formats.BLANK,
                formats.number(count),
            ]
        )
        for age in table_ages(end).tolist()
        for count in expected([age])
    ]
    chart = Chart(title, Axis(uptime, limits=(0, end)), Axis(_("Failures so far"), from_zero=True), series)
    grid = Grid([uptime, _("Failures so far"), "Crow-AMSAA"], lines, is_narrow=True)
    return Section("growth", title, lead, charts=[chart], grid=grid, folded=True)


def chances_grid(mean: float, variance: float = 0.0) -> Grid:
    def label(low: int, high: int | None) -> str:
        if high is None:
            return _("%(count)s or more") % {"count": formats.number(low)}
        return formats.number(low) if low == high else f"{formats.number(low)} – {formats.number(high)}"

    lines = [
        GridLine([label(low, high), chance_of(chance)])
        for low, high, chance in count_chances(mean, variance=variance)
    ]
    return Grid([_("Failures"), _("Chance")], lines, is_narrow=True)


def chance_of(share: float | None) -> str:
    """A model never knows that something is certain or impossible."""
    if share is None:
        return formats.unknown()
    if not 0.001 <= share <= 0.999:
        return f"< {formats.percent(0.001, 1)}" if share < 0.5 else f"> {formats.percent(0.999, 1)}"
    return formats.percent(share, 1)


def outlook_sections(study: Study, days: int) -> list[Section]:
    outlook = outlook_of(study, days)
    if outlook is None:
        return []
    title = _("The next %(days)s days") % {"days": formats.number(days)}
    low, high = outlook.bounds
    span = bounds_note(outlook.confidence, formats.number(low), formats.number(high))
    figures = [Figure(_("Failures to expect"), formats.number(outlook.expected_failures, 2), span)]
    if study.members == 1:
        figures.append(_survival(study, outlook))
    lead = (
        _("Counted from the end of the records, on %(date)s.") % {"date": formats.day(study.periods[-1].end)}
        if study.periods
        else ""
    )
    if study.rate:
        lead += " " + _("It follows the monthly counts, and allows for failures that come in lumps.")
    if outlook.model == "law":
        lead += " " + _("The table takes no account of age.")
    grid = chances_grid(outlook.expected_failures, outlook.variance)
    sections = [Section("outlook", title, lead.strip(), figures, grid=grid)]
    if study.members > 1 and outlook.survivals and outlook.model == "law":
        lines = [
            GridLine([running.name, formats.quantity(running.age, study.unit), chance_of(chance)])
            for running, chance in outlook.survivals[:MOST_RUNNING]
        ]
        grid = Grid(
            [_("Asset"), _("Present age"), _("Chance of no failure")],
            lines,
            total=len(outlook.survivals),
            is_narrow=True,
        )
        sections.append(Section("running", _("The likeliest to fail in that time"), grid=grid))
    return sections


def _survival(study: Study, outlook: Outlook) -> Figure:
    label = _("Chance of no failure")
    if not outlook.survivals:
        return Figure(label, formats.unknown(), _("No life is running when the records end"), known=False)
    running, chance = outlook.survivals[0]
    if chance is None:
        return Figure(
            label, formats.unknown(), _("The start of its present life was not observed"), known=False
        )
    if outlook.model != "law" or running.age is None:
        return Figure(label, chance_of(chance), _("Whatever its age"))
    return Figure(
        label,
        chance_of(chance),
        _("At its present age, %(age)s") % {"age": formats.quantity(round(running.age, 1), study.unit)},
    )


def _markov_uptime(study: Study, running: float) -> str:
    values = {"calendar": formats.hours(running), "uptime": formats.quantity(study.uptime, study.unit)}
    if study.time_base == "calendar":
        message = _(
            "It follows the dates, which give %(calendar)s up, whereas the records state %(uptime)s of uptime."
        )
    else:
        message = _(
            "It follows the calendar, which gives %(calendar)s up, whereas the asset ran for %(uptime)s."
        )
    return message % values


def markov_section(study: Study) -> Section | None:
    chain = study.states
    if chain is None or study.is_partial or not any(map(sum, chain.moves)):
        return None
    names = [pgettext("state", "Good"), _("Degraded"), _("Down")]
    steady = chain.steady_state

    def rate(start: int, end: int) -> str:
        if start == end or not chain.moves[start][end]:
            return formats.BLANK
        return f"{formats.quantity(chain.rate(start, end), '/h')} ({formats.number(chain.moves[start][end])})"

    lines = [
        GridLine(
            [
                name,
                formats.hours(chain.hours[i]),
                *(rate(i, j) for j in range(3)),
                formats.availability(steady[i] if steady else None),
            ]
        )
        for i, name in enumerate(names)
        if chain.hours[i]
    ]
    lead = _("The rate of each change of state, with the number of times that it was recorded.")
    if not chain.hours[1]:
        lead += " " + _("No degraded time is recorded, so it has two states only.")
    running = chain.hours[0] + chain.hours[1]
    if study.uptime and abs(running - study.uptime) > 0.005 * study.uptime:
        lead += " " + _markov_uptime(study, running)
    if steady is None:
        lead += " " + _("A state was entered and never left, so the long run is unknown.")
    headers = [_("State"), _("Time in it"), *(f"→ {name}" for name in names), _("In the long run")]
    return Section("markov", _("Three-state Markov model"), lead, grid=Grid(headers, lines))
