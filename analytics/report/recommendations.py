"""Recommendations in words and as JSON. Pages, PDFs, the terminal and the API all take them from here."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.report.blocks import Grid, GridLine
from analytics.report.evidence import amount_in_words, evidence_of
from analytics.report.lengths import length_in_words, schedule_in_words
from analytics.report.recommendation_charts import chart_of
from analytics.study.lines import YEARLY_UNITS, ActionLine, AssetAction, Pool, Schedule, YearlyUnit, by_stake
from analytics.study.schedules import length_of
from core import formats
from core.charts.description import Chart

MOST_LISTED_MEMBERS = 50


def stake_in_words(amount: float | None, unit: YearlyUnit, currency: str) -> str:
    if amount is None:
        return formats.unknown()
    if unit == "money":
        return amount_in_words(amount, currency)
    if unit == "hours":
        return _("%(hours)s of downtime") % {"hours": formats.hours(amount, 2)}
    message = ngettext("%(count)s failure", "%(count)s failures", 1 if round(amount, 1) == 1 else 2)
    return message % {"count": formats.number(amount, 2)}


def totals_in_words(stakes: Iterable[tuple[YearlyUnit, float | None]], currency: str) -> list[str]:
    """One for each unit, since they cannot be added."""
    totals: dict[YearlyUnit, float] = defaultdict(float)
    for unit, amount in stakes:
        totals[unit] += amount or 0
    return [stake_in_words(totals[unit], unit, currency) for unit in YEARLY_UNITS if totals[unit]]


def by_schedule(line: ActionLine) -> dict[Schedule, list[AssetAction]]:
    """The assets that share one plan, the shortest interval first."""
    groups = defaultdict(list)
    for member in line.members:
        if member.schedule:
            groups[member.schedule].append(member)
    return dict(sorted(groups.items(), key=lambda group: length_of(group[0], 1)))


@dataclass
class LineReport:
    line: ActionLine
    currency: str = ""

    @property
    def _assets(self) -> str:
        line = self.line
        if len(line.members) == 1:
            return line.members[0].name
        if len(line.members) == 2:
            return _("%(first)s and %(second)s") % {
                "first": line.members[0].name,
                "second": line.members[1].name,
            }
        values = {"count": formats.number(len(line.members)), "family": line.family}
        if line.family:
            return _("%(count)s assets of the family “%(family)s”") % values
        return _("%(count)s assets") % values

    @property
    def _frequency(self) -> str:
        words = [schedule_in_words(schedule, self.line.unit) for schedule in by_schedule(self.line)]
        if len(words) < 2:
            return "".join(words)
        return _("%(shortest)s to %(longest)s, depending on the asset") % {
            "shortest": words[0],
            "longest": words[-1],
        }

    def _template(self) -> str:
        line = self.line
        if line.is_provisional:
            return {
                "replace": _("Provisional: “%(component)s” seems to wear on %(assets)s."),
                "stop_plan": _("Provisional: replacing “%(component)s” on %(assets)s seems useless."),
                "investigate": _("Provisional: “%(component)s” seems to fail early on %(assets)s."),
                "fix_repeats": _("Provisional: “%(component)s” seems to cause repeat visits on %(assets)s."),
            }[line.action]
        if line.action == "inspect":
            return _("Visit %(assets)s %(frequency)s.")
        if line.action == "retire":
            return _("Retire %(assets)s: a new one would cost less.")
        if line.reason == "frequent":
            return _("Find the cause of the frequent failures of %(assets)s.")
        if line.component:
            return {
                "replace": _("Replace “%(component)s” on %(assets)s %(frequency)s."),
                "stop_plan": _("Stop the scheduled replacement of “%(component)s” on %(assets)s."),
                "investigate": _("Find out why “%(component)s” fails early on %(assets)s."),
                "fix_repeats": _("Stop the repeat visits for “%(component)s” on %(assets)s."),
            }[line.action]
        return {
            "replace": _("Renew %(assets)s %(frequency)s."),
            "stop_plan": _("Stop the scheduled renewal of %(assets)s."),
            "investigate": _("Find the cause of the early failures of %(assets)s."),
            "fix_repeats": _("Stop the repeat visits on %(assets)s."),
        }[line.action]

    @property
    def sentence(self) -> str:
        values = {"assets": self._assets, "component": self.line.component, "frequency": self._frequency}
        return self._template() % values

    @cached_property
    def evidence(self) -> str:
        return " ".join(evidence_of(self.line, self.currency))

    @property
    def stake(self) -> str:
        return stake_in_words(self.line.yearly_amount, self.line.yearly_unit, self.currency)

    @cached_property
    def chart(self) -> Chart | None:
        return chart_of(self.line, self.currency)

    @property
    def grid(self) -> Grid | None:
        """Its assets, if it has several."""
        line = self.line
        if len(line.members) < 2:
            return None
        headers = [_("Asset"), _("Failures a year"), _("At stake in a year")]
        if line.action == "replace" and not line.is_provisional:
            headers += [_("Its own best age"), _("Its plan")]
        lines = [GridLine(self._cells(member)) for member in line.members[:MOST_LISTED_MEMBERS]]
        return Grid(headers, lines, total=len(line.members))

    def _cells(self, member: AssetAction) -> list[str]:
        line = self.line
        cells = [
            member.name,
            formats.number(member.failures_now, 2),
            stake_in_words(member.yearly_amount, line.yearly_unit, self.currency),
        ]
        if line.action == "replace" and member.schedule:
            cells.append(length_in_words(member.interval or 0, line.unit, line.time_base))
            cells.append(schedule_in_words(member.schedule, line.unit))
        return cells

    def for_member(self, member: AssetAction) -> "LineReport":
        return LineReport(replace(self.line, members=[member]), self.currency)

    def member_json(self, member: AssetAction) -> dict[str, Any]:
        line = self.line
        own = self.for_member(member)
        return {
            "action": line.action,
            "asset": member.name,
            "family": line.family or None,
            "component": line.component or None,
            "interval": member.interval,
            "schedule": member.schedule and asdict(member.schedule),
            "saving": member.saving,
            "risk": member.risk,
            "break_even_ratio": member.break_even_ratio,
            "are_costs_assumed": line.action in ("replace", "stop_plan") and not line.prices.is_ratio_known,
            "is_provisional": line.is_provisional,
            "is_extrapolated": own.line.is_extrapolated,
            "yearly_amount": member.yearly_amount,
            "yearly_unit": line.yearly_unit,
            "message": f"{own.sentence} {own.evidence}",
        }


def recommendations_json(lines: Sequence[ActionLine], currency: str = "") -> list[dict[str, Any]]:
    """One for each asset, component and action, the most at stake first."""
    entries = [LineReport(line, currency).member_json(member) for line in lines for member in line.members]
    return sorted(entries, key=lambda entry: by_stake(entry["yearly_unit"], entry["yearly_amount"]))


def pool_json(family: str, pool: Pool) -> dict[str, Any]:
    return {
        "name": family or None,
        "component": pool.component or None,
        "assets": pool.assets,
        "failures": pool.failures,
        "lives": pool.lives,
        "repeats": pool.repeats,
        "beta": pool.beta,
        "beta_bounds": pool.beta_bounds,
        "wear_chance": pool.wear_chance,
        "misfits": pool.misfits,
        "suggested": pool.suggested,
    }


def pool_cells(family: str, pool: Pool) -> list[str]:
    """Under the headers of `pool_headers`."""
    shape = _("too few lives")
    chance = formats.BLANK
    if pool.beta and pool.beta_bounds and pool.wear_chance is not None:
        low, high = (formats.fixed(bound, 1) for bound in pool.beta_bounds)
        shape = f"{formats.fixed(pool.beta, 1)} ({low} – {high})"
        chance = formats.percent(min(max(pool.wear_chance, 0.01), 0.99))
    component = pool.component or _("No component named")
    if pool.suggested:
        component = _("%(name)s (provisional)") % {"name": component}
    return [family, component, formats.number(pool.assets), formats.number(pool.failures), shape, chance]


def pool_headers() -> list[str]:
    return [_("Family"), _("Component"), _("Assets"), _("Failures"), "β", _("Chance that it wears")]
