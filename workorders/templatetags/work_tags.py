from typing import Any

from django import template

from core.access.models import Site, User
from core.offline.holding import open_entries
from failures.models import Failure
from workorders.models import WorkOrder
from workorders.models.orders import UNFINISHED, Status
from workorders.scheduling.wording import counting_of, frequency_of, members_of
from workorders.selectors import listed_orders, to_prepare, work_elsewhere, work_of
from workorders.services.charges import timer_of
from workorders.services.checklists import result_of

register = template.Library()
register.filter("frequency", frequency_of)
register.filter("counting", counting_of)
register.filter("members", members_of)
register.filter("result", result_of)


@register.simple_tag
def my_work(site: Site, user: User) -> dict[str, Any]:
    return {
        "assigned": work_of(user, site)[:30],
        "to_prepare": to_prepare(user, site)[:10],
        "unassigned": listed_orders(site)
        .filter(assignees=None, contractor=None, status=Status.PLANNED)
        .count(),
        "elsewhere": work_elsewhere(user, site),
        "timer": timer_of(user),
    }


@register.filter
def open_order(failure: Failure) -> WorkOrder | None:
    return failure.orders.filter(status__in=UNFINISHED).first()


@register.simple_tag
def count_held_entries(site: Site, order: WorkOrder | None = None) -> int:
    entries = open_entries(site)
    if order:
        entries = entries.filter(url=order.get_absolute_url())
    return entries.count()
