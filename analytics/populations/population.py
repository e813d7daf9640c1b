"""Which lives a study pools, and the study of them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.indicators.causes import with_named_causes
from analytics.indicators.costs import usual_costs
from analytics.indicators.loading import HOURS_A_WEEK, Node, history_between, labels_of, load_nodes
from analytics.indicators.selection import DateRange, Fleet
from analytics.stats.fitting import FitOptions
from analytics.study.engine import Member, study_pool
from analytics.study.families import FEW_GUESSES
from analytics.study.narrowing import of_cause, of_component
from analytics.study.outlook import USUAL_DAYS
from analytics.study.results import Study
from assets.models import Asset, ComponentType, Effect, Item, Meter, Reading, TimeBase
from assets.tree import lineage_ids
from core.text import name_key
from failures.coding.fields import CAUSE, COMPONENT, MODE
from failures.history.events import History
from failures.models import Cause, Failure, Mode
from inventory.models import PartsListLine
from workorders.selectors import component_replacements


@dataclass(eq=False)
class Population:
    fleet: Fleet
    component: ComponentType | None = None
    cause: str = ""
    mode: Mode | None = None
    span: DateRange = field(default_factory=DateRange)
    # Empty, it is each asset's own.
    time_base: str = ""
    options: FitOptions = field(default_factory=FitOptions)
    # Those that were given, by their names in `Costs`.
    costs: dict[str, float] = field(default_factory=dict)
    days: int = USUAL_DAYS
    # What had to be assumed or left aside, once it is studied.
    notices: list[str] = field(default_factory=list, init=False)
    meters: dict[Asset, Meter] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        parts = (self.fleet.query and self.fleet.name, self.component, self.cause, self.mode)
        return " · ".join(str(part) for part in parts if part)

    @cached_property
    def nodes(self) -> list[Node]:
        fleet = self.fleet
        now = timezone.now()
        if self.component:
            return load_nodes(self._holders(), now)
        if fleet.family:
            return [node for node in load_nodes(fleet.members, now) if not node.is_group]
        if fleet.asset and not (alone := load_nodes([fleet.asset.pk], now))[0].is_group:
            return alone
        nodes = load_nodes(list(fleet.assets.values_list("pk", flat=True)), now)
        inside = {node.asset.pk for node in nodes}
        return [
            n
            for n in nodes
            if not n.is_group and (n.asset.parent_id not in inside or n.asset.effect == Effect.NONE)
        ]

    def _holders(self) -> list[int]:
        """Those that never lost the component count too, or its lives would look shorter than they are."""
        fleet = self.fleet
        holds = (
            Q(pk__in=Failure.objects.standing().filter(component=self.component).values("asset"))
            | Q(pk__in=Item.objects.filter(component=self.component).exclude(asset=None).values("asset"))
            | Q(pk__in=PartsListLine.objects.filter(part__component=self.component).values("asset"))
        )
        holders = list(fleet.assets.filter(holds).values_list("pk", flat=True))
        if not fleet.family:
            if not (fleet.asset and holders in ([], [fleet.asset.pk])):
                self.notices.append(
                    _(
                        "An asset that never lost this component counts only if its parts list or a fitted "
                        "item names it. "
                        "Choose a family to count all of its assets."
                    )
                )
            return holders or ([fleet.asset.pk] if fleet.asset else [])
        above = set(Asset.objects.filter(pk__in=lineage_ids(*holders)).values_list("pk", flat=True))
        return holders + [pk for pk in fleet.members if pk not in above]

    @cached_property
    def _of_component(self) -> Q:
        return Q(component=self.component) if self.component else Q()

    @cached_property
    def _of_cause(self) -> Q:
        found = Q(mode=self.mode) if self.mode else Q()
        if not self.cause:
            return found
        site = self.fleet.site
        key = name_key(self.cause)
        typed = Failure.objects.filter(site=site).order_by().values_list("cause", flat=True).distinct()
        listed = [cause for cause in Cause.objects.filter(site=site) if key in map(name_key, cause.spellings)]
        in_words = Q(cause__in=[text for text in typed if name_key(text) == key], cause_type=None)
        return found & (in_words | Q(cause_type__in=listed))

    @property
    def is_cause_known(self) -> bool:
        return Failure.objects.filter(self._of_cause, site=self.fleet.site).exists()

    def _failure_ids(self, condition: Q) -> set[int]:
        failures = Failure.objects.filter(self.fleet.holds("asset"), condition, site=self.fleet.site)
        return set(failures.order_by().values_list("pk", flat=True))

    @cached_property
    def histories(self) -> dict[Asset, History]:
        """Of the assets that have something to say on the chosen time base and period."""
        labels = labels_of([node.asset for node in self.nodes])
        moments = self.span.moments(self.fleet.site)
        histories = {node.asset: replace(node.history, name=labels[node.asset.pk]) for node in self.nodes}
        if self.component:
            concerned = self._failure_ids(self._of_component)
            replaced = component_replacements(self.component.pk)
            for node in self.nodes:
                failures = [event for event in node.own if event.source in concerned]
                renewals = [at.astimezone(self.fleet.site.zone) for at in replaced.get(node.asset.pk, [])]
                histories[node.asset] = of_component(histories[node.asset], failures, renewals)
        if self.span:
            histories = {asset: history_between(history, *moments) for asset, history in histories.items()}
        return self._on_one_time_base({a: h for a, h in histories.items() if h.periods or h.failures})

    def _on_one_time_base(self, histories: dict[Asset, History]) -> dict[Asset, History]:
        def on_calendar(history: History) -> History:
            doubts = [doubt for doubt in history.doubts if doubt.code != "outside_readings"]
            return replace(history, unit="h", duty=None, readings=None, doubts=doubts)

        rebased = histories
        if self.time_base == TimeBase.WEEKLY:
            rebased = {
                asset: replace(on_calendar(history), duty=float(asset.weekly_hours) / HOURS_A_WEEK)
                for asset, history in histories.items()
                if asset.weekly_hours
            }
        elif self.time_base == TimeBase.METER:
            rebased = {
                asset: replace(histories[asset], unit=meter.unit, duty=None, readings=readings)
                for asset, (meter, readings) in self._counters(list(histories)).items()
            }
        bases = {(name_key(h.unit), h.readings is None, h.duty is None) for h in rebased.values()}
        if self.time_base == TimeBase.CALENDAR or len(bases) != 1:
            if histories and self.time_base != TimeBase.CALENDAR:
                self.notices.append(
                    _("These assets do not share that time base, so lives are in calendar hours.")
                )
            return {asset: on_calendar(history) for asset, history in histories.items()}
        if lacking := len(histories) - len(rebased):
            self.notices.append(
                _("Assets left aside for want of that time base: %(count)s.") % {"count": lacking}
            )
        return rebased

    def _counters(self, assets: list[Asset]) -> dict[Asset, tuple[Meter, list[tuple[datetime, float]]]]:
        meters = Meter.objects.filter(
            self.fleet.holds("asset"), site=self.fleet.site, kind=Meter.Kind.COUNTER
        )
        firsts = {meter.asset_id: meter for meter in meters.reverse()}
        readings = defaultdict(list)
        for pk, at, total in Reading.objects.filter(meter__in=meters, voided_at=None).values_list(
            "meter", "at", "total"
        ):
            readings[pk].append((at.astimezone(self.fleet.site.zone), float(total or 0)))
        self.meters = {
            asset: meter for asset in assets if (meter := asset.time_meter or firsts.get(asset.pk))
        }
        return {asset: (meter, readings[meter.pk]) for asset, meter in self.meters.items()}

    def meter_of(self, asset: Asset) -> Meter | None:
        """The counter that its lives were measured on."""
        return self.meters.get(asset) or asset.time_meter

    @cached_property
    def members(self) -> list[Member]:
        histories = list(self.histories.values()) or [
            History(name="", failures=[], timeline=[], periods=[], doubts=[])
        ]
        if not self._of_cause:
            return list(map(Member.of, histories))
        sources = self._failure_ids(self._of_cause)
        return [of_cause(history, sources) for history in histories]

    @cached_property
    def unconfirmed(self) -> int:
        """The failures that are suggested to be of its component, cause or mode. The study leaves them out."""
        site = self.fleet.site
        values = {
            COMPONENT: COMPONENT.value_of(self.component.pk) if self.component else "",
            CAUSE: self.cause and (CAUSE.entry_values(site).get(name_key(self.cause)) or f"={self.cause}"),
            MODE: MODE.value_of(self.mode.pk) if self.mode else "",
        }
        suggested = [
            field.is_suggested & field.has_value(value, "suggestion__")
            for field, value in values.items()
            if value
        ]
        if not suggested:
            return 0
        failures = Failure.objects.standing().filter(self.fleet.holds("asset"), site=site)
        return failures.filter(Q(*suggested, _connector=Q.OR)).count()

    @property
    def is_provisional(self) -> bool:
        return self.unconfirmed > FEW_GUESSES * (self.study.total.failures or 0)

    @cached_property
    def study(self) -> Study:
        if self.unconfirmed:
            message = _(
                "Failures left out because their value is only suggested: %(count)s. Confirm them first."
            )
            self.notices.append(message % {"count": self.unconfirmed})
        study = with_named_causes(study_pool(self.name, self.members, self.options))
        study = replace(study, is_partial=bool(self._of_component or self._of_cause))
        usual = usual_costs(study, list(self.histories), self._of_component & self._of_cause, self.component)
        origins = {"renewals": 0} if "preventive" in self.costs else {}
        origins |= {"repair": None, "lost": None, "is_partial": False} if "failure" in self.costs else {}  # type: ignore[dict-item]
        return replace(study, costs=replace(usual, **origins, **self.costs))  # type: ignore[arg-type]

    @property
    def is_simulated(self) -> bool:
        return any(node.is_simulated for node in self.nodes)
