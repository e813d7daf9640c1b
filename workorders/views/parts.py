from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from core.access.pages import Request
from core.access.roles import Right
from core.ui.forms import bound, done, form_page, refusals_on
from inventory.forms.movements import QuantityForm
from inventory.models import PartsListLine
from inventory.views.common import asked_part_and_store
from workorders.forms.parts import UseForm
from workorders.services import parts
from workorders.transitions import require_worker
from workorders.views.orders import open_order

STILL_FITTED = _(
    "Giving it back does not take it off %(asset)s. If it was never fitted, undo that on the component's page."
)
ACTIONS: dict[str, tuple[Any, Callable[..., object], Any]] = {
    "reserve": (
        _("Reserve a part"),
        parts.reserve_part,
        _("Give all that is still needed. Zero frees the part."),
    ),
    "use": (_("Use a part"), parts.use_part, ""),
    "return": (_("Return a part"), parts.return_part, ""),
}


def handle(request: Request, pk: int, action: str) -> HttpResponse:
    order = open_order(request, pk, Right.TAKE_PARTS)
    if not parts.may_handle_parts(request.user, order):
        require_worker(request.user, order)
    title, service, hint = ACTIONS[action]
    initial = asked_part_and_store(request)
    form = (
        UseForm(bound(request), order=order, initial=initial)
        if action == "use"
        else QuantityForm(bound(request), site=order.site, initial=initial)
    )
    form.fields["quantity"].help_text = hint
    if action == "reserve":
        del form.fields["client_id"], form.fields["at"]
    if form.is_valid():
        with refusals_on(form):
            service(request.user, order, **form.cleaned_data)
            if action == "return" and form.cleaned_data["part"].is_serialised and order.asset:
                messages.warning(request, STILL_FITTED % {"asset": order.asset})
            return done(request, order)
    listed = (
        PartsListLine.objects.filter(asset=order.asset_id or 0)
        .select_related("part")
        .prefetch_related("part__stocks__store")
    )
    return form_page(
        request, form, title, template="workorders/part_form.html", lead=order, back=order.get_absolute_url(),
        listed=listed[:50] if action != "return" and not initial["part"] else (),
    )  # fmt: skip
