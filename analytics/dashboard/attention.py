"""What needs attention: each in a plain sentence, with its evidence and one action."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from django.db.models import Case, F, Q, When
from django.urls import reverse
from django.utils.translation import gettext as _
from scipy import special

from analytics.dashboard.board import Board
from analytics.dashboard.targets import standings_of
from analytics.decisions.applying import interval_of
from analytics.decisions.review import contradiction_in_words, todays_query
from analytics.indicators.selectors import computed_indicators
from analytics.models import Indicators, PlanBasis
from analytics.stats.fitting import FitOptions
from analytics.stats.weibull import Weibull
from analytics.study.verdicts import SLIGHT_WEAR_BETA
from assets.models import Asset, Criticality, State
from assets.tree import branch_ids
from core import formats
from failures.history.events import hours_between
from failures.selectors import failures_in_branch
from inventory.models import PartsListLine, Stock
from inventory.models.stock import Policy
from inventory.reordering.history import MONTH_DAYS
from workorders.models import Plan
from workorders.scheduling.wording import frequency_of

MOST_OF_A_KIND = 10
FIRST_OF_A_KIND = 2
LIKELY_SHORTAGE = 0.2


@dataclass(frozen=True)
class Concern:
    kind: str
    sentence: str
    evidence: str
    action: str
    url: str
    asset: int | None = None


def concerns_of(board: Board, *, may_plan: bool) -> list[Concern]:
    """As things stand today, whatever the board's period. The worst of each kind come before the rest of any."""
    finder = _Finder(board, may_plan)
    kinds = [
        finder.vital_down,
        finder.contradicted,
        finder.under_target,
        finder.worsening,
        finder.too_long,
        finder.short,
        finder.needless,
    ]
    found = [list(islice(kind(), MOST_OF_A_KIND)) for kind in kinds]
    return [each for kind in found for each in kind[:FIRST_OF_A_KIND]] + [
        each for kind in found for each in kind[FIRST_OF_A_KIND:]
    ]


def _named(name: object) -> str:
    return f"\u2068{name}\u2069"


