"""Turning a study's advice into a preventive plan."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analytics.decisions.freezing import freeze
from analytics.models import PlanBasis
from analytics.populations.forms import StudyForm
from analytics.study.verdicts import rules_out_wear
from assets.models import Asset, Family
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Conflict, check_years, refuse
from core.text import shorten
from workorders.models import Plan
from workorders.models.plans import Trigger
from workorders.services.generation import check_plan
from workorders.services.occurrences import hold_planning
from workorders.services.plans import create_plan, update_plan

APPLIED = Action("plan.advice_applied", _("Advice applied"))
MOST_PLANS = 200
LONGEST_DAYS = 9999


def interval_of(plan: Plan, pace: float | None, *, on_meter: bool) -> float | None:
    """On its asset's time base."""
    intervals = [24 * plan.interval.days * pace] if plan.every and pace else []
    return min(intervals + ([float(plan.meter_every)] if on_meter and plan.meter_every else []), default=None)


@dataclass(eq=False)
class Proposal:
    """What applying a study would do."""

    form: StudyForm

    def __post_init__(self) -> None:
        self.population = self.form.population
        self.site = self.form.site
        self.study = self.population.study
        self.on_meter = self.study.time_base == "meter"

    @cached_property
    def assets(self) -> list[Asset]:
        return [asset for asset in self.population.histories if not asset.retired_at]

    @cached_property
    def targets(self) -> list[Asset | Family]:
        """A whole family gets one plan, which also serves those that join it later."""
        fleet = self.population.fleet
        is_whole = (
            fleet.family and not fleet.asset and all(asset.pk in fleet.members for asset in self.assets)
        )
        return [fleet.family] if fleet.family and is_whole else list(self.assets)

    @cached_property
    def existing(self) -> dict[Asset | Family, Plan]:
        """Of each target, its most frequent plan that renews what was studied."""
        component = self.population.component
        plans = Plan.objects.filter(
            Q(component=component) if component else Q(renews=True),
            site=self.site,
            is_active=True,
            members=None,
        )
        plans = plans.exclude(trigger__in=[Trigger.CONDITION, Trigger.PREDICTIVE]).select_related(
            "asset", "family", "meter"
        )
        by_interval = sorted(
            plans, key=lambda plan: -(interval_of(plan, self.study.pace, on_meter=self.on_meter) or math.inf)
        )
        return {owner: plan for plan in by_interval if (owner := plan.asset or plan.family) in self.targets}

    @property
    def alongside(self) -> list[Plan]:
        """The other plans that renew these assets or a component of theirs, and may do the same work."""
        own = Q(asset__in=self.assets[:MOST_PLANS]) | Q(
            family__in={a.family_id for a in self.assets if a.family_id}
        )
        plans = Plan.objects.filter(own, Q(renews=True) | Q(component__isnull=False), is_active=True)
        return list(
            plans.exclude(pk__in=[plan.pk for plan in self.existing.values()]).select_related(
                "asset", "family"
            )[:20]
        )

    @property
    def has_assembly(self) -> bool:
        """The whole of an asset would be renewed for failures that are spread over its sub-assets."""
        histories = () if self.population.component else self.population.histories.values()
        return any(len({event.asset for event in history.failures}) > 1 for history in histories)

    def is_in_force(self, count: int) -> bool:
        return bool(self.existing and not self.unplanned) and all(
            hasattr(plan, "basis") and not plan.basis.contradiction
            and count == (plan.meter_every if self.on_meter else plan.every and plan.interval.days)
            for plan in self.existing.values()
        )  # fmt: skip

    @property
    def unplanned(self) -> list[Asset | Family]:
        return [target for target in self.targets if target not in self.existing]

    @property
    def is_pause(self) -> bool:
        fit = self.study.fit
        return bool(fit and rules_out_wear(self.study.verdict, fit.highest_beta) and self.existing)

    @cached_property
    def choices(self) -> dict[str, int]:
        """By aim, the plan's interval: in days, or on the counter. It is rounded down, which is the safe side."""
        optimum = self.study.optimum
        step = 1 if self.on_meter else 24 * (self.study.pace or 0)
        ages = {"reliability": self.study.interval, "cost": optimum and optimum.age}
        counts = {aim: math.floor(age / step) for aim, age in ages.items() if age and step and self.assets}
        return {
            aim: count if self.on_meter else min(count, LONGEST_DAYS)
            for aim, count in counts.items()
            if count >= 1
        }

    @property
    def is_possible(self) -> bool:
        if self.population.is_provisional:
            return False
        return self.is_pause or not all(map(self.is_in_force, self.choices.values()))

    @property
    def refusal(self) -> str:
        if self.population.is_provisional:
            return str(_("Some of these failures are only suggested. Confirm them first."))
        if self.choices:
            return str(_("This advice is already applied."))
        return str(_("This study gives no interval of a day or more, and no plan to pause."))

    @property
    def usual_title(self) -> str:
        subject = self.population.component or self.population.cause or self.population.mode
        return shorten(f"{_('Preventive replacement')}{f' · {subject}' if subject else ''}", 300)

    def _left(self, target: Asset | Family, interval: float) -> float:
        """Until the oldest reaches the interval. One that is down, or of unknown age, is due at once."""
        ages = {running.name: running.age for running in self.study.running}
        assets = [target] if isinstance(target, Asset) else self.assets
        known = [ages.get(self.population.histories[asset].name) for asset in assets]
        return min(0 if age is None else max(interval - age, 0) for age in known)

    def first_due(self, target: Asset | Family, days: int) -> date:
        daily = 24 * (self.study.pace or 1)
        today = self.site.now().date()
        end = self.study.periods[-1].end.date() if self.study.periods else today
        return max(end + timedelta(days=math.floor(self._left(target, days * daily) / daily)), today)

    def schedule(
        self, target: Asset | Family, count: int, first_due: date | None, former: Plan | None
    ) -> dict[str, Any]:
        is_either = former is not None and former.trigger == Trigger.EITHER
        if not self.on_meter:
            dates = {"every": count, "unit": "day", "first_due": first_due or self.first_due(target, count)}
            return dates | {"trigger": Trigger.EITHER if is_either else Trigger.CALENDAR}
        meter = self.population.meter_of(target if isinstance(target, Asset) else self.assets[0])
        values: dict[str, Any] = {
            "meter_name": meter and meter.name,
            "meter_every": Decimal(count),
            "as_round": False,
        }
        if isinstance(target, Asset) and meter and meter.last_reading:
            values["first_total"] = (meter.last_reading.total or 0) + math.floor(self._left(target, count))
        return values | {"trigger": Trigger.EITHER if is_either else Trigger.METER}


