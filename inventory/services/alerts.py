"""Opening and closing reorder alerts. `inventory.reordering.needs` decides whether a stock needs one."""

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import User
from core.access.roles import Role
from core.access.scope import holders_of, supervisors_of
from core.notifications.models import Notice
from core.notifications.services import notify
from inventory.models import Alert, Stock, Store

TO_ORDER = Notice("stock.low", _("To order: %(part)s. In %(store)s: %(on_hand)s."))
TOO_LATE = Notice("stock.late", _("To chase: %(part)s will come too late. In %(store)s: %(on_hand)s."))


def open_alert(stock: Stock, reason: str) -> None:
    """A stock has one open alert at most. If it has one already, only its reason changes."""
    was_open = stock.alerts.filter(status=Alert.Status.OPEN).update(reason=reason)
    if was_open:
        return
    alert = Alert.objects.create(site=stock.site, stock=stock, reason=reason)
    if reason == Alert.Reason.POINT and _is_being_set_up(stock):
        return
    _notify_keepers(alert)


def close_alerts(alerts: QuerySet[Alert]) -> None:
    alerts.filter(status=Alert.Status.OPEN).update(status=Alert.Status.CLOSED, closed_at=timezone.now())


def keepers_of(store: Store) -> list[User]:
    """Who is told about this store: its own keepers, or else the storekeepers, or else the supervisors."""
    members = holders_of(store.site_id, Role.ADMIN, Role.SUPERVISOR, Role.TECHNICIAN, Role.STOREKEEPER)
    chosen = members.filter(pk__in=store.keepers.values("pk"))
    return list(chosen or holders_of(store.site_id, Role.STOREKEEPER) or supervisors_of(store.site_id))


def _is_being_set_up(stock: Stock) -> bool:
    """Every part is at zero until its shelf is entered, which is no news to anyone."""
    return stock.manual_point is None and not stock.movements.exists()


def _notify_keepers(alert: Alert) -> None:
    stock = alert.stock
    notice = TOO_LATE if alert.reason == Alert.Reason.LATE else TO_ORDER
    notify(
        keepers_of(stock.store),
        notice,
        stock.site,
        stock.get_absolute_url(),
        occasion=alert.pk,
        part=stock.part,
        store=stock.store,
        on_hand=stock.units(stock.on_hand),
    )
