"""What every change to a stock starts and ends with."""

from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import User
from core.access.roles import Role
from core.access.scope import holders_of, supervisors_of
from core.jobs.dispatch import nudge
from core.notifications.models import Notice
from core.notifications.services import notify
from core.numbering.services import hold_series
from core.records import refuse
from inventory.models import Alert, Part, Stock, Store
from inventory.models.columns import ZERO
from inventory.registries import WHEN_AVAILABLE
from inventory.reordering.needs import awaited_lines, need_of

TO_ORDER = Notice("stock.low", _("To order: %(part)s. In %(store)s: %(on_hand)s."))
TOO_LATE = Notice("stock.late", _("To chase: %(part)s will come too late. In %(store)s: %(on_hand)s."))


def lock_stores(site_id: int) -> None:
    """One writer a site, until the transaction ends. A work order's lock is always taken before this one."""
    hold_series(site_id, "stores")


def check_open(store: Store, field: str = "store") -> None:
    if store.is_closed:
        raise refuse(field, _("The store “%(name)s” is closed."), name=store)


def open_stock(part: Part, store: Store) -> Stock:
    if part.site_id != store.site_id:
        raise refuse("store", _("This belongs to another site."))
    lock_stores(part.site_id)
    stock, is_new = Stock.objects.get_or_create(site_id=part.site_id, part=part, store=store)
    if is_new:
        mark_stale(part.stocks.all())
    return Stock.objects.select_related("site", "part", "store").get(pk=stock.pk)


def reopen(stock: Stock) -> Stock:
    return open_stock(stock.part, stock.store)


def mark_stale(stocks: QuerySet[Stock]) -> None:
    stocks.update(computed_on=None)
    nudge("stock")


def keepers_of(store: Store) -> list[User]:
    members = holders_of(store.site_id, Role.ADMIN, Role.SUPERVISOR, Role.TECHNICIAN, Role.STOREKEEPER)
    chosen = members.filter(pk__in=store.keepers.values("pk"))
    return list(chosen or holders_of(store.site_id, Role.STOREKEEPER) or supervisors_of(store.site_id))


def pass_review(stock: Stock, today: date) -> None:
    """Dates stay on their cycle, however late the order was."""
    if stock.is_dated and stock.next_review <= today:
        cycles = (today - stock.next_review).days // stock.review_days + 1
        stock.next_review += timedelta(cycles * stock.review_days)


def settle(stock: Stock, *, is_computed: bool = False) -> None:
    """Save a locked stock, with its totals, its reservations and its alert brought in line."""
    today = stock.site.now().date()
    stock.reserved = ZERO
    for reservation in stock.reservations.filter(quantity__gt=0):
        stock.reserved += reservation.quantity
        if reservation.is_waiting != (stock.reserved > stock.on_hand):
            reservation.is_waiting = not reservation.is_waiting
            reservation.save()
            for react in () if reservation.is_waiting else WHEN_AVAILABLE:
                react(reservation)
    stock.on_order = sum((line.outstanding for line in awaited_lines(stock)), ZERO)
    if stock.on_hand or stock.reserved or stock.on_order:
        check_open(stock.store)
    need = need_of(stock, today)
    if is_computed and (need is None or need.reason != Alert.Reason.REVIEW):
        pass_review(stock, today)
    stock.computed_on = today if is_computed else None
    stock.clean_fields(["site", "part", "store"])
    stock.save()
    _set_alert(stock, need.reason if need else None)
    if not is_computed:
        nudge("stock")


def _set_alert(stock: Stock, reason: str | None) -> None:
    current = stock.alerts.filter(status=Alert.Status.OPEN)
    if reason is None:
        current.update(status=Alert.Status.CLOSED, closed_at=timezone.now())
    elif not current.update(reason=reason):
        alert = Alert.objects.create(site=stock.site, stock=stock, reason=reason)
        # While a store is being set up, every part is at zero until its shelf is entered.
        if reason == Alert.Reason.POINT and stock.manual_point is None and not stock.movements.exists():
            return
        notify(
            keepers_of(stock.store),
            TOO_LATE if reason == Alert.Reason.LATE else TO_ORDER,
            stock.site,
            stock.get_absolute_url(),
            occasion=alert.pk,
            part=stock.part,
            store=stock.store,
            on_hand=stock.units(stock.on_hand),
        )
