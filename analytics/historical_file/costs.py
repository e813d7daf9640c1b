"""The cost of each line of a historical file, so that their total is the dashboard's."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from analytics.indicators.selection import DateRange
from assets.models import Asset
from assets.tree import branch_ids
from failures.models import Failure
from workorders.models import Charge, OrderLine, WorkOrder
from workorders.spending import Issue, is_carried, other_charges, parts_with_no_order


@dataclass(frozen=True)
class Spent:
    cost: float | None
    hours: float | None = None
    lacks_a_price: bool = False
    # The reference of the failure that carries its cost, when that failure is not in this file.
    counted_with: str = ""


def charges_of(asset: Asset, span: DateRange) -> QuerySet[Charge]:
    orders = OrderLine.objects.filter(asset__in=branch_ids(asset.pk)).values("order")
    return other_charges(asset.site, span.since, span.until).filter(order__in=orders)


def issues_of(asset: Asset, span: DateRange) -> QuerySet[Any, int]:
    movements = parts_with_no_order(asset.site, span.since, span.until)
    return movements.filter(asset__in=branch_ids(asset.pk), revalues=None).values_list("pk", flat=True)


def spent_on_issue(issue: Issue) -> Spent:
    return Spent(cost=_total([issue.cost]))


def _total(values: Iterable[Decimal | None], share: Decimal = Decimal(1)) -> float | None:
    known = [value for value in values if value is not None]
    return float(sum(known) * share) if known else None


@dataclass(frozen=True)
class Ledger:
    span: DateRange
    # The failures of the file, and the orders that have a line of their own in it.
    failure_ids: set[int]
    order_ids: set[int]

    def of_failure(self, failure: Failure, repair: WorkOrder | None) -> Spent:
        """Its cost, less what is on the lines of its other orders."""
        costed = [order for order in failure.orders.all() if order.is_finished and order.cost is not None]
        listed = [order.cost for order in costed if order.pk in self.order_ids]
        rest = None if failure.cost is None else failure.cost - sum(listed)
        is_all_listed = bool(listed) and len(listed) == len(costed) and not rest
        return Spent(
            cost=None if is_all_listed else _total([rest]),
            hours=_total([repair.hours]) if repair else None,
            lacks_a_price=bool(repair and repair.has_unpriced),
        )

    def of_order(self, order: WorkOrder, share: Decimal) -> Spent:
        if not is_carried(order):
            charges = [charge for charge in order.charges.all() if self._counts(charge)]
            return Spent(
                cost=_total((charge.amount for charge in charges), share),
                hours=_total((charge.hours for charge in charges), share),
                lacks_a_price=any(charge.amount is None for charge in charges),
            )
        hours = _total([order.hours])
        if order.cost is not None and order.failure_id not in self.failure_ids:
            return Spent(cost=None, hours=hours, counted_with=order.failure.reference)
        return Spent(cost=_total([order.cost]), hours=hours, lacks_a_price=order.has_unpriced)

    def _counts(self, charge: Charge) -> bool:
        is_earlier = self.span.since and charge.day < self.span.since
        is_later = self.span.until and charge.day > self.span.until
        return not (charge.is_running or is_earlier or is_later)
