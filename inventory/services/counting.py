"""Stock-taking. A difference is against the balance at the moment of the count, so work can go on meanwhile."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, require, supervisors_of
from core.audit.trail import Action, record
from core.notifications.models import Notice
from core.notifications.services import notify
from core.records import Conflict, assign, check_past, locked
from inventory.models import Count, Movement, Stock
from inventory.models.columns import ZERO
from inventory.services.balances import reopen, settle
from inventory.services.ledger import check_quantity, post, post_reversal, time_of_entry
from inventory.services.recounts import adjustment_of

COUNTED = Action("stock.counted", _("Stock counted"))
DECIDED = Action("count.decided", _("Count difference decided"))
RECOUNTED = Action("count.repaired", _("Count difference corrected"))
DIFFERS = Notice("count.pending", _("Stock-taking in %(store)s has differences to approve."))


@transaction.atomic
def count_stock(actor: Actor, stock: Stock, counted: Decimal) -> Count:
    """It replaces an earlier count that still waits."""
    require(actor, Right.KEEP_STOCK, stock.site_id)
    check_quantity(counted, "counted", ZERO)
    stock = reopen(stock)
    count = Count(site=stock.site, stock=stock, counted=counted, expected=stock.on_hand, counted_by=actor)
    return _file(actor, count)


@transaction.atomic
def count_shelf(actor: Actor, stock: Stock, counted: Decimal, at: datetime) -> Count:
    """A count that a phone sends late, against the balance of its own time. A later count sets it aside.

    Anyone who takes parts may make one, since a difference changes nothing until it is approved.
    """
    require(actor, Right.TAKE_PARTS, stock.site_id)
    check_quantity(counted, "counted", ZERO)
    check_past(at=at)
    stock = reopen(stock)
    at = min(time_of_entry(at), timezone.now())
    if stock.part.merged_parts.filter(merged_at__gt=at).exists():
        raise Conflict(_("Another part was merged into this one after the count. Count it again."))
    since = stock.movements.standing().filter(at__gt=at).values_list("change", flat=True)
    expected = stock.on_hand - sum(since, ZERO)
    count = Count(
        site=stock.site, stock=stock, counted=counted, expected=expected, counted_by=actor, counted_at=at
    )
    is_overtaken = stock.counts.filter(counted_at__gt=at).exclude(status=Count.Status.REJECTED).exists()
    return _file(actor, count, is_overtaken=is_overtaken)


def _file(actor: Actor, count: Count, *, is_overtaken: bool = False) -> Count:
    if is_overtaken:
        count.status = Count.Status.REJECTED
        count.decided_at = timezone.now()
    else:
        earlier = count.stock.counts.filter(status=Count.Status.PENDING)
        earlier.update(status=Count.Status.REJECTED, decided_at=timezone.now())
        # Only a difference needs a supervisor.
        count.status = Count.Status.PENDING if count.difference else Count.Status.APPROVED
    count.save()
    record(actor, COUNTED, count, {"expected": (None, count.expected), "counted": (None, count.counted)})
    if count.status == Count.Status.PENDING:
        _notify_supervisors(actor, count.stock)
    return count


def _notify_supervisors(actor: Actor, stock: Stock) -> None:
    """Once a day for each store, however many of its counts differ."""
    notify(
        supervisors_of(stock.site_id),
        DIFFERS,
        stock.site,
        reverse("stock-counts", args=[stock.site_id]),
        but=actor,
        occasion=f"{stock.store_id} {stock.site.now().date()}",
        store=stock.store,
    )


@transaction.atomic
def decide_count(actor: Actor, count: Count, *, approve: bool) -> Count:
    require(actor, Right.APPROVE_STOCK, count.site_id)
    stock = reopen(count.stock)
    count = locked(count)
    if count.status != Count.Status.PENDING:
        raise Conflict(_("This count is already decided, or was replaced by a later one."))
    if approve:
        post(
            actor, stock, Movement.Kind.ADJUSTMENT, change=count.difference, at=count.counted_at, count=count
        )
        settle(stock)
        status = Count.Status.APPROVED
    else:
        status = Count.Status.REJECTED
    changes = assign(count, {"status": status})
    count.decided_by = actor
    count.decided_at = timezone.now()
    count.save()
    record(actor, DECIDED, count, changes)
    return count


def compare_again(actor: Actor, count: Count, expected: Decimal) -> None:
    """The ledger turns out to have held this much when it was counted. Its adjustment, if it has one, is replaced."""
    stock = reopen(count.stock)
    adjustment = adjustment_of(count) if count.decided_at else None
    changes = {"expected": (count.expected, expected)}
    count.expected = expected
    if not count.difference:
        count.status = Count.Status.APPROVED
    count.save()
    note = str(RECOUNTED.label)
    # What comes in is entered first, so that the balance never dips below zero on the way.
    if adjustment and adjustment.change < 0:
        post_reversal(actor, stock, adjustment, note)
    if adjustment and count.difference:
        post(actor, stock, Movement.Kind.ADJUSTMENT, count.difference, at=count.counted_at, count=count)
    if adjustment and adjustment.change > 0:
        post_reversal(actor, stock, adjustment, note)
    settle(stock)
    record(actor, RECOUNTED, count, changes)
