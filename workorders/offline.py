"""The orders that a technician's phone keeps, drawn with their checklists."""

from typing import Any

from django.template.loader import render_to_string

from core.access.models import Site, User
from workorders.documents import order_context
from workorders.forms.checklist import ChecklistForm
from workorders.selectors import work_of

MOST_KEPT = 30


def work_kit(user: User, site: Site, _branches: list[int]) -> dict[str, Any]:
    pages = []
    for order in work_of(user, site)[:MOST_KEPT]:
        context = order_context(order)
        form = ChecklistForm(steps=context["steps"], auto_id=f"order{order.pk}_%s")
        pages.append(render_to_string("workorders/offline_order.html", context | {"checklist": form}))
    return {"pages": "".join(pages)}
