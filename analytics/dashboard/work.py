"""The work of a selection: its cost, its preventive share, its compliance and its backlog."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum

from analytics.dashboard.periods import DAY, Days
from analytics.indicators.selection import Fleet
from failures.models import Failure
from inventory.models.ledger import LedgerQuerySet
from workorders.models import Charge, Occurrence, OrderLine, Plan, WorkOrder
from workorders.models.orders import FINISHED, UNFINISHED, Kind
from workorders.planning import capacities_of
from workorders.spending import other_charges, parts_with_no_order

PREVENTIVE = (Kind.SCHEDULED, Kind.CONDITION, Kind.PREDICTIVE)
WINDOW_SHARE = 0.1
# For a plan that has no interval in days.
USUAL_WINDOW_DAYS = 7


@dataclass(frozen=True)
class Done:
    """Of the orders finished in a period. Improvements are neither preventive nor corrective."""

    preventive: int
    corrective: int
    preventive_hours: float | None
    corrective_hours: float | None
    # All that was spent in the period and that no failure's cost holds, on finished orders or not.
    cost: float | None
    lacks_a_price: bool = False
    # Failures of the period with no order finished by its end. Each is corrective work of unknown hours.
    unordered: int = 0

    @property
    def is_by_hours(self) -> bool:
        """Unless one of the two kinds was done with no hours recorded, which would make it weigh nothing."""
        kinds = ((self.preventive, self.preventive_hours), (self.corrective, self.corrective_hours))
        return not self.unordered and all(hours for count, hours in kinds if count)

    @property
    def preventive_share(self) -> float | None:
        if not (self.preventive or self.corrective):
            # Failures alone do not say that no preventive work was done.
            return None
        these = self.preventive_hours or 0
        those = self.corrective_hours or 0
        if not self.is_by_hours:
            these = self.preventive
            those = self.corrective + self.unordered
        return these / (these + those) if these + those else None


@dataclass(frozen=True)
class DueWork:
    """A preventive order, or a date that passed with none."""

    plan: Plan
    order: int | None
    due_on: date
    latest: date
    done_on: date | None

    @property
    def is_on_time(self) -> bool:
        return self.done_on is not None and self.done_on <= self.latest


@dataclass(frozen=True)
class Backlog:
    orders: int
    hours: float | None
    unestimated: int
    weekly_capacity: float | None

    @property
    def weeks(self) -> float | None:
        return self.hours / self.weekly_capacity if self.hours is not None and self.weekly_capacity else None


@dataclass(eq=False)
class Work:
    fleet: Fleet

    @property
    def orders(self) -> QuerySet[WorkOrder]:
        orders = WorkOrder.objects.filter(site=self.fleet.site)
        if not self.fleet.query:
            return orders
        return orders.filter(pk__in=OrderLine.objects.filter(self.fleet.holds("asset")).values("order"))

    @cached_property
    def shares(self) -> dict[int, float]:
        """The selection's part of each round that it has only a part of."""
        if not self.fleet.query:
            return {}
        lines = (
            OrderLine.objects.filter(order__in=self.orders.filter(asset=None)).order_by().values_list("order")
        )
        counts = lines.annotate(inside=Count("pk", filter=self.fleet.holds("asset")), size=Count("pk"))
        return {order: inside / size for order, inside, size in counts if inside < size}

    def _ended(self, days: Days) -> Q:
        midnight = self.fleet.site.midnight
        return Q(ended_at__gte=midnight(days.since), ended_at__lt=midnight(days.until + DAY))

    def finished(self, days: Days) -> QuerySet[WorkOrder]:
        return self.orders.filter(self._ended(days), status__in=FINISHED)

    def done(self, days: Days) -> Done:
        orders = self.finished(days)
        preventive = Q(kind__in=PREVENTIVE)
        corrective = Q(kind=Kind.CORRECTIVE)
        sums = {
            "preventive_hours": Sum("hours", filter=preventive),
            "corrective_hours": Sum("hours", filter=corrective),
        }
        found = orders.aggregate(
            these=Count("pk", filter=preventive),
            those=Count("pk", filter=corrective),
            **sums,
        )
        amounts: dict[str, Any] = {name: None if found[name] is None else float(found[name]) for name in sums}
        for row in orders.filter(asset=None).order_by().values("pk").annotate(**sums) if self.shares else ():
            for name in sums:
                if row[name] is not None:
                    amounts[name] -= float(row[name]) * (1 - self.shares.get(row["pk"], 1))
        these, those = (value and round(value, 3) for value in amounts.values())
        cost, lacks_a_price = self._spent(days)
        return Done(
            preventive=found["these"],
            corrective=found["those"],
            preventive_hours=these,
            corrective_hours=those,
            cost=cost,
            lacks_a_price=lacks_a_price,
            unordered=self._unordered_failures(days) if found["these"] or found["those"] else 0,
        )

    def _unordered_failures(self, days: Days) -> int:
        site = self.fleet.site
        end = site.midnight(days.until + DAY)
        repairs = WorkOrder.objects.filter(failure=OuterRef("pk"), status__in=FINISHED, ended_at__lt=end)
        failures = Failure.objects.standing().filter(
            self.fleet.holds("asset"), site=site, failed_at__gte=site.midnight(days.since), failed_at__lt=end
        )
        return failures.filter(~Exists(repairs)).aggregate(total=Sum("count"))["total"] or 0

    def charges(self, days: Days) -> QuerySet[Charge]:
        charges = other_charges(self.fleet.site, days.since, days.until)
        return charges.filter(order__in=self.orders) if self.fleet.query else charges

    def parts(self, days: Days) -> LedgerQuerySet:
        return parts_with_no_order(self.fleet.site, days.since, days.until).filter(self.fleet.holds("asset"))

    def _spent(self, days: Days) -> tuple[float | None, bool]:
        """And whether some of it has no price."""
        charges = self.charges(days)
        found = charges.aggregate(money=Sum("amount"), unpriced=Count("pk", filter=Q(amount=None)))
        amounts = [] if found["money"] is None else [float(found["money"])]
        if self.shares:
            rounds = charges.filter(order__asset=None).values_list("order").annotate(Sum("amount"))
            amounts += [float(money) * (self.shares.get(pk, 1) - 1) for pk, money in rounds if money]
        parts = self.parts(days)
        issued = parts.aggregate(money=Sum("value"), count=Count("pk"))
        has_unpriced_parts = bool(issued["count"]) and parts.of_unknown_value().exists()
        # A value that became unknown again adds up to zero.
        if issued["money"] or (issued["money"] is not None and not has_unpriced_parts):
            amounts.append(-float(issued["money"]))
        lacks_a_price = found["unpriced"] or has_unpriced_parts
        return round(sum(amounts), 3) if amounts else None, bool(lacks_a_price)

    def dues(self, days: Days) -> list[DueWork]:
        """Those that are done, or whose window has closed. An order's window is that of its most frequent task."""
        site = self.fleet.site
        tasks = Occurrence.objects.filter(
            self.fleet.holds("asset"), site=site, due_on__range=(days.since, days.until)
        )
        tasks = tasks.exclude(fate=Occurrence.Fate.ABSORBED).order_by("due_on", "pk")
        plans = Plan.objects.filter(pk__in=tasks.values("plan")).only("title", "every", "unit").in_bulk()
        windows = {pk: timedelta(days=_window_days(plan)) for pk, plan in plans.items()}
        found: dict[object, DueWork] = {}
        for plan, order, due_on, status, ended_at in tasks.values_list(
            "plan", "order", "due_on", "order__status", "order__ended_at"
        ):
            done_on = ended_at.astimezone(site.zone).date() if ended_at and status in FINISHED else None
            due = DueWork(plans[plan], order, due_on, due_on + windows[plan], done_on)
            key = order or (plan, due_on)
            if key not in found or due.latest < found[key].latest:
                found[key] = due
        today = site.now().date()
        return [due for due in found.values() if due.done_on or due.latest < today]

    @property
    def unfinished(self) -> QuerySet[WorkOrder]:
        return self.orders.filter(status__in=UNFINISHED)

    def hours_left(self, pk: int, planned: Any, spent: Any) -> float | None:
        return None if planned is None else float(max(planned - (spent or 0), 0)) * self.shares.get(pk, 1)

    @cached_property
    def backlog(self) -> Backlog:
        left = [self.hours_left(*row) for row in self.unfinished.values_list("pk", "planned_hours", "hours")]
        known = [hours for hours in left if hours is not None]
        capacity = sum(filter(None, capacities_of(self.fleet.site).values()))
        return Backlog(
            len(left), sum(known) if known or not left else None, len(left) - len(known), capacity or None
        )


def _window_days(plan: Plan) -> int:
    return math.floor(WINDOW_SHARE * plan.interval.days) if plan.every else USUAL_WINDOW_DAYS


def compliance_of(dues: Sequence[DueWork]) -> float | None:
    return sum(due.is_on_time for due in dues) / len(dues) if dues else None
