"""Before and after each improvement order."""

from dataclasses import asdict, dataclass
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.indicators.arrays import DTYPES, unpacked
from analytics.indicators.totals import Totals, totals_of
from analytics.models import Indicators
from analytics.report.blocks import Figure
from analytics.report.differences import ratio_figures
from analytics.report.figures import stoppages_counted
from analytics.stats.comparison import RateRatio, rate_ratio
from assets.models import Asset
from core import formats
from failures.history.events import clock_hours
from workorders.models import WorkOrder
from workorders.models.orders import FINISHED, Kind
from workorders.selectors import in_branch

MOST_SHOWN = 5


@dataclass(frozen=True)
class Improvement:
    """Each side runs as far as the asset's other improvements."""

    order: WorkOrder
    before: Totals
    after: Totals

    @property
    def ratio(self) -> RateRatio | None:
        before = self.before
        after = self.after
        if not (before.uptime and after.uptime):
            return None
        return rate_ratio(before.counted or 0, before.uptime, after.counted or 0, after.uptime)

    @property
    def outcome(self) -> str:
        if not self.before.uptime or not (self.before.counted or self.after.counted):
            return "no_baseline"
        return self.ratio.outcome if self.ratio else "too_early"

    @property
    def headline(self) -> str:
        return {
            "no_baseline": _("No stoppage is recorded before it, so there is nothing to compare with."),
            "too_early": _("It is too early to tell."),
            "lower": _("It has failed less often since."),
            "higher": _("It has failed more often since."),
            "no_difference": _("No difference is shown so far."),
        }[self.outcome]

    @property
    def detail(self) -> str:
        if self.outcome == "too_early" and self.before.uptime and self.before.counted:
            needed = rate_ratio(self.before.counted, self.before.uptime, 0, 1).exposure_needed
            return _("Even with no failure, showing a gain takes %(needed)s of uptime.") % {
                "needed": formats.age(needed or 0)
            }
        if self.outcome == "lower":
            return _(
                "If the work was decided because of a bad spell, part of this gain may be a return to normal."
            )
        return ""

    @property
    def figures(self) -> list[Figure]:
        def side(label: str, sums: Totals) -> Figure:
            if not sums.uptime:
                return Figure(label, formats.unknown(), _("No running time is recorded"), known=False)
            note = _("In %(uptime)s of uptime") % {"uptime": formats.hours(sums.uptime)}
            mtbf = f" · {_('MTBF')} {formats.hours(sums.mtbf)}" if sums.mtbf else ""
            return Figure(label, stoppages_counted(sums.counted or 0), note + mtbf)

        ratio = (
            ratio_figures(self.ratio, _("Rate after over rate before"))
            if self.ratio and self.outcome != "too_early"
            else []
        )
        return [side(_("Before"), self.before), side(_("After"), self.after), *ratio]

    def as_json(self) -> dict[str, Any]:
        sides = {
            name: {"stoppages": s.counted, "counted_stoppages": s.counted, "uptime": s.uptime, "mtbf": s.mtbf}
            for name, s in (("before", self.before), ("after", self.after))
        }
        ratio = (
            asdict(self.ratio)
            if self.ratio
            else dict.fromkeys(["ratio", "bounds", "p_value", "exposure_needed"])
        )
        return {"order": self.order.pk, "at": self.order.ended_at, **sides, **ratio, "outcome": self.outcome}


def improvements_of(asset: Asset, indicators: Indicators | None) -> list[Improvement]:
    """The latest first."""
    if indicators is None or indicators.is_group:
        return []
    finished = WorkOrder.objects.filter(in_branch(asset.pk), kind=Kind.IMPROVEMENT, status__in=FINISHED)
    orders = list(finished.order_by("-ended_at")[: MOST_SHOWN + 1])
    runs, stops, faults = (unpacked(name, [getattr(indicators, name)]) for name in DTYPES)
    marks = [clock_hours(timezone.now()) + 1e-5, *(clock_hours(order.ended_at) for order in orders), -1e9]
    return [
        Improvement(
            order, totals_of(runs, stops, faults, earlier, at), totals_of(runs, stops, faults, at, later)
        )
        for order, later, at, earlier in zip(orders[:MOST_SHOWN], marks, marks[1:], marks[2:], strict=False)
    ]
