"""The calendar, and each person's load against their capacity."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.db.models.functions import Coalesce

from core.access.models import Site, User
from core.access.roles import Role
from workorders.models import Capacity, WorkOrder
from workorders.models.orders import ACTIVE, Status
from workorders.scheduling.outlook import ForecastWork, forecasts
from workorders.selectors import listed_orders
from workorders.services.instructions import workers_of

WEEK = timedelta(days=7)
MOST_IN_A_CALENDAR = 500


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


@dataclass
class Day:
    date: date
    orders: list[WorkOrder] = field(default_factory=list)
    forecasts: list[ForecastWork] = field(default_factory=list)

    @property
    def future_orders(self) -> list[list[ForecastWork]]:
        """The tasks of one asset will make one order."""
        groups: dict[object, list[ForecastWork]] = defaultdict(list)
        for forecast in self.forecasts:
            groups[forecast.plan.asset or forecast.plan].append(forecast)
        return list(groups.values())


def calendar_days(site: Site, start: date, end: date, person: User | None) -> tuple[list[Day], bool]:
    """Also gives whether the least pressing orders, or the latest forecasts, were left out."""
    days = {start + timedelta(days=n): Day(start + timedelta(days=n)) for n in range((end - start).days + 1)}
    orders = (
        listed_orders(site)
        .exclude(status=Status.CANCELLED)
        .alias(until=Coalesce("planned_end", "planned_start"))
    )
    orders = orders.filter(
        planned_start__lte=end, until__gte=start, **({"assignees": person} if person else {})
    )
    found = list(orders.by_priority()[: MOST_IN_A_CALENDAR + 1])
    for order in found[:MOST_IN_A_CALENDAR]:
        for day in days.values():
            if order.planned_start <= day.date <= (order.planned_end or order.planned_start):
                day.orders.append(order)
    coming = [
        each for each in forecasts(site, start, end) if not person or person in each.plan.assignees.all()
    ]
    for forecast in sorted(coming, key=lambda each: each.on)[:MOST_IN_A_CALENDAR]:
        days[forecast.on].forecasts.append(forecast)
    return list(days.values()), max(len(found), len(coming)) > MOST_IN_A_CALENDAR


@dataclass
class Load:
    capacity: float | None = None
    ordered: float = 0
    forecast: float = 0
    # Orders and tasks whose hours nobody has estimated.
    unestimated: int = 0

    @property
    def hours(self) -> float:
        return round(self.ordered + self.forecast, 2)

    @property
    def is_over(self) -> bool:
        return self.capacity is not None and self.hours > self.capacity


def capacities_of(site: Site, others: Set[User] = frozenset()) -> dict[User, float | None]:
    """The weekly hours of each technician, and of these other people."""
    stated: dict[Any, Any] = dict(Capacity.objects.filter(site=site).values_list("person", "weekly_hours"))
    technicians = workers_of(site.pk).filter(memberships__site=site, memberships__role=Role.TECHNICIAN)
    weekly = {person: stated.get(person.pk, stated.get(None)) for person in {*others, *technicians}}
    return {person: None if hours is None else float(hours) for person, hours in weekly.items()}


def loads(site: Site, mondays: list[date]) -> list[tuple[User | None, list[Load]]]:
    """Hours are shared equally among assignees and planned days. Late work weighs on today. None is unassigned."""
    today = site.now().date()
    table = defaultdict[tuple[User | None, date], Load](Load)

    def add(people: list[User], day: date, hours: float | None, column: str) -> None:
        for person in people or [None]:  # type: ignore[list-item]
            load = table[person, monday_of(day)]
            setattr(load, column, getattr(load, column) + (hours or 0) / (len(people) or 1))
            load.unestimated += hours is None

    for order in listed_orders(site).filter(status__in=ACTIVE, planned_start__lt=mondays[-1] + WEEK):
        first = max(order.planned_start, today)
        length = (max(order.planned_end or first, first) - first).days + 1
        left = (
            None if order.planned_hours is None else float(max(order.planned_hours - (order.hours or 0), 0))
        )
        for offset in range(1 if left is None else min(length, 7 * len(mondays) + 366)):
            add(
                list(order.assignees.all()), first + timedelta(days=offset), left and left / length, "ordered"
            )
    for forecast in forecasts(site, mondays[0], mondays[-1] + WEEK - timedelta(days=1)):
        add(list(forecast.plan.assignees.all()), forecast.on, forecast.hours, "forecast")

    capacities = capacities_of(site, {person for person, monday in table if person and monday in mondays})
    people = sorted(capacities, key=str)
    for person in people:
        for monday in mondays:
            table[person, monday].capacity = capacities[person]
    return [(person, [table[person, monday] for monday in mondays]) for person in (*people, None)]