class _Finder:
    def __init__(self, board: Board, may_plan: bool) -> None:
        self.board = board
        self.fleet = board.fleet
        self.site = board.site
        self.may_plan = may_plan
        self.renewing: dict[tuple[int | None, int | None], list[Plan]] = defaultdict(list)
        plans = Plan.objects.filter(
            Q(renews=True) | Q(component__isnull=False), site=self.site, is_active=True
        )
        for plan in plans.select_related("meter").prefetch_related("members").annotate(basis_id=F("basis")):
            members = plan.members.all()
            for member in members:
                self.renewing[member.asset_id, None].append(plan)
            if not members:
                self.renewing[plan.asset_id, plan.family_id].append(plan)

    def _studies(self, **conditions: object) -> Iterator[Indicators]:
        """Vital assets first, and then those that lose most time."""
        found = computed_indicators().filter(
            self.fleet.holds("asset"), site=self.site, asset__retired_at=None, **conditions
        )
        vital = Case(When(asset__criticality=Criticality.VITAL, then=0), default=1)
        return found.order_by(vital, F("downtime").desc(nulls_last=True), "pk").iterator(100)

    def _plans(self, row: Indicators) -> list[Plan]:
        return self.renewing.get((row.pk, None), []) + self.renewing.get((None, row.asset.family_id), [])

    def _shortest_plan(self, row: Indicators) -> tuple[float, Plan] | None:
        """None too if a study stands behind it, since that plan has its own review."""
        on_meter = row.asset.time_meter_id is not None
        timed = [
            (interval_of(plan, row.pace, on_meter=on_meter), plan) for plan in self._plans(row) if plan.renews
        ]
        shortest = min(
            ((interval, plan) for interval, plan in timed if interval), key=lambda pair: pair[0], default=None
        )
        return None if shortest is None or getattr(shortest[1], "basis_id", None) else shortest

    def _apply(self, row: Indicators, label: str) -> tuple[str, str, int]:
        if not self.may_plan:
            return _("Open its study"), reverse("asset-study", args=[row.pk]), row.pk
        return label, reverse("study-apply", args=[self.site.pk], query={"asset": row.pk}), row.pk

    def vital_down(self) -> Iterator[Concern]:
        for asset in self.fleet.assets.filter(
            criticality=Criticality.VITAL, state=State.DOWN, retired_at=None
        ):
            if failure := failures_in_branch(asset).filter(is_open=True, stopped=True).last():
                yield Concern(
                    "vital_down",
                    _("%(asset)s is vital, and is down.") % {"asset": _named(asset.name)},
                    _("Open for %(age)s.")
                    % {"age": formats.age(hours_between(failure.failed_at, self.site.now()))},
                    _("See the failure"),
                    failure.get_absolute_url(),
                    asset.pk,
                )

    def contradicted(self) -> Iterator[Concern]:
        assets = self.fleet.assets
        inside = (
            Q(plan__asset__in=assets) | Q(plan__family__in=assets.values("family"))
            if self.fleet.query
            else Q()
        )
        bases = PlanBasis.objects.filter(inside, site=self.site, plan__asset__retired_at=None).exclude(
            contradiction={}
        )
        seen = set()
        for basis in bases.select_related("plan__asset", "plan__family", "study").defer(
            "study__study", "study__records"
        ):
            plan = basis.plan
            if basis.study_id not in seen and plan.is_active == (basis.interval is not None):
                seen.add(basis.study_id)
                names = {
                    "plan": _named(plan),
                    "asset": _named(plan.asset.name if plan.asset else plan.family),
                }
                yield Concern(
                    "plan_contradicted",
                    _("%(asset)s: the records no longer bear out the study behind the plan “%(plan)s”.")
                    % names,
                    contradiction_in_words(basis.contradiction),
                    _("Study it again"),
                    reverse("study", args=[self.site.pk], query=todays_query(basis.study)),
                    plan.asset_id,
                )

    def under_target(self) -> Iterator[Concern]:
        today = self.site.now().date()
        for standing in (
            self.board.standings if self.board.days.until >= today else standings_of(self.fleet, today)
        ):
            if standing.is_under:
                values = {
                    "availability": formats.availability(standing.sums.availability),
                    "target": formats.setting_percent(standing.target),
                    "excess": formats.hours(-(standing.allowed or 0)),
                }
                yield Concern(
                    "under_target",
                    _("%(asset)s is under its availability target.") % {"asset": _named(standing.asset.name)},
                    _(
                        "%(availability)s over three rolling years, against %(target)s: %(excess)s of outage too many."
                    )
                    % values,
                    _("See what stops it"),
                    standing.url,
                    standing.asset.pk,
                )

    def worsening(self) -> Iterator[Concern]:
        for row in self._studies(verdict="worsening"):
            rates = {
                "now": formats.quantity(row.mtbf_now, row.unit),
                "mean": formats.quantity(row.mtbf, row.unit),
            }
            yield Concern(
                "worsening",
                _("%(asset)s is getting worse.") % {"asset": _named(row.asset.name)},
                _("It now fails about every %(now)s, against %(mean)s over its whole history.") % rates,
                _("Repair or retire"),
                reverse("asset-study", args=[row.pk], fragment="costs"),
                row.pk,
            )

    def too_long(self) -> Iterator[Concern]:
        for row in self._studies(verdict="wear_out") if self.renewing else ():
            interval, plan = self._shortest_plan(row) or (0, None)
            if plan and interval > (row.interval_high or math.inf):
                values = {
                    "frequency": frequency_of(plan),
                    "kept": formats.percent(
                        float(Weibull(row.beta or 1, row.eta or 1).reliability(interval))
                    ),
                    "interval": formats.quantity(row.interval, row.unit),
                    "target": formats.setting_percent(FitOptions.reliability),
                }
                names = {"plan": _named(plan), "asset": _named(row.asset.name)}
                yield Concern(
                    "plan_too_long",
                    _("%(asset)s: the plan “%(plan)s” is longer than its reliability allows.") % names,
                    _(
                        "%(frequency)s keeps a reliability of %(kept)s. Keeping %(target)s takes every %(interval)s."
                    )
                    % values,
                    *self._apply(row, _("Shorten the plan")),
                )

    def needless(self) -> Iterator[Concern]:
        seen = set()
        for row in (
            self._studies(verdict__in=["early_failures", "random"], beta_high__lt=SLIGHT_WEAR_BETA)
            if self.renewing
            else ()
        ):
            _interval, plan = self._shortest_plan(row) or (0, None)
            if plan is None or plan.pk in seen:
                continue
            seen.add(plan.pk)
            values = {
                "beta": formats.fixed(row.beta or 0, 2),
                "high": formats.fixed(row.beta_high or 0, 2),
                "count": row.stoppages,
            }
            of_family = (
                _("Study the family"),
                reverse("study", args=[self.site.pk], query={"family": plan.family_id or ""}),
                row.pk,
            )
            yield Concern(
                "plan_needless",
                _("%(asset)s: the plan “%(plan)s” replaces what does not wear.")
                % {"plan": _named(plan), "asset": _named(row.asset.name)},
                _(
                    "Over %(count)s stoppages β is %(beta)s, and at most %(high)s: a new one is no safer "
                    "than an old one."
                )
                % values,
                *(of_family if plan.family_id else self._apply(row, _("Pause the plan"))),
            )

    def short(self) -> Iterator[Concern]:
        """A part is critical if it is a safety part, or on the list of a vital asset or of a part of one."""
        lines = PartsListLine.objects.filter(
            self.fleet.holds("asset"), site=self.site, asset__retired_at=None
        )
        vital = list(
            Asset.objects.filter(site=self.site, criticality=Criticality.VITAL).values_list("pk", flat=True)
        )
        critical = Q(policy=Policy.SAFETY) | Q(
            part__in=lines.filter(asset__in=branch_ids(*vital)).values("part")
        )
        inside = Q(part__in=lines.values("part")) if self.fleet.query else Q()
        stocks = Stock.objects.filter(
            critical, inside, site=self.site, part__is_retired=False
        ).select_related("part", "store")
        for risk, stock in sorted(
            ((_shortage_risk(stock), stock) for stock in stocks), key=lambda pair: -pair[0]
        ):
            if risk < LIKELY_SHORTAGE:
                return
            free = stock.on_hand - stock.reserved
            values = {
                "free": stock.units(max(free, 0 * free)),
                "days": round(stock.workings.get("lead", {}).get("days", 0)),
                "risk": formats.percent(min(risk, 0.99)),
                "ordered": stock.units(stock.on_order),
            }
            evidence = _("None is free. On order: %(ordered)s.")
            if free > 0:
                evidence = _(
                    "Free: %(free)s. On order: %(ordered)s. The chance of needing more in the %(days)s days "
                    "of a delivery is %(risk)s."
                )
            sentence = (
                _("The critical part %(part)s is likely to run out.")
                if free > 0
                else _("The critical part %(part)s is out of stock.")
            )
            yield Concern(
                "part_short",
                sentence % {"part": _named(stock.part.name)},
                evidence % values,
                _("See the part"),
                stock.get_absolute_url(),
            )


def _shortage_risk(stock: Stock) -> float:
    """That more is needed than is free, before a delivery could come."""
    free = float(stock.on_hand - stock.reserved)
    workings = stock.workings
    if free <= 0:
        return 1.0 if stock.policy == Policy.SAFETY or workings.get("monthly") or free < 0 else 0.0
    demand = (workings.get("monthly") or 0) * workings.get("lead", {}).get("days", 0) / MONTH_DAYS
    return float(special.pdtrc(math.floor(free), demand))
