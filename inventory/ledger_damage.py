"""Values and counts that earlier versions left wrong after a correction or a late entry."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db import transaction
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.records import Conflict
from core.repairs.registry import Damage, DamageCheck
from inventory.models import Count, Movement, Part
from inventory.services.balances import lock_stores
from inventory.services.counting import compare_again
from inventory.services.recounts import adjustment_of
from inventory.services.revaluation import Books, revalue, rows_of


def _id_in(key: str) -> int:
    return int(key[:18]) if key.isdecimal() else 0


def _wrong_values(site: Site) -> Iterator[Damage]:
    """Today's version keeps values right as it goes, so only parts with older movements are read."""
    older = Movement.objects.filter(site=site, recorded_at=None).values("stock__part")
    parts = Part.objects.filter(pk__in=older, awaits_revaluation=False).in_bulk()
    rows = rows_of(Movement.objects.filter(stock__part__in=older), "stock__part").order_by(
        "stock__part", "pk"
    )
    for pk, of_part in groupby(rows.iterator(5000), attrgetter("stock__part")):
        if not (part := parts.get(pk)):
            continue
        books = Books(site, part.price).read(of_part)
        valuation = books.valuation()
        # Where a whole shelf was priced later, only its movements out can be wrong.
        wrong = [
            row for row, _value in books.wrong(valuation.values) if row.value is not None or row.change < 0
        ]
        if wrong:
            message = _(
                "Movements that are not at the cost of their date: %(count)s. Its stock would be worth %(value)s."
            )
            values = [shelf.value for shelf in valuation.shelves.values()]
            total = None if None in values else sum(filter(None, values), Decimal(0))
            words = {"count": len(wrong), "value": formats.money(total, site.currency)}
            yield Damage(str(pk), str(part), part.get_absolute_url(), message % words)


def _value_again(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.APPROVE_STOCK, site.pk)
    for part in Part.objects.filter(site=site, pk=_id_in(key)):
        revalue(actor, part)


def _counts_with_balance(site: Site) -> QuerySet[Any]:
    """The approved ones that moved stock, each with what the corrected ledger says that it should have found."""
    standing = Movement.objects.standing().filter(stock=OuterRef("stock"))
    before = standing.filter(at__lte=OuterRef("counted_at")).filter(Q(count=None) | ~Q(count=OuterRef("pk")))
    balance = before.order_by().values("stock").annotate(total=Sum("change")).values("total")
    counts = Count.objects.filter(site=site, status=Count.Status.APPROVED).exclude(decided_at=None)
    # One from before a merge saw only some of what is now one ledger.
    counts = counts.exclude(stock__part__merged_parts__merged_at__gt=F("counted_at"))
    return counts.exclude(counted=F("expected")).annotate(balance=Subquery(balance))


def _balance_of(count: Any) -> Decimal:
    # SQLite adds decimals as floats.
    return max(round(Decimal(count.balance or 0), 3), Decimal(0))


def _wrong_counts(site: Site) -> Iterator[Damage]:
    for count in _counts_with_balance(site).select_related("stock__part", "stock__store").order_by("pk"):
        if _balance_of(count) != count.expected and adjustment_of(count):
            stock = count.stock
            message = _(
                "The count of %(day)s was compared with %(expected)s, but later corrections show that the ledger then "
                "held %(balance)s. Its adjustment is wrong by the difference."
            )
            words = {
                "day": formats.day(count.counted_at.astimezone(site.zone)),
                "expected": stock.units(count.expected),
                "balance": stock.units(_balance_of(count)),
            }
            yield Damage(str(count.pk), str(stock), stock.get_absolute_url(), message % words)


@transaction.atomic
def _count_again(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.APPROVE_STOCK, site.pk)
    lock_stores(site.pk)
    count = _counts_with_balance(site).filter(pk=_id_in(key)).first()
    if not (count and adjustment_of(count)) or _balance_of(count) == count.expected:
        raise Conflict(_("This count needs no correction."))
    compare_again(actor, count, _balance_of(count))


CHECKS = (
    DamageCheck(
        "stock-counts", _("Counts approved after their cause was fixed"), _wrong_counts, _count_again
    ),
    DamageCheck(
        "stock-values", _("Stock values after a correction or a late entry"), _wrong_values, _value_again
    ),
)
