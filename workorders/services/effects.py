"""What finished work does to the histories, so that nothing is typed twice. Reopening takes it back."""

from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from core.access.scope import Actor, supervisors_of
from core.records import Changes, locked
from core.text import shorten
from failures.models import Renewal
from failures.models.analysis import Fix
from workorders.models import WorkOrder
from workorders.models.instructions import HANDED_DOWN, Urgency
from workorders.models.orders import Outcome, Status
from workorders.services.orders import TO_SCHEDULE, new_order, tell
from workorders.services.restoring import as_it_was, failure_of, to_cost, to_times


def carry_over(actor: Actor, order: WorkOrder, changes: Changes | None = None) -> None:
    """After any change to an order that is finished, or has just ceased to be."""
    changes = changes or {}
    was_finished = as_it_was(order, changes).is_finished
    if failure := failure_of(order):
        for each in to_times(actor, order, failure, changes):
            follow_role(each)
        to_cost(actor, order, locked(failure), was_counted=was_finished and order.cost is not None)
    _to_lives(order)
    to_component_lives(order)
    # Correcting a word does not bring back a final repair that was cancelled.
    if order.is_finished and order.fix == Fix.TEMPORARY and not order.follow_ups.exists():
        open_follow_up(actor, order)


def carry_cost(actor: Actor, order: WorkOrder, *, had_cost: bool = True) -> None:
    if order.is_finished and (failure := failure_of(order)):
        to_cost(actor, order, failure, was_counted=had_cost)


def follow_role(order: WorkOrder) -> None:
    """Once it has begun or ceased to be the order that restores its failure."""
    if order.is_finished and order.needs_stop:
        to_planned_stop(order)
    _to_lives(order)


def to_planned_stop(order: WorkOrder) -> None:
    """A stop that was typed with times of its own is left alone."""
    work = (order.started_at, order.ended_at)
    if (order.stop_started_at, order.stop_ended_at) not in (work, (None, None)):
        return
    # A stop that a failure caused is that failure's downtime.
    is_stop = order.needs_stop and not (order.restores and order.failure.stopped)
    order.stop_started_at = order.started_at if is_stop else None
    order.stop_ended_at = order.ended_at if is_stop else None
    order.save(update_fields=["stop_started_at", "stop_ended_at"])


def _to_lives(order: WorkOrder) -> None:
    renewed = _renewed_assets(order) if order.is_finished and not order.restores else set()
    for line in order.lines.filter(Q(asset__in=renewed) | Q(renewal__isnull=False)).select_related("renewal"):
        if line.renewal:
            line.renewal.delete()
        line.renewal = None
        if (
            line.asset_id in renewed
            and not Renewal.objects.filter(asset=line.asset_id, at=order.ended_at).exists()
        ):
            line.renewal = Renewal.objects.create(
                site=order.site, asset_id=line.asset_id, at=order.ended_at, note=shorten(str(order), 300)
            )
        line.save()
        history_changed([line.asset_id])


def to_component_lives(order: WorkOrder) -> None:
    """A component's replacements are read from the finished tasks, so only the history version has to move."""
    replacing = order.occurrences.filter(plan__component__isnull=False)
    if asset_ids := set(replacing.values_list("asset", flat=True)):
        history_changed(asset_ids)


def _renewed_assets(order: WorkOrder) -> set[int]:
    """A task whose steps were all left undone has renewed nothing."""
    if order.renews:
        return set(order.lines.values_list("asset", flat=True))
    tasks = order.occurrences.filter(plan__renews=True).prefetch_related("steps")
    return {
        task.asset_id for task in tasks if {step.outcome for step in task.steps.all()} != {Outcome.SKIPPED}
    }


def open_follow_up(actor: Actor, order: WorkOrder) -> None:
    if order.asset.retired_at or order.follow_ups.exclude(status=Status.CANCELLED).exists():
        return
    values: dict[str, Any] = {name: getattr(order, name) for name in HANDED_DOWN} | {
        "urgency": Urgency.NORMAL,
        "planned_hours": None,
    }
    title = shorten(_("Final repair: %(title)s") % {"title": order.title}, 300)
    follow_up = new_order(
        actor,
        order.site,
        asset=order.asset,
        failure=failure_of(order),
        follows=order,
        fix=Fix.FINAL,
        title=title,
        is_simulated=order.is_simulated,
        **values,
    )
    tell(supervisors_of(order.site_id), TO_SCHEDULE, follow_up, actor, occasion="")
