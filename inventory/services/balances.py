"""What every change to a stock starts and ends with."""

from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.jobs.dispatch import nudge
from core.numbering.services import hold_series
from core.records import Conflict, refuse
from inventory.models import Alert, Part, Stock, Store
from inventory.models.columns import ZERO
from inventory.registries import WHEN_AVAILABLE
from inventory.reordering.needs import awaited_lines, awaited_repairs, need_of
from inventory.services.alerts import close_alerts, open_alert


def lock_stores(site_id: int) -> None:
    """One writer a site, until the transaction ends. A work order's lock is always taken before this one."""
    hold_series(site_id, "stores")


def check_open(store: Store, field: str = "store") -> None:
    if store.is_closed:
        raise refuse(field, _("The store “%(name)s” is closed."), name=store)


def open_stock(part: Part, store: Store) -> Stock:
    """Take the lock, and give a fresh copy of this stock, which is created if need be."""
    if part.site_id != store.site_id:
        raise refuse("store", _("This belongs to another site."))
    lock_stores(part.site_id)
    stock, is_new = Stock.objects.get_or_create(site_id=part.site_id, part=part, store=store)
    if is_new:
        if not Part.objects.filter(pk=part.pk).exists():
            raise Conflict(_("%(part)s has just been merged into another part.") % {"part": part})
        mark_stale(part.stocks.all())
    return Stock.objects.select_related("site", "part", "store").get(pk=stock.pk)


def reopen(stock: Stock) -> Stock:
    return open_stock(stock.part, stock.store)


def mark_stale(stocks: QuerySet[Stock]) -> None:
    """A background job will compute their reorder points again."""
    stocks.update(computed_on=None)
    nudge("stock")


def pass_review(stock: Stock, today: date) -> None:
    """Dates stay on their cycle, however late the order was."""
    if stock.is_dated and stock.next_review <= today:
        days_late = (today - stock.next_review).days
        cycles = days_late // stock.review_days + 1
        stock.next_review += timedelta(days=cycles * stock.review_days)


def settle(stock: Stock, *, is_computed: bool = False) -> None:
    """Save a locked stock, with its totals, its reservations and its alert brought in line.

    `is_computed` says that its reorder point has just been computed. Otherwise a background job does that.
    """
    today = stock.site.now().date()
    _serve_reservations(stock)
    stock.on_order = sum((line.outstanding for line in awaited_lines(stock)), ZERO)
    stock.under_repair = sum(awaited_repairs(stock).values_list("quantity", flat=True), ZERO)
    if stock.on_hand or stock.reserved or stock.on_order or stock.under_repair:
        check_open(stock.store)
    need = need_of(stock, today)
    if is_computed:
        stock.computed_on = today
        # A review that calls for an order stays due until that order is placed.
        if need is None or need.reason != Alert.Reason.REVIEW:
            pass_review(stock, today)
    else:
        stock.computed_on = None
    stock.clean_fields(exclude=["site", "part", "store"])
    stock.save()
    if need:
        open_alert(stock, need.reason)
    else:
        close_alerts(stock.alerts.all())
    if not is_computed:
        nudge("stock")


def _serve_reservations(stock: Stock) -> None:
    """In turn. One waits if the shelf cannot serve it whole after those before it."""
    stock.reserved = ZERO
    for reservation in stock.reservations.filter(quantity__gt=0):
        stock.reserved += reservation.quantity
        must_wait = stock.reserved > stock.on_hand
        if reservation.is_waiting == must_wait:
            continue
        reservation.is_waiting = must_wait
        reservation.save()
        if not must_wait:
            for react in WHEN_AVAILABLE:
                react(reservation)
