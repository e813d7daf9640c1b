"""Checking what orders and plans have in common."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.access.models import User
from core.access.roles import Right, Role
from core.access.scope import Actor, holders_of, may
from core.audit import trail
from core.records import Changes, assign, check_same_site, refuse
from core.text import tidy
from workorders.models import Plan, WorkOrder
from workorders.models.instructions import Instructions, StepInstruction, StepKind
from workorders.models.orders import UNFINISHED

RELEASED = trail.Action("work.released", gettext_lazy("Work taken from someone who may no longer do it"))


def workers_of(site_id: int) -> QuerySet[User]:
    return holders_of(site_id, Role.TECHNICIAN, Role.SUPERVISOR, Role.ADMIN)


def check_workers(site_id: int, field: str, people: Iterable[User | None]) -> None:
    for person in filter(None, people):
        if not person.is_active or not may(person, Right.DO_WORK, site_id):
            raise refuse(field, _("%(person)s cannot be given work in this site."), person=person)


def apply_instructions(record: Instructions, values: dict[str, Any], *unchecked: str) -> Changes:
    changes = assign(record, values | ({"title": tidy(values["title"])} if "title" in values else {}))
    record.clean_fields(exclude=unchecked)
    check_same_site(record, "asset", "cost_account", "crew", "contractor")
    if record.crew and record.contractor:
        raise refuse("contractor", _("Choose an in-house team or a contractor, not both."))
    if "asset" in changes and (asset := changes["asset"][1]) and asset.retired_at:
        raise refuse("asset", _("This asset is retired."))
    return changes


def set_assignees(record: Instructions, people: Iterable[User] | None) -> Changes:
    """The record must be saved. None leaves them as they are."""
    old = set(record.assignees.all())
    new = set(people or ())
    if people is None or old == new:
        return {}
    check_workers(record.site_id, "assignees", new - old)
    record.assignees.set(new)
    before, after = (", ".join(sorted(map(str, group))) for group in (old, new))
    return {"assignees": (before, after)}


def check_step(step: StepInstruction) -> None:
    step.text = tidy(step.text)
    step.clean_fields(exclude=["plan"])  # in an import, it is not stored yet
    if step.kind != StepKind.MEASUREMENT and (
        step.low is not None or step.high is not None or step.meter_name
    ):
        raise refuse("kind", _("Only a measurement has limits or a meter."))
    if step.low is not None and step.high is not None and step.high < step.low:
        raise refuse("high", _("This is below the lowest."))


def release_work(actor: Actor, person: User) -> None:
    """Plans and unfinished orders do not stay with someone who can no longer do them."""
    orders = WorkOrder.objects.filter(assignees=person, status__in=UNFINISHED)
    held: list[Instructions] = [*Plan.objects.filter(assignees=person), *orders]
    for work in held:
        if not (person.is_active and may(person, Right.DO_WORK, work.site_id)):
            trail.record(actor, RELEASED, work, set_assignees(work, work.assignees.exclude(pk=person.pk)))
