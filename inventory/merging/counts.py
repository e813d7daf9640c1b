"""Duplicates often share a bin, so a count of one may have seen the goods of both."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.records import refuse
from inventory.models import Count, Movement, Part, Stock
from inventory.models.columns import ZERO
from inventory.services.counting import compare_again


@dataclass(frozen=True)
class SharedCount:
    count: Count
    # What the ledger held of the other part, in that store and at that time.
    other_balance: Decimal


def _shared_counts(counted: Part, other: Part) -> list[SharedCount]:
    found = []
    for stock in counted.stocks.select_related("store"):
        count = stock.counts.exclude(status=Count.Status.REJECTED).order_by("-counted_at", "-pk").first()
        others = Stock.objects.filter(part=other, store=stock.store).first()
        if count is None or others is None or count.difference <= 0:
            continue
        # If the other was counted then or since, its own count has settled what it holds.
        if (
            others.counts.exclude(status=Count.Status.REJECTED)
            .filter(counted_at__gte=count.counted_at)
            .exists()
        ):
            continue
        before = Movement.objects.standing().filter(stock=others, at__lte=count.counted_at)
        if (balance := sum(before.values_list("change", flat=True), ZERO)) > 0:
            found.append(SharedCount(count, balance))
    return found


def counts_of_both(kept: Part, duplicate: Part, *, answer: bool | None) -> list[SharedCount]:
    """It asks if a count found a surplus while the other part was in the same store."""
    shared = _shared_counts(kept, duplicate) + _shared_counts(duplicate, kept)
    if shared and answer is None:
        count = shared[0].count
        message = _(
            "A count of %(code)s found %(surplus)s too many, while the ledger held %(other)s of the other part in the "
            "same store. Say whether that count covered both."
        )
        quantities = {"surplus": count.difference, "other": shared[0].other_balance}
        words = {name: count.stock.units(quantity) for name, quantity in quantities.items()}
        raise refuse("counts_cover_both", message, code=count.stock.part.code, **words)
    return shared if answer else []


def compare_with_both(actor: Actor, shared: list[SharedCount]) -> None:
    """Once the two ledgers are one."""
    for each in shared:
        count = Count.objects.get(pk=each.count.pk)
        compare_again(actor, count, count.expected + each.other_balance)
