"""Applying a recommendation, putting it off or dismissing it, and stating the costs that it rests on."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from analytics.indicators.selection import Fleet
from analytics.indicators.storage import encoded
from analytics.models import Decision, PooledStudy, Recommendation, StatedCosts
from analytics.models.recommendations import RecommendedAction
from analytics.recommendations.applying import Application
from analytics.recommendations.selectors import MAKE_PLANS, Shown, open_recommendations
from assets.history import history_changed
from assets.models import Asset, ComponentType
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.imports.models import Import
from core.records import Conflict, assign, check_same_site, check_years, refuse
from core.text import shorten, tidy
from workorders.models import Plan
from workorders.services.generation import check_plan
from workorders.services.occurrences import hold_planning

APPLIED = Action("recommendation.applied", _("Recommendation applied"))
PUT_OFF = Action("recommendation.put_off", _("Recommendation put off"))
DISMISSED = Action("recommendation.dismissed", _("Recommendation dismissed"))
REOPENED = Action("recommendation.reopened", _("Recommendation brought back"))
COSTS_STATED = Action("recommendation.costs_stated", _("Costs stated"))


def _open(actor: Actor, recommendation: Recommendation) -> Shown:
    require(actor, Right.PLAN_WORK, recommendation.site_id)
    # Held before it is looked at again, so that a double click decides once.
    hold_planning(recommendation.site_id)
    current = open_recommendations(Fleet(recommendation.site)).filter(pk=recommendation.pk).first()
    if current is None:
        raise Conflict(_("This recommendation has already been decided, or no longer holds."))
    return Shown(current)


def _applied(site_id: int) -> QuerySet[Decision]:
    return Decision.objects.filter(site=site_id, choice=Decision.Choice.APPLIED)


def _decide(
    actor: Actor, shown: Shown, choice: str, *, reason: str = "", until: date | None = None
) -> Decision:
    recommendation = shown.record
    decision = Decision(
        site=recommendation.site,
        key=recommendation.key,
        action=recommendation.action,
        title=shorten(shown.report.sentence, 300),
        choice=choice,
        reason=tidy(reason),
        until=until,
        author=actor,
        component=recommendation.component,
        details=encoded(shown.report.line),
    )
    decision.clean_fields()
    decision.save()
    decision.assets.set(recommendation.assets.all())
    return decision


@transaction.atomic
def apply_recommendation(
    actor: Actor, recommendation: Recommendation, *, needs_stop: bool = False
) -> Decision:
    """`needs_stop` is for new replacement plans only."""
    shown = _open(actor, recommendation)
    if shown.report.line.is_provisional:
        raise Conflict(_("This recommendation is provisional. Confirm its failures' component first."))
    if not shown.can_be_applied:
        raise Conflict(_("This recommendation makes no plan or work order. Act on it, then dismiss it."))
    application = Application(actor, shown.record, shown.report)
    if shown.record.action in MAKE_PLANS:
        _applied(recommendation.site_id).filter(key=recommendation.key).update(is_superseded=True)
    decision = _decide(actor, shown, Decision.Choice.APPLIED)
    match shown.record.action:
        case RecommendedAction.REPLACE:
            decision.plans.set(application.replacement_plans(needs_stop=needs_stop))
        case RecommendedAction.STOP_PLAN:
            decision.plans.set(application.paused_plans())
        case RecommendedAction.INSPECT:
            decision.plans.set(application.rounds())
        case _:
            decision.orders.set(application.improvement_orders())
    for plan in decision.plans.all():
        check_plan(plan)
    record(actor, APPLIED, decision)
    return decision


@transaction.atomic
def put_off(actor: Actor, recommendation: Recommendation, *, until: date, reason: str = "") -> Decision:
    shown = _open(actor, recommendation)
    check_years(until=until)
    if until <= recommendation.site.now().date():
        raise refuse("until", _("Choose a day to come."))
    decision = _decide(actor, shown, Decision.Choice.PUT_OFF, reason=reason, until=until)
    record(actor, PUT_OFF, decision, {"until": (None, until), "reason": (None, decision.reason)})
    return decision


@transaction.atomic
def dismiss(actor: Actor, recommendation: Recommendation, *, reason: str) -> Decision:
    shown = _open(actor, recommendation)
    if not tidy(reason):
        raise refuse("reason", _("Say why, so that the next person need not ask."))
    decision = _decide(actor, shown, Decision.Choice.DISMISSED, reason=reason)
    record(actor, DISMISSED, decision, {"reason": (None, decision.reason)})
    return decision


@transaction.atomic
def reopen(actor: Actor, decision: Decision) -> None:
    require(actor, Right.PLAN_WORK, decision.site_id)
    if decision.choice == Decision.Choice.APPLIED:
        raise Conflict(_("It was applied. To go back, pause its plan or cancel its work order."))
    record(actor, REOPENED, decision)
    decision.delete()


def stated_costs(study: PooledStudy, component: ComponentType | None) -> StatedCosts:
    """The stored ones, or new ones."""
    subject = {"site": study.site, "family": study.family, "asset": study.asset, "component": component}
    return StatedCosts.objects.filter(**subject).first() or StatedCosts(**subject)


@transaction.atomic
def state_costs(
    actor: Actor,
    study: PooledStudy,
    component: ComponentType | None,
    *,
    preventive: Decimal | None,
    failure: Decimal | None,
) -> StatedCosts:
    """One that is left empty is taken from the records again."""
    require(actor, Right.PLAN_WORK, study.site_id)
    hold_planning(study.site_id)
    costs = stated_costs(study, component)
    check_same_site(costs, "component")
    amounts = {"preventive": preventive, "failure": failure}
    for name, amount in amounts.items():
        if amount is not None and amount <= 0:
            raise refuse(name, _("Give an amount above zero, or leave it empty."))
    if changes := assign(costs, amounts):
        costs.clean_fields()
        costs.save()
        record(actor, COSTS_STATED, costs, changes)
        concerned = Q(assets=study.asset) if study.asset else Q(assets__family=study.family)
        weighing = [RecommendedAction.REPLACE, RecommendedAction.STOP_PLAN]
        _applied(study.site_id).filter(concerned, component=component, action__in=weighing).update(
            is_superseded=True
        )
        # Any one member's version makes the family's study out of date, even for a worker that is computing it.
        member = study.asset or Asset.objects.filter(family=study.family).first()
        history_changed([member.pk] if member else [])
    return costs


def plans_recommended_from(source: Import) -> Iterator[str]:
    """A caution for each plan that was made from a recommendation about this import's failures."""
    decisions = _applied(source.site_id).filter(assets__in=source.failures.values("asset"))
    for plan in Plan.objects.filter(pk__in=decisions.values("plans"), is_active=True):
        message = _(
            "The plan “%(plan)s” was recommended from these failures. It will stay, and an asset whose last renewal "
            "is then unknown will be due at once. Pause it first if you do not want that."
        )
        yield str(message) % {"plan": plan}
