"""Parts on orders: reserving, using and returning them.

Each of the three refuses a fraction of a piece if it is given `is_confirmed=False`.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from assets.models import Item
from assets.services.items import create_item, fit_item
from core.access.roles import Right
from core.access.scope import Actor, may, supervisors_of
from core.audit.trail import Action, record
from core.money import in_currency
from core.notifications.models import Notice
from core.records import Conflict, check_past, locked, refuse
from core.text import name_key, shorten
from inventory.models import Movement, Part, Reservation, Stock, Store
from inventory.models.columns import ZERO
from inventory.services.allowances import check_available, check_whole_pieces
from inventory.services.balances import open_stock, reopen, settle
from inventory.services.ledger import check_quantity, post
from inventory.services.repricing import present_value
from workorders.models import Charge, OrderPart, WorkOrder
from workorders.models.orders import ACTIVE, Status
from workorders.services.charges import add_up
from workorders.services.orders import tell
from workorders.transitions import may_prepare, may_work_on, require_worker

RESERVED = Action("order.reserved", _("Reservation changed"))
USED = Action("order.parts", _("Parts used or returned"))
ARRIVED = Notice("order.parts_arrived", _("%(part)s has arrived for %(reference)s: %(title)s"))


def may_handle_parts(actor: Actor, order: WorkOrder) -> bool:
    is_worker = may(actor, Right.DO_WORK, order.site_id) and may_work_on(actor, order)
    return is_worker or may(actor, Right.KEEP_STOCK, order.site_id) or may_prepare(actor, order)


def _open(actor: Actor, order: WorkOrder, part: Part, store: Store) -> OrderPart:
    order = locked(order)
    if not may_handle_parts(actor, order):
        require_worker(actor, order)
    if part.site_id != order.site_id:
        raise refuse("part", _("This belongs to another site."))
    stock = open_stock(part, store)
    line, _is_new = OrderPart.objects.get_or_create(site=order.site, order=order, stock=stock)
    line.order = order
    line.stock = stock
    return line


def _refuse_in(order: WorkOrder) -> Conflict:
    return Conflict(
        _("This order is “%(status)s”, which does not allow this.") % {"status": order.get_status_display()}
    )


@transaction.atomic
def reserve_part(
    actor: Actor, order: WorkOrder, part: Part, store: Store, quantity: Decimal, *, is_confirmed: bool = True
) -> OrderPart:
    """`quantity` replaces what was reserved. It may be more than the store holds: the order then waits."""
    line = _open(actor, order, part, store)
    order = line.order
    former = line.reserved
    check_quantity(quantity, least=ZERO)
    if not is_confirmed:
        check_whole_pieces(part, quantity)
    if not order.is_unfinished:
        raise _refuse_in(order)
    # One that had run out goes to the back of the queue.
    reservation = (
        line.reservation if line.reservation and former else Reservation(site=order.site, stock=line.stock)
    )
    reservation.quantity = quantity
    reservation.needed_on = order.planned_start
    reservation.is_waiting = False
    reservation.purpose = order.reference
    reservation.url = order.get_absolute_url()
    reservation.save()
    line.reservation = reservation
    line.save()
    record(actor, RESERVED, order, {"Part": (None, part), "Quantity": (former or None, quantity)})
    settle(line.stock)
    return line


@transaction.atomic
def use_part(
    actor: Actor,
    order: WorkOrder,
    part: Part,
    store: Store,
    quantity: Decimal,
    serial_number: str = "",
    replaces: Item | None = None,
    client_id: UUID | None = None,
    *,
    at: datetime | None = None,
    is_confirmed: bool = True,
) -> OrderPart:
    line = _open(actor, order, part, store)
    if _is_replay(line, client_id):
        return line
    check_past(at=at)
    check_quantity(quantity)
    if not is_confirmed:
        check_whole_pieces(part, quantity)
    if line.order.status not in (*ACTIVE, Status.DONE):
        raise _refuse_in(line.order)
    check_available(line.stock, quantity, line.reservation)
    if line.reservation:
        line.reservation.quantity = max(line.reserved - quantity, ZERO)
        line.reservation.is_waiting = False
        line.reservation.save()
    _charge(actor, line, Movement.Kind.ISSUE, -quantity, None, client_id, serial_number, at=at)
    if part.is_serialised and line.order.asset:
        _fit(actor, line.order, line.stock, quantity, serial_number, replaces, at)
    elif serial_number or replaces:
        raise refuse(
            "serial_number", _("Only a serialised part, on an order for one asset, has a serial number.")
        )
    return line


def _fit(
    actor: Actor,
    order: WorkOrder,
    stock: Stock,
    quantity: Decimal,
    serial_number: str,
    replaces: Item | None,
    at: datetime | None,
) -> None:
    part = stock.part
    if quantity != 1 or not name_key(serial_number):
        raise refuse(
            "serial_number", _("This part is serialised: take one at a time, and give its serial number.")
        )
    item = Item.objects.filter(component=part.component, key=name_key(serial_number)).first()
    if item and item.asset:
        raise refuse(
            "serial_number",
            _("This one is fitted on %(asset)s, so it is not in the store."),
            asset=item.asset,
        )
    item = item or create_item(
        actor, order.site, component=part.component.name, serial_number=serial_number, model=part.name
    )
    fitted = list(Item.objects.filter(asset=order.asset, component=part.component))
    places = sum(use.quantity for use in part.uses.filter(asset=order.asset)) or 1
    if replaces is None and len(fitted) >= places:
        if len(fitted) > 1:
            raise refuse("replaces", _("Say which one it replaces."))
        replaces = fitted[0]
    fit_item(actor, item, order.asset, at=at, replaces=replaces, reason=order.reference)


@transaction.atomic
def return_part(
    actor: Actor,
    order: WorkOrder,
    part: Part,
    store: Store,
    quantity: Decimal,
    client_id: UUID | None = None,
    *,
    at: datetime | None = None,
    is_confirmed: bool = True,
) -> OrderPart:
    """At the cost at which the order took it."""
    line = _open(actor, order, part, store)
    if _is_replay(line, client_id):
        return line
    check_past(at=at)
    check_quantity(quantity)
    if not is_confirmed:
        check_whole_pieces(part, quantity)
    if line.order.status == Status.CLOSED and not may(actor, Right.KEEP_STOCK, order.site_id):
        raise _refuse_in(line.order)
    if quantity > (used := line.used):
        raise Conflict(
            {"quantity": _("This order has taken only %(quantity)s.") % {"quantity": line.stock.units(used)}}
        )
    if at and _used_until(line, at) < quantity:
        raise refuse("at", _("The order had not taken that much by then."))
    amounts = [charge.amount for charge in line.order.charges.filter(movement__stock=line.stock)]
    value = None if None in amounts else in_currency(sum(amounts) * quantity / used, order.site)
    _charge(actor, line, Movement.Kind.RETURN, quantity, value, client_id, at=at)
    return line


def _used_until(line: OrderPart, at: datetime) -> Decimal:
    """A form gives minutes only."""
    earlier = line.order.charges.filter(
        movement__stock=line.stock, movement__at__lt=at + timedelta(minutes=1)
    )
    return sum((charge.quantity for charge in earlier), ZERO)


def _is_replay(line: OrderPart, client_id: UUID | None) -> bool:
    return bool(client_id) and Movement.objects.filter(site=line.site_id, client_id=client_id).exists()


def _charge(
    actor: Actor,
    line: OrderPart,
    kind: str,
    change: Decimal,
    value: Decimal | None,
    client_id: UUID | None,
    note: str = "",
    *,
    at: datetime | None,
) -> None:
    order = line.order
    stock = line.stock
    movement = post(
        actor, stock, kind, change, value, at=at,
        asset=order.asset, purpose=order.reference, url=order.get_absolute_url(), client_id=client_id, note=note,
    )  # fmt: skip
    settle(stock)
    value = present_value(movement)
    charge = Charge.objects.create(
        site=order.site,
        order=order,
        kind=Charge.Kind.PARTS,
        day=movement.at.astimezone(order.site.zone).date(),
        movement=movement,
        description=shorten(f"{stock.part} ({note})" if note else str(stock.part), 300),
        quantity=-change,
        unit=stock.part.unit,
        amount=value and -value,
        added_by=actor,
    )
    record(actor, USED, order, {"Part": (None, charge)})
    add_up(actor, order)


def follow_revaluation(values: Mapping[int, Decimal | None]) -> bool:
    """An order that someone else holds is left for later: they may be waiting for the stores' lock, which is held."""
    stale: dict[int, list[Charge]] = defaultdict(list)
    for charge in Charge.objects.filter(movement__in=list(values)):
        value = values[charge.movement_id or 0]
        if charge.amount != (value and -value):
            charge.amount = value and -value
            stale[charge.order_id].append(charge)
    orders = WorkOrder.objects.filter(pk__in=list(stale)).select_for_update(no_key=True, skip_locked=True)
    for order in orders.order_by("pk"):
        Charge.objects.bulk_update(stale.pop(order.pk), ["amount"])
        add_up(None, order)
    return not stale


def follow_order(order: WorkOrder) -> None:
    """Reservations take the order's date, and end with it."""
    for reservation in Reservation.objects.filter(order_part__order=order, quantity__gt=0):
        if not order.is_unfinished or reservation.needed_on != order.planned_start:
            stock = reopen(reservation.stock)
            ended = {} if order.is_unfinished else {"quantity": ZERO, "is_waiting": False}
            Reservation.objects.filter(pk=reservation.pk).update(needed_on=order.planned_start, **ended)
            settle(stock)


def tell_of_arrival(reservation: Reservation) -> None:
    order = reservation.order_part.order
    people = [*order.assignees.all(), order.preparer, *supervisors_of(order.site_id)]
    occasion = f"{reservation.pk} {reservation.stock.movements.first().pk}"
    tell(people, ARRIVED, order, None, occasion=occasion, part=reservation.stock.part)
