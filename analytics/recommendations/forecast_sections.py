"""A forecast laid out for its page."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from babel.numbers import get_decimal_symbol
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.recommendations import forecast_wording as wording
from analytics.recommendations.forecast import Forecast, Outcome, PastYear
from analytics.recommendations.forecast_amounts import CONFIDENCE, Amount
from analytics.report.blocks import Figure, Grid, GridLine, Section
from analytics.stats.forecast import Count
from core import formats
from core.charts.description import Axis, Chart, ChartSeries, Tone

MOST_LINES = 100
FIRST_LINES = 15
WHOLE_YEAR = 0.9


@dataclass(frozen=True)
class _Shown:
    """The range is empty when there is none to give."""

    value: str
    range: str = ""
    known: bool = True

    @property
    def cell(self) -> str:
        return f"{self.value} ({self.range})" if self.range else self.value

    def figure(self, label: str, note: str) -> Figure:
        spread = self.range and _("90%% range: %(range)s") % {"range": self.range}
        return Figure(label, self.value, note=note, known=self.known, previous=spread)


def _range(low: str, high: str) -> str:
    return "" if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}


def _rounded(value: float) -> float:
    """A forecast deserves three figures at most."""
    return float(f"{value:.3g}")


def _number(value: float) -> str:
    return formats.number(round(value, 2), 2)


def _count(count: Count | None) -> _Shown:
    if count is None:
        return _Shown(formats.unknown(), known=False)
    return _Shown(_number(count.mean), _range(*map(formats.number, count.bounds(CONFIDENCE))))


def _amount(amount: Amount | None, write: Callable[[float], str]) -> _Shown:
    if amount is None:
        return _Shown(formats.unknown(), known=False)
    return _Shown(write(amount.mean), _range(*map(write, amount.bounds)))


def _hours(value: float) -> str:
    return formats.hours(_rounded(value))


@dataclass(frozen=True)
class ForecastPage:
    forecast: Forecast
    with_budget: bool

    def _money(self, value: float) -> str:
        written = formats.money(round(_rounded(value)), self.forecast.fleet.site.currency)
        # Cents would claim a precision that it does not have.
        point = re.escape(get_decimal_symbol(formats.current_locale()))
        return re.sub(rf"{point}0+(?!\d)", "", written)

    @property
    def is_empty(self) -> bool:
        return self.forecast.total.failures is None and not self.forecast.total.work

    @property
    def notices(self) -> list[str]:
        return wording.notices_of(self.forecast)

    @property
    def figures(self) -> list[Figure]:
        total = self.forecast.total
        return [
            _count(total.stoppages).figure(_("Failures"), wording.failures_basis(total)),
            _amount(total.downtime, _hours).figure(_("Downtime"), wording.downtime_basis(total)),
            _amount(total.preventive_hours, _hours).figure(_("Preventive hours"), wording.hours_basis(total)),
            _amount(total.cost, self._money).figure(_("Cost"), wording.cost_basis(total)),
        ]

    @property
    def sections(self) -> list[Section]:
        return [section for section in (self._past(), self._cost(), self._families()) if section]

    def _cost(self) -> Section:
        total = self.forecast.total
        failures = _amount(total.failure_cost, self._money)
        preventive = _amount(total.preventive_cost, self._money)
        figures = [
            failures.figure(_("Cost of failures"), wording.failure_cost_basis(total)),
            preventive.figure(_("Cost of preventive work"), wording.preventive_cost_basis(total)),
        ]
        if not self.with_budget:
            return Section("budget", _("Cost"), figures=figures)
        lead = wording.budget_comparison(self.forecast)
        return Section("budget", _("Cost and budget"), lead, figures, grid=self._accounts())

    def _accounts(self) -> Grid | None:
        budgets = self.forecast.budgets
        if not budgets.accounts:
            return None
        currency = self.forecast.fleet.site.currency
        years = [
            _("Budget for %(year)s (%(days)s d counted)") % {"year": year, "days": days}
            for year, days in budgets.days.items()
        ]
        lines = []
        for line in budgets.accounts[:MOST_LINES]:
            stated = [
                formats.money(line.by_year[year], currency) if year in line.by_year else formats.BLANK
                for year in budgets.days
            ]
            lines.append(GridLine([str(line.account), *stated, formats.money(round(line.amount), currency)]))
        return Grid([_("Cost account"), *years, _("For these 365 days")], lines, total=len(budgets.accounts))

    def _past(self) -> Section | None:
        years = self.forecast.past_years
        count = self.forecast.total.stoppages
        if not years or count is None:
            return None
        title = _("Failures each year")
        coming = _("Next 365 days")
        place = len(years)
        low, high = count.bounds(CONFIDENCE)
        whole = {at: year for at, year in enumerate(years) if year.observed_share >= WHOLE_YEAR}
        partial = {at: year for at, year in enumerate(years) if at not in whole}
        series = [
            _bars(_("Recorded"), whole, "main"),
            _bars(_("Recorded over part of the time"), partial, "faint"),
            ChartSeries("bars", _("Expected"), [place], [round(count.mean, 1)], "accent", labels=[coming]),
            ChartSeries(
                "marked_line", _("Likely range"), [place] * 2, [low, high], "main", labels=[coming] * 2
            ),
        ]
        names = [formats.day(year.until) for year in years]
        table = [[_("Year ending"), _("Failures"), _("Time observed")]]
        for name, year in zip(names, years, strict=True):
            table.append([name, formats.number(year.stoppages), formats.percent(year.observed_share)])
        table.append([coming, _count(count).cell, formats.BLANK])
        ticks: list[tuple[float, str]] = list(enumerate([*names, formats.day(self.forecast.until)]))
        chart = Chart(
            title,
            Axis(_("Year ending"), ticks=ticks, slanted=True, is_named=True),
            Axis(_("Failures"), from_zero=True),
            [each for each in series if each.x],
            table=table,
        )
        return Section("past", title, charts=[chart])

    def _families(self) -> Section | None:
        families = self.forecast.families
        if not any(family for family, _outcome in families):
            return None
        fleet = self.forecast.fleet
        lines = []
        for family, outcome in families[:MOST_LINES]:
            if family:
                url = reverse("forecast", args=[fleet.site.pk], query=fleet.query | {"family": family.pk})
                lines.append(GridLine([family.name, *self._cells(outcome)], url))
            else:
                lines.append(GridLine([_("No family"), *self._cells(outcome)]))
        headers = [_("Family"), _("Failures"), _("Downtime"), _("Preventive hours"), _("Cost")]
        lead = _(
            "Ranges are in brackets. A stoppage counts for the machine that it stops, and a cost for the asset "
            "that failed. A star marks a figure that uses other families' records, or leaves something out."
        )
        # As text, since a figure with its range must be free to wrap on a phone.
        grid = Grid(headers, lines, text_columns=tuple(range(len(headers))), total=len(families))
        return Section("families", _("By family"), lead, grid=grid, first_lines=FIRST_LINES)

    def _cells(self, outcome: Outcome) -> list[str]:
        stoppages = downtime = formats.BLANK
        # A family of parts of machines has no stoppages of its own, which is not the same as unknown.
        if outcome.stoppages or not outcome.failures:
            stoppages = _count(outcome.stoppages).cell
            downtime = _starred(_amount(outcome.downtime, _hours), not outcome.timed_stoppages)
        hours = _amount(outcome.preventive_hours, _hours)
        return [
            stoppages,
            downtime,
            _starred(hours, any(work.hours is None for work in outcome.work)),
            _starred(
                _amount(outcome.cost, self._money), outcome.is_cost_partial or not outcome.costed_failures
            ),
        ]

    @property
    def spares(self) -> Grid | None:
        spares = self.forecast.spares
        if not spares:
            return None
        lines = []
        for spare in spares[:MOST_LINES]:
            expected = f"{_number(spare.total.mean)} {spare.part.unit}".strip()
            cells = [
                str(spare.part),
                _Shown(expected, _range(*map(_number, spare.bounds))).cell,
                _number(spare.need.planned.mean),
                _number(spare.need.for_failures.mean),
                formats.number(spare.on_hand),
                formats.unknown() if spare.value is None else self._money(spare.value),
                wording.spare_basis(spare),
            ]
            lines.append(GridLine(cells, spare.part.get_absolute_url()))
        headers = [
            _("Part"),
            _("Expected"),
            _("For plans"),
            _("For failures"),
            _("On hand"),
            _("Value"),
            _("Basis"),
        ]
        return Grid(headers, lines, text_columns=(0, 6), total=len(spares))


def _starred(shown: _Shown, is_doubtful: bool) -> str:
    return f"{shown.cell} *" if shown.known and is_doubtful else shown.cell


def _bars(name: str, years: dict[int, PastYear], tone: Tone) -> ChartSeries:
    counts: list[float] = [year.stoppages for year in years.values()]
    labels = [formats.day(year.until) for year in years.values()]
    return ChartSeries("bars", name, list(years), counts, tone, labels=labels)
