from datetime import date
from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core import formats
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.access.scope import may
from core.ui.figures import moment
from core.ui.forms import ReasonForm, bound, edit_page, refusals_as_messages, refusals_on
from core.ui.lists import export_name, exported, list_page
from core.ui.paging import ROWS_A_PAGE
from inventory.filters import MovementFilters, StockFilters
from inventory.forms.movements import CountForm, MovementForm, PastValueForm, PriceForm
from inventory.models import Count, Movement, Stock, Store
from inventory.past_value import stock_on
from inventory.services import counting, movements, repricing
from inventory.tables import HELD_EXPORT, MOVEMENT_EXPORT, MovementTable
from inventory.views.common import asked_part_and_store, first_a_store

COUNTED_AT_ONCE = 20


def movement_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    records = (
        Movement.objects.filter(site=site)
        .select_related("stock__part", "reversal")
        .prefetch_related("site", "stock__store", "by", "asset", "merged_from", "purchase_line__purchase")
        .order_by("-at", "-pk")
    )
    return list_page(
        request,
        "inventory/movements.html",
        MovementFilters,
        records,
        MovementTable,
        MOVEMENT_EXPORT,
        _("Movements"),
    )


def move(request: Request, site_id: int, kind: Movement.Kind) -> HttpResponse:
    site = open_site(request, site_id, movements.RIGHTS[kind])
    if not Store.open_in(site).exists():
        return first_a_store(request)
    initial = asked_part_and_store(request)
    keeps = may(request.user, Right.KEEP_STOCK, site.pk)
    form = MovementForm(bound(request), site=site, kind=kind, may_return_more=keeps, initial=initial)
    back = initial["part"].get_absolute_url() if initial["part"] else reverse("movements", args=[site.pk])
    lead = (
        _("For a work order, use the part from that order, so that its cost follows.")
        if kind == Movement.Kind.ISSUE
        else ""
    )
    return edit_page(
        request,
        form,
        kind.label,
        lambda **values: movements.move_stock(request.user, kind=kind, **values)[0].stock,
        back,
        lead=lead,
    )


def take_back(request: Request, pk: int) -> HttpResponse:
    movement = open_record(request, Movement.objects.all(), pk, Right.KEEP_STOCK)
    save = partial(movements.reverse_movement, request.user, movement)
    stock = movement.stock
    quantity = stock.units(movement.quantity)
    facts = [movement.get_kind_display(), f"{quantity} × {stock.part}", stock.store, moment(movement.at)]
    return edit_page(
        request,
        ReasonForm(bound(request)),
        _("Reverse this movement"),
        save,
        movement.stock.get_absolute_url(),
        lead=" · ".join(map(str, facts)),
    )


def reprice(request: Request, pk: int) -> HttpResponse:
    movement = open_record(request, Movement.objects.all(), pk, Right.KEEP_STOCK)
    stock = movement.stock
    value = formats.money(repricing.present_value(movement), stock.site.currency)
    facts = [f"{stock.units(movement.change)} × {stock.part}", moment(movement.at), value]
    form = PriceForm(bound(request))
    form.fields["unit_cost"].label = f"{form.fields['unit_cost'].label} ({stock.site.currency})"
    line = movement.purchase_line
    if line and line.purchase.currency not in ("", stock.site.currency):
        message = _("To give a price in %(currency)s, correct the purchase order %(reference)s instead.")
        words = {"currency": line.purchase.currency, "reference": line.purchase.reference}
        form.fields["unit_cost"].help_text = message % words
    return edit_page(
        request,
        form,
        _("Correct the price"),
        partial(repricing.correct_price, request.user, movement),
        stock.get_absolute_url(),
        lead=" · ".join(facts),
        cautions=[_("What was issued since, and the work orders that it went to, will follow.")],
    )


def past_value(request: Request, site_id: int) -> HttpResponseBase:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    year_end = date(site.now().year - 1, 12, 31)
    form = PastValueForm({"on": request.GET.get("on", year_end.isoformat())})
    past = stock_on(site, form.cleaned_data["on"]) if form.is_valid() else None
    if past and (name := export_name(request, f"{_('Stock value')} {past.day}")):
        return exported(past.lines, HELD_EXPORT, name)
    page = Paginator(past.lines if past else [], ROWS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "inventory/past_value.html", {"form": form, "past": past, "page": page})


def counts(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.KEEP_STOCK)
    stocks = (
        Stock.objects.filter(store__in=Store.open_in(site))
        .select_related("part", "store")
        .order_by("store", "bin", "part__key")
    )
    filters = StockFilters(request.GET, stocks, request=request)
    page = Paginator(filters.qs if filters.is_valid() else stocks.none(), COUNTED_AT_ONCE).get_page(
        request.GET.get("page")
    )
    sent = [int(name[6:24]) for name in request.POST if name.startswith("stock_") and name[6:].isdecimal()]
    shown = list(stocks.filter(pk__in=sent) if sent else page)
    form = CountForm(bound(request), stocks=shown)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            made = [
                _count(request, stock, form)
                for stock in shown
                if form.cleaned_data[f"stock_{stock.pk}"] is not None
            ]
            message = _("Counted: %(count)s. Differences to approve: %(differences)s.")
            messages.success(
                request,
                message % {"count": len(made), "differences": sum(bool(count.difference) for count in made)},
            )
            query = request.GET.dict() | {"page": str(page.number + page.has_next())}
            return redirect(reverse("stock-counts", args=[site.pk], query=query))
    pending = Count.objects.filter(site=site, status=Count.Status.PENDING).select_related(
        "stock__part", "stock__store", "counted_by"
    )
    context = {"filters": filters.form, "form": form, "page": page, "pending": pending[:200]}
    context["pending_ids"] = [count.pk for count in context["pending"]]
    return render(request, "inventory/counts.html", context)


def _count(request: Request, stock: Stock, form: CountForm) -> Count:
    try:
        return counting.count_stock(request.user, stock, form.cleaned_data[f"stock_{stock.pk}"])
    except ValidationError as error:
        raise ValidationError({f"stock_{stock.pk}": error.messages}) from None


@require_POST
def decide(request: Request, pk: int) -> HttpResponse:
    count = open_record(request, Count.objects.all(), pk, Right.APPROVE_STOCK)
    with refusals_as_messages(request):
        counting.decide_count(request.user, count, approve="approve" in request.POST)
        messages.success(request, _("Saved."))
    return redirect("stock-counts", count.site_id)
