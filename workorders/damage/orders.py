"""Real ends that a reopening replaced, and orders that did not follow a correction."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import F, Max, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.models import Entry
from core.audit.trail import Action
from core.records import locked
from core.repairs.registry import Damage, DamageCheck
from workorders.damage.keys import id_in, nothing_to_repair
from workorders.models import Occurrence, Plan, WorkOrder
from workorders.models.orders import ACTIVE, FINISHED, Status
from workorders.models.plans import Trigger
from workorders.services.occurrences import hold_planning, look_again, withdraw
from workorders.services.orders import change_asset
from workorders.services.progress import MOVED, REPORTED, write_report


def _changes_of_end(action: Action, orders: QuerySet[WorkOrder]) -> list[Entry]:
    """Those that replaced an end, the earliest first."""
    entries = Entry.objects.filter(
        record_type=WorkOrder._meta.label_lower,
        record_id__in=orders.values("pk"),
        action=action.code,
        changes__has_key="ended_at",
    )
    return [entry for entry in entries.order_by("pk") if entry.changes["ended_at"][0]]


def _former_end(entry: Entry, site: Site) -> datetime:
    return datetime.fromisoformat(entry.changes["ended_at"][0]).astimezone(site.zone)


def _lost_ends(site: Site, only: Q) -> dict[WorkOrder, datetime]:
    """Earlier versions emptied the end at each reopening. Hours of a later day show that work really went on."""
    paused = WorkOrder.objects.filter(only, site=site, status__in=ACTIVE + FINISHED).exclude(holds=[])
    reopenings = [entry for entry in _changes_of_end(MOVED, paused) if entry.changes["status"][0] in FINISHED]
    reopened = WorkOrder.objects.filter(pk__in=[entry.record_id for entry in reopenings])
    last_worked = Max("charges__day", filter=Q(charges__person__isnull=False))
    orders: dict[int, Any] = reopened.annotate(last_worked=last_worked).in_bulk()
    lost: dict[WorkOrder, datetime] = {}
    for entry in reopenings:
        order = orders[entry.record_id]
        former = _former_end(entry, site)
        was_typed = order.ended_at and (order.ended_at < entry.at or not _ends_when_finished(order))
        if not was_typed and (order.last_worked or date.min) <= former.date():
            lost.setdefault(order, former)
    return lost


def _ends_when_finished(order: WorkOrder) -> bool:
    return bool(order.done_at) and abs((order.done_at - order.ended_at).total_seconds()) < 1


def _find_lost_ends(site: Site) -> Iterator[Damage]:
    message = _(
        "It had ended on %(moment)s, and reopening it erased that. If no more work was done, that is its real end, "
        "and its downtime and due dates count from it. If more was done, type its real end in its report."
    )
    for order, former in _lost_ends(site, Q()).items():
        words = {"moment": formats.moment(former)}
        yield Damage(str(order.pk), str(order), order.get_absolute_url(), message % words)


@transaction.atomic
def _restore_end(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    lost = _lost_ends(site, Q(pk=id_in(key)))
    if not lost:
        raise nothing_to_repair()
    for order, former in lost.items():
        write_report(actor, order, ended_at=former, version=order.version)


def _misdated_tasks(site: Site, only: Q) -> Iterator[tuple[Occurrence, date]]:
    """Those that wait on an order, and were counted from an end that has since been corrected."""
    waiting = Occurrence.objects.filter(
        only,
        site=site,
        plan__trigger=Trigger.CALENDAR,
        plan__from_completion=True,
        plan__from_renewal=False,
        key__startswith="after ",
        order__status__in=[Status.DRAFT, Status.PLANNED],
        order__started_at=None,
    ).exclude(order__steps__answered_at__isnull=False)
    tasks = {id_in(task.key.split()[1]): task for task in waiting.select_related("plan", "order")}
    done = Occurrence.objects.filter(pk__in=list(tasks), order__status__in=FINISHED)
    corrections = _changes_of_end(REPORTED, WorkOrder.objects.filter(pk__in=done.values("order")))
    ends: Any = done.values_list("pk", "order", "order__ended_at")
    for pk, order_id, end in ends:
        task = tasks[pk]
        after = task.plan.interval.after
        former_days = [
            _former_end(entry, site).date() for entry in corrections if entry.record_id == order_id
        ]
        right = after(end.astimezone(site.zone).date())
        if task.due_on != right and task.due_on in map(after, former_days):
            yield task, right


def _find_misdated_tasks(site: Site) -> Iterator[Damage]:
    message = _(
        "It is due on %(stored)s, counted from an end that was then corrected. It would be due on %(right)s."
    )
    for task, right in _misdated_tasks(site, Q()):
        words = {"stored": formats.day(task.due_on), "right": formats.day(right)}
        yield Damage(str(task.pk), str(task.order), task.order.get_absolute_url(), message % words)


@transaction.atomic
def _date_again(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    hold_planning(site.pk)
    found = next(_misdated_tasks(site, Q(pk=id_in(key))), None)
    if found is None:
        raise nothing_to_repair()
    task, _right = found
    withdraw(actor, Occurrence.objects.filter(pk=task.pk), str(_("Its due date is counted again.")))
    look_again(Plan.objects.filter(pk=task.plan_id))


def _strayed_orders(site: Site, only: Q) -> list[WorkOrder]:
    """Their asset is neither their failure's, nor a part or a parent of it."""
    linked = WorkOrder.objects.filter(only, site=site, failure__isnull=False, failure__voided_at=None)
    orders = list(linked.exclude(asset=F("failure__asset")).select_related("asset", "failure__asset"))
    parents = dict(Asset.objects.filter(site=site).order_by().values_list("pk", "parent")) if orders else {}

    def is_within(part: int | None, whole: int | None) -> bool:
        while part and part != whole:
            part = parents[part]
        return bool(part)

    return [
        order
        for order in orders
        if not is_within(order.asset_id, order.failure.asset_id)
        and not is_within(order.failure.asset_id, order.asset_id)
    ]


def _find_strayed_orders(site: Site) -> Iterator[Damage]:
    message = _(
        "It is on %(stored)s, but its failure %(reference)s is on %(right)s. Its costs would be there too."
    )
    for order in _strayed_orders(site, Q()):
        words = {"stored": order.asset, "reference": order.failure.reference, "right": order.failure.asset}
        yield Damage(str(order.pk), str(order), order.get_absolute_url(), message % words)


@transaction.atomic
def _follow_failure(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    orders = _strayed_orders(site, Q(pk=id_in(key)))
    if not orders:
        raise nothing_to_repair()
    change_asset(actor, locked(orders[0]), orders[0].failure.asset)


CHECKS = (
    DamageCheck("order-ends", _("Real ends erased by a reopening"), _find_lost_ends, _restore_end),
    DamageCheck("order-dates", _("Due dates counted from a wrong end"), _find_misdated_tasks, _date_again),
    DamageCheck(
        "order-assets", _("Work orders left behind by their failure"), _find_strayed_orders, _follow_failure
    ),
)
