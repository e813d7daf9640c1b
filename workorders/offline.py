"""The orders that a technician's phone keeps, drawn with their checklists, and what can be done to them."""

from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from core.access.models import Site, User
from core.access.roles import Right
from core.offline.entries import ENTRY_KINDS, EntryForm
from core.offline.registries import FIELD_FORMS, FieldForm
from workorders.documents import order_context
from workorders.forms import offline as forms
from workorders.forms.checklist import ChecklistForm
from workorders.forms.requests import RequestForm
from workorders.selectors import work_of
from workorders.services.charges import timer_of
from workorders.services.offline_work import latest_changes

MOST_KEPT = 30
ORDER_ENTRIES: dict[str, type[EntryForm]] = {
    "order-start": forms.StartForm,
    "timer-start": forms.TimerStartForm,
    "timer-stop": forms.TimerStopForm,
    "part-use": forms.PartUseForm,
    "order-report": forms.ReportForm,
}


def register_forms() -> None:
    FIELD_FORMS["request"] = FieldForm(
        30, _("Request work"), "request-create", RequestForm, Right.REQUEST_WORK
    )
    ENTRY_KINDS["checklist"] = forms.HeldChecklistForm
    for kind, form in ORDER_ENTRIES.items():
        ENTRY_KINDS[kind] = form
        FIELD_FORMS[kind] = FieldForm(
            50, form.title, f"offline-{kind}", form, form.right, is_tab=False, stays=True
        )


def work_kit(user: User, site: Site, _branches: list[int]) -> dict[str, Any]:
    orders = list(work_of(user, site)[:MOST_KEPT])
    seen = latest_changes(orders)
    pages = []
    for order in orders:
        context = order_context(order)
        context["checklist"] = ChecklistForm(steps=context["steps"], auto_id=f"order{order.pk}_%s")
        context["seen"] = seen.get(order.pk, 0)
        pages.append(render_to_string("workorders/offline_order.html", context))
    return {"pages": "".join(pages), "timer": _running_timer(user, site)}


def _running_timer(user: User, site: Site) -> dict[str, str] | None:
    timer = timer_of(user)
    if timer is None or timer.site_id != site.pk:
        return None
    return {"order": str(timer.order_id), "since": f"{timer.started_at.astimezone(site.zone):%Y-%m-%d %H:%M}"}
