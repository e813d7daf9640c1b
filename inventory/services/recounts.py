"""A count tells what was on the shelf, so a late entry from before it changes its difference and not the shelf."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from inventory.models import Count, MergedPart, Movement, Stock
from inventory.models.merges import known_as


@dataclass(frozen=True)
class Recount:
    """An approved count whose difference has changed."""

    count: Count
    former_adjustment: Movement | None
    # That of the adjustment which takes its place.
    change: Decimal


def adjustment_of(count: Count) -> Movement | None:
    standing = Movement.objects.standing().filter(stock=count.stock_id, kind=Movement.Kind.ADJUSTMENT)
    if linked := standing.filter(count=count).first():
        return linked
    # Earlier versions made no link, and dated it at the approval.
    approval = (count.decided_at - timedelta(minutes=1), count.decided_at)
    return standing.filter(count=None, change=count.difference, at__range=approval).first()


def shift_counts(
    stock: Stock, since: datetime, change: Decimal, origin: MergedPart | None = None
) -> Recount | None:
    """What each later count should have found moves by `change`, up to the first that a supervisor approved.

    `origin` is the duplicate part whose goods changed. A count from before a merge saw only its own part's.
    """
    later = stock.counts.filter(counted_at__gt=since).exclude(status=Count.Status.REJECTED).order_by("pk")
    counts = [count for count in later if count.merged_from == known_as(origin, count.counted_at)]
    for count in counts:
        is_decided = count.decided_at is not None
        adjustment = adjustment_of(count) if is_decided else None
        if is_decided and count.difference and adjustment is None:
            continue  # its adjustment was reversed, so it says nothing of the shelf
        # It may be below zero, until the receipt that came before this issue is entered too.
        count.expected += change
        if not is_decided:
            count.status = _status_before_approval(count, is_latest=count is counts[-1])
        count.save()
        if is_decided:
            former = adjustment.change if adjustment else Decimal(0)
            return Recount(count, adjustment, former - change)
    return None


def _status_before_approval(count: Count, *, is_latest: bool) -> str:
    if not count.difference:
        return Count.Status.APPROVED
    return Count.Status.PENDING if is_latest else Count.Status.REJECTED


def origin_of_late_issue(stock: Stock, at: datetime, quantity: Decimal) -> MergedPart | None:
    """From before a merge, it took the duplicate's goods if only the duplicate then had enough."""
    if not MergedPart.objects.filter(part=stock.part_id, merged_at__gt=at).exists():
        return None
    balances: dict[int | None, Decimal] = defaultdict(Decimal)
    before = Movement.objects.standing().filter(stock=stock, at__lte=at)
    for origin, change in before.values_list("merged_from", "change"):
        balances[origin] += change
    if balances[None] >= quantity:
        return None
    enough = [origin for origin, balance in balances.items() if origin and balance >= quantity]
    return MergedPart.objects.filter(pk__in=enough).first()
