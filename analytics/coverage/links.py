"""Saying which task prevents what. Each entry goes in the plan's own story."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from analytics.coverage.topics import Topic
from analytics.models import PlanLink
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import locked
from core.text import tidy
from workorders.models import Plan
from workorders.services.plans import create_plan

LINKED = Action("plan.linked", _("Linked to what it prevents"))
UNLINKED = Action("plan.unlinked", _("Unlinked from what it prevented"))


def listed_links() -> QuerySet[PlanLink]:
    return PlanLink.objects.select_related("plan", "component", "cause_type")


def _audit_field(topic: Topic) -> str:
    return "Component" if topic.component else "Cause"


@transaction.atomic
def link_plan(actor: Actor, plan: Plan, topic: Topic) -> PlanLink:
    """Linking the same thing again gives the first link back."""
    require(actor, Right.PLAN_WORK, plan.site_id)
    topic.check(plan.site)
    locked(plan)
    for earlier in listed_links().filter(plan=plan):
        if Topic.of(earlier).keys & topic.keys:
            return earlier
    link = PlanLink(
        site=plan.site,
        plan=plan,
        component=topic.component,
        cause_type=topic.cause_type,
        cause=tidy(topic.cause),
    )
    link.clean_fields()
    link.save()
    record(actor, LINKED, plan, {_audit_field(topic): (None, Topic.of(link).label)})
    return link


@transaction.atomic
def unlink_plan(actor: Actor, link: PlanLink) -> None:
    require(actor, Right.PLAN_WORK, link.site_id)
    topic = Topic.of(link)
    removed, _by_model = PlanLink.objects.filter(pk=link.pk).delete()
    if removed:
        record(actor, UNLINKED, link.plan, {_audit_field(topic): (topic.label, None)})


@transaction.atomic
def create_linked_plan(actor: Actor, site: Site, topic: Topic, **values: Any) -> Plan:
    """`values` are those of `create_plan`."""
    plan = create_plan(actor, site, **values)
    link_plan(actor, plan, topic)
    return plan
