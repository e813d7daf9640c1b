"""What applying a recommendation makes: plans, a round or improvement orders, through their own services."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from analytics.models import Decision, Recommendation
from analytics.report.recommendations import LineReport, by_schedule
from analytics.study.lines import Schedule
from assets.models import Asset
from core import formats
from core.access.scope import Actor
from core.records import Conflict
from core.text import shorten
from inventory.models import PartsListLine
from workorders.models import Plan, WorkOrder
from workorders.models.instructions import Operation
from workorders.models.orders import Kind
from workorders.models.plans import Trigger
from workorders.scheduling.plan_state import assets_under
from workorders.services.orders import create_order
from workorders.services.plan_steps import add_plan_step
from workorders.services.plans import create_plan, update_plan

MOST_ORDERS = 50
MOST_NAMED_PARTS = 5


def _counter_of(asset: Asset) -> str:
    return asset.time_meter.name if asset.time_meter else ""


class Application:
    def __init__(self, actor: Actor, recommendation: Recommendation, report: LineReport) -> None:
        self.actor = actor
        self.site = recommendation.site
        self.family = recommendation.study.family
        self.component = recommendation.component
        self.key = recommendation.key
        self.report = report
        self.line = report.line
        in_service = recommendation.assets.filter(retired_at=None).select_related("site", "time_meter")
        self.assets = in_service.in_bulk()
        if not self.assets:
            raise Conflict(_("Its assets have been retired since."))

    def _scope(self, assets: list[Asset]) -> dict[str, Any]:
        """A whole family gets a plan that also serves those that join it later."""
        if self.family is None or len(assets) == 1:
            return {"asset": assets[0], "family": None, "only_assets": []}
        size = Asset.objects.filter(family=self.family, retired_at=None).count()
        return {"asset": None, "family": self.family, "only_assets": [] if len(assets) == size else assets}

    def _groups(self) -> Iterator[tuple[Schedule, list[Asset]]]:
        for schedule, members in by_schedule(self.line).items():
            # A plan finds each asset's counter by one name.
            by_counter = defaultdict(list)
            for asset in filter(None, (self.assets.get(member.asset) for member in members)):
                by_counter[_counter_of(asset) if schedule.unit == "count" else ""].append(asset)
            yield from ((schedule, assets) for assets in by_counter.values())

    def _timing(self, schedule: Schedule, assets: list[Asset]) -> dict[str, Any]:
        if schedule.unit == "count":
            counter = _counter_of(assets[0])
            return {"trigger": Trigger.METER, "meter_name": counter, "meter_every": Decimal(schedule.every)}
        today = self.site.now().date()
        return {
            "trigger": Trigger.CALENDAR,
            "every": schedule.every,
            "unit": schedule.unit,
            "first_due": today,
        }

    def _release_former_plans(self) -> tuple[list[Plan], list[Plan]]:
        """Gives those that keep their other assets, and those that have none left."""
        ids = {plan for member in self.line.members for plan in member.plans}
        narrowed = []
        emptied = []
        for plan in Plan.objects.filter(pk__in=ids, is_active=True):
            if others := list(assets_under(plan).exclude(pk__in=list(self.assets))):
                narrowed.append(update_plan(self.actor, plan, only_assets=others))
            else:
                emptied.append(plan)
        return narrowed, emptied

    def _paused_earlier(self) -> list[Plan]:
        """Made by this same recommendation. They are taken up again, so that resuming one cannot double the work."""
        decisions = Decision.objects.filter(site=self.site, key=self.key, choice=Decision.Choice.APPLIED)
        return list(Plan.objects.filter(pk__in=decisions.values("plans"), is_active=False).order_by("pk"))

    def _step(self, assets: list[Asset]) -> str:
        if self.component is None:
            return _("Renew all that wears")
        text = _("Replace: %(component)s") % {"component": self.component}
        lines = PartsListLine.objects.filter(asset__in=assets, part__component=self.component)
        uses = lines.order_by("part__code").values_list("part__code", "part__name").annotate(Max("quantity"))
        parts = [
            f"{formats.exact(Decimal(quantity))} × {code} {name}"
            for code, name, quantity in uses[:MOST_NAMED_PARTS]
        ]
        return shorten(f"{text} ({', '.join(parts)})" if parts else text, 500)

    def _new_replacement_plan(self, values: dict[str, Any], assets: list[Asset], needs_stop: bool) -> Plan:
        title = _("Preventive replacement")
        plan = create_plan(
            self.actor,
            self.site,
            # The component comes first, since a calendar shows only the start of a title.
            title=shorten(f"{self.component} · {title}" if self.component else title, 300),
            renews=self.component is None,
            component=self.component,
            needs_stop=needs_stop,
            **values,
        )
        add_plan_step(self.actor, plan, text=self._step(assets))
        return plan

    def replacement_plans(self, *, needs_stop: bool) -> list[Plan]:
        """A former plan is changed where it can be, so that it keeps its checklist and its people."""
        _narrowed, former = self._release_former_plans()
        former += self._paused_earlier()
        plans = []
        for schedule, assets in self._groups():
            values = self._scope(assets) | self._timing(schedule, assets)
            values |= {"from_renewal": True, "as_round": False, "is_active": True}
            if former:
                plans.append(update_plan(self.actor, former.pop(0), **values))
            else:
                plans.append(self._new_replacement_plan(values, assets, needs_stop))
        for plan in former:
            update_plan(self.actor, plan, is_active=False)
        return plans

    def paused_plans(self) -> list[Plan]:
        narrowed, emptied = self._release_former_plans()
        return narrowed + [update_plan(self.actor, plan, is_active=False) for plan in emptied]

    def rounds(self) -> list[Plan]:
        former = self._paused_earlier()
        plans = []
        for schedule, assets in self._groups():
            values = self._scope(assets) | self._timing(schedule, assets)
            values["as_round"] = values["family"] is not None
            if former:
                plans.append(update_plan(self.actor, former.pop(0), is_active=True, **values))
                continue
            plan = create_plan(
                self.actor,
                self.site,
                title=_("Inspection round"),
                operation=Operation.VISIT,
                **values,
            )
            add_plan_step(self.actor, plan, text=_("Check that it works, and report any failure"))
            plans.append(plan)
        return plans

    def improvement_orders(self) -> list[WorkOrder]:
        """A component that fails early has one cause across the family, so the worst asset gets the order."""
        members = [member for member in self.line.members if member.asset in self.assets]
        orders = []
        for member in members[: MOST_ORDERS if self.line.reason == "frequent" else 1]:
            report = self.report.for_member(member) if self.line.reason == "frequent" else self.report
            title = shorten(report.sentence.rstrip("."), 300)
            asset = self.assets[member.asset]
            orders.append(
                create_order(self.actor, asset, kind=Kind.IMPROVEMENT, title=title, procedure=report.evidence)
            )
        return orders
