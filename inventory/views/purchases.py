from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, asked_record, open_record, open_site
from core.access.roles import Right
from core.audit.reading import story_of
from core.ui.forms import ReasonForm, bound, edit_page, refusals_as_messages
from core.ui.lists import export_name, exported, list_page
from inventory.deliveries import deliveries_of
from inventory.documents import purchase_pdf
from inventory.filters import PurchaseFilters
from inventory.forms.purchases import DeliveryForm, PurchaseForm, PurchaseLineForm
from inventory.models import Alert, Part, Purchase, Store
from inventory.services import purchasing, receiving
from inventory.shopping import shopping_list
from inventory.tables import ERRAND_EXPORT, PURCHASE_EXPORT, PurchaseTable
from inventory.views.common import first_a_store

SUPPLIER_FORM = "inventory/supplier_form.html"


def _open(request: Request, pk: int, right: Right = Right.KEEP_STOCK) -> Purchase:
    return open_record(request, Purchase.objects.all(), pk, right)


def shopping(request: Request, site_id: int) -> Any:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    if name := export_name(request, _("To order")):
        return exported(shopping_list(site, None)[0], ERRAND_EXPORT, name)
    errands, more = shopping_list(site)
    unfinished = Purchase.objects.filter(site=site, status__in=(Purchase.Status.DRAFT, *Purchase.AWAITED))
    context = {
        "errands": errands,
        "more": more,
        "undrafted": [
            errand.alert.pk for errand in errands if errand.need.quantity and not errand.is_drafted
        ],
        "purchases": unfinished.select_related("supplier")[:20],
        "has_store": Store.open_in(site).exists(),
        "has_parts": Part.objects.filter(site=site).exists(),
    }
    return render(request, "inventory/shopping.html", context)


@require_POST
def draft(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.KEEP_STOCK)
    chosen = [int(pk[:18]) for pk in request.POST.get("alerts", "").split(",") if pk.isdecimal()]
    with refusals_as_messages(request):
        if drafts := purchasing.draft_purchases(
            request.user, Alert.objects.filter(site=site, pk__in=chosen[:500]).reverse()
        ):
            messages.success(request, _("Drafted: %(orders)s.") % {"orders": ", ".join(map(str, drafts))})
        if len(drafts) == 1:
            return redirect(drafts[0])
    return redirect("shopping", site.pk)


def purchase_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    records = (
        Purchase.objects.filter(site=site)
        .select_related("site", "supplier", "store")
        .prefetch_related("lines__site")
    )
    return list_page(
        request,
        "inventory/purchases.html",
        PurchaseFilters,
        records,
        PurchaseTable,
        PURCHASE_EXPORT,
        _("Purchase orders"),
    )


def detail(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk, Right.VIEW_STOCK)
    context = {
        "purchase": purchase,
        "lines": purchase.lines.select_related("stock__part", "site"),
        "deliveries": deliveries_of(purchase),
        "may_approve": purchasing.may_approve(request.user, purchase),
        "today": purchase.site.now().date(),
        "story": story_of(purchase),
    }
    return render(request, "inventory/purchase.html", context)


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.KEEP_STOCK)
    if not Store.open_in(site).exists():
        return first_a_store(request)
    form = PurchaseForm(bound(request), instance=Purchase(site=site))
    save = partial(purchasing.save_purchase, request.user, Purchase(site=site))
    return edit_page(
        request,
        form,
        _("New purchase order"),
        save,
        reverse("purchases", args=[site.pk]),
        template=SUPPLIER_FORM,
    )


def edit(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    save = partial(purchasing.save_purchase, request.user, purchase)
    return edit_page(
        request,
        PurchaseForm(bound(request), instance=purchase),
        purchase,
        save,
        purchase.get_absolute_url(),
        template=SUPPLIER_FORM,
    )


def line(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    stored = asked_record(request, purchase.lines.all(), "line")
    if purchase.is_ordered and not stored:
        return redirect(purchase)
    initial = vars(stored) | {"packs": stored.packs} if stored else None
    form = PurchaseLineForm(bound(request), purchase=purchase, is_new=not stored, initial=initial)

    def save(**_values: Any) -> None:
        which = {"id": stored.pk, "part": stored.part} if stored else {"id": None}
        purchasing.set_line(request.user, purchase, **which, **form.changed_values)

    title = stored.part if stored else _("Add a part")
    return edit_page(request, form, title, save, purchase.get_absolute_url(), lead=purchase)


@require_POST
def approve(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    with refusals_as_messages(request):
        if purchasing.may_approve(request.user, purchase):
            purchasing.approve_purchase(request.user, purchase, seen=request.POST.get("seen", ""))
            messages.success(request, _("It is approved. Send its PDF to the supplier."))
        else:
            purchasing.ask_approval(request.user, purchase)
            messages.success(request, _("The supervisors are told."))
    return redirect(purchase)


def send_back(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk, Right.APPROVE_STOCK)
    title = _("Send back")
    form = ReasonForm(bound(request))
    save = partial(purchasing.send_back, request.user, purchase)
    return edit_page(request, form, title, save, purchase.get_absolute_url(), lead=purchase, submit=title)


def cancel(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    save = partial(purchasing.cancel_purchase, request.user, purchase)
    is_draft = purchase.status == Purchase.Status.DRAFT
    title = _("Cancel this draft") if is_draft else _("Cancel what is not yet delivered")
    return edit_page(
        request,
        ReasonForm(bound(request)),
        title,
        save,
        purchase.get_absolute_url(),
        lead=purchase,
        submit=_("Confirm"),
    )


def receive(request: Request, pk: int) -> HttpResponse:
    purchase = _open(request, pk)
    form = DeliveryForm(bound(request), purchase=purchase)

    def save(**values: Any) -> Purchase:
        return receiving.receive(
            request.user,
            purchase,
            form.quantities,
            at=values["at"],
            note=values["note"],
            prices=form.prices,
            accepts_surplus=values["accepts_surplus"],
            exchange_rate=values.get("exchange_rate"),
        )

    return edit_page(request, form, _("Receive a delivery"), save, purchase.get_absolute_url(), lead=purchase)


def printed(request: Request, pk: int) -> HttpResponse:
    return purchase_pdf(_open(request, pk, Right.VIEW_STOCK))