@transaction.atomic
def apply_advice(
    actor: Actor,
    proposal: Proposal,
    aim: str = "reliability",
    title: str = "",
    first_due: date | None = None,
    add: bool = False,
    needs_stop: bool = False,
) -> list[Plan]:
    """With `add`, the plans that exist are left as they are. `needs_stop` is for new plans only."""
    site = proposal.site
    require(actor, Right.PLAN_WORK, site.pk)
    check_years(first_due=first_due)
    if first_due and first_due < site.now().date():
        raise refuse("first_due", _("This is in the past."))
    # Held before the plans are looked at again, so that a double click makes one.
    hold_planning(site.pk)
    vars(proposal).pop("existing", None)
    if not proposal.is_possible:
        raise Conflict(proposal.refusal)
    if not proposal.is_pause and aim not in proposal.choices:
        raise refuse("aim", _("This study gives no such interval."))
    if len(proposal.targets) > MOST_PLANS:
        raise Conflict(_("That would make too many plans. Study a family, which gets a single one."))
    frozen = freeze(actor, proposal.form, proposal.population)
    interval = None
    if proposal.is_pause:
        plans = [update_plan(actor, plan, is_active=False) for plan in proposal.existing.values()]
    else:
        plans = [
            _planned(actor, proposal, target, proposal.choices[aim], title, first_due, add, needs_stop)
            for target in proposal.targets
        ]
        interval = interval_of(plans[0], proposal.study.pace, on_meter=proposal.on_meter)
    basis = {"study": frozen, "interval": interval, "applied_by": actor, "applied_at": timezone.now()}
    for plan in plans:
        PlanBasis.objects.update_or_create(
            plan=plan, defaults={"site": site, "contradiction": {}, "checked_on": None, **basis}
        )
        record(actor, APPLIED, plan, {"Study": (None, frozen.reference)})
        check_plan(plan)
    return plans


def _planned(
    actor: Actor,
    proposal: Proposal,
    target: Asset | Family,
    count: int,
    title: str,
    first_due: date | None,
    add: bool,
    needs_stop: bool,
) -> Plan:
    former = None if add else proposal.existing.get(target)
    component = proposal.population.component
    values = proposal.schedule(target, count, first_due, former)
    if former:
        return update_plan(actor, former, title=title or former.title, **values)
    values["asset" if isinstance(target, Asset) else "family"] = target
    title = title or proposal.usual_title
    return create_plan(
        actor,
        proposal.site,
        title=title,
        from_completion=True,
        needs_stop=needs_stop,
        renews=not component,
        component=component,
        **values,
    )
