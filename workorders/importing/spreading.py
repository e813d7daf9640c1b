"""Plans that come with no date would all fall due on the first day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from workorders.models import Plan
from workorders.scheduling.recurrence import Interval


def spread(plans: Sequence[Plan], start: date) -> None:
    """Evenly over the first interval. An asset's tasks of one frequency stay together, so that it stops once."""
    by_interval: dict[Interval, list[Plan]] = defaultdict(list)
    for plan in plans:
        by_interval[plan.interval].append(plan)
    for interval, alike in by_interval.items():
        visits: dict[object, list[Plan]] = defaultdict(list)
        for plan in alike:
            visits[plan.asset_id, plan.family_id].append(plan)
        groups = list(visits.values()) if len(visits) > 1 else [[plan] for plan in alike]
        days = (interval.after(start) - start).days
        for place, group in enumerate(groups):
            for plan in group:
                plan.first_due = start + timedelta(days=place * days // len(groups))
