"""The pages that change a purchase order after its approval."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, asked_record, open_record
from core.access.roles import Right
from core.ui.figures import moment
from core.ui.forms import ReasonForm, bound, edit_page, refusals_as_messages
from inventory.forms.purchases import LinePriceForm, SupplierReturnForm
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.services import purchase_closing, supplier_returns


def _open(request: Request, pk: int) -> Purchase:
    return open_record(request, Purchase.objects.all(), pk, Right.KEEP_STOCK)


def _asked_line(request: Request, purchase: Purchase) -> PurchaseLine | None:
    return asked_record(request, purchase.lines.all(), "line")


def close_line(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    line = _asked_line(request, purchase)
    if line is None:
        return redirect(purchase)
    save = partial(purchase_closing.close_line, request.user, purchase, line=line.pk)
    lead = _("%(quantity)s of %(part)s will no longer be awaited.")
    return edit_page(
        request,
        ReasonForm(bound(request)),
        _("Close short"),
        save,
        purchase.get_absolute_url(),
        lead=lead % {"quantity": line.stock.units(line.outstanding), "part": line.part},
    )


@require_POST
def reopen_line(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    if line := _asked_line(request, purchase):
        with refusals_as_messages(request):
            purchase_closing.reopen_line(request.user, purchase, line=line.pk)
            messages.success(request, _("Saved."))
    return redirect(purchase)


def line_price(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    line = _asked_line(request, purchase)
    if line is None:
        return redirect(purchase)
    caution = _(
        "Its deliveries will follow, and what was issued from them, unless they have a price of their own."
    )
    return edit_page(
        request,
        LinePriceForm(bound(request), line=line),
        _("Correct the price ordered"),
        partial(purchase_closing.correct_line_price, request.user, purchase, line=line.pk),
        purchase.get_absolute_url(),
        lead=f"{purchase} · {line}",
        cautions=[caution],
    )


def withdraw(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    return edit_page(
        request,
        ReasonForm(bound(request)),
        _("Make it a draft again"),
        partial(purchase_closing.withdraw_purchase, request.user, purchase),
        purchase.get_absolute_url(),
        lead=purchase,
        cautions=[_("It will not count as on order until it is approved again.")],
    )


@require_POST
def reinstate(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    with refusals_as_messages(request):
        purchase_closing.reinstate_purchase(request.user, purchase)
        messages.success(request, _("Saved."))
    return redirect(purchase)


def return_to_supplier(request: Request, pk: int) -> HttpResponse:
    delivery = open_record(request, Movement.objects.all(), pk, Right.KEEP_STOCK)
    stock = delivery.stock
    owner = delivery.purchase_line.purchase if delivery.purchase_line else stock.part
    return edit_page(
        request,
        SupplierReturnForm(bound(request), delivery=delivery),
        _("Return to the supplier"),
        partial(supplier_returns.return_to_supplier, request.user, delivery),
        owner.get_absolute_url(),
        lead=f"{stock.units(delivery.change)} × {stock.part} · {moment(delivery.at)}",
    )
