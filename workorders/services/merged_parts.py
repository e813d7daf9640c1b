"""A work order that has both a part and its duplicate, when the two are merged."""

from core.access.scope import Actor
from inventory.models import Reservation
from workorders.models import OrderPart


def join_order_parts(_actor: Actor, kept: OrderPart, duplicate: OrderPart) -> str:
    """What it reserved is added up, and takes the earlier place in the queue."""
    if not duplicate.reserved:
        return ""
    quantity = kept.reserved + duplicate.reserved
    first, *later = sorted(line.reservation_id or 0 for line in (kept, duplicate) if line.reserved)
    Reservation.objects.filter(pk=first).update(quantity=quantity)
    Reservation.objects.filter(pk__in=later).update(quantity=0, is_waiting=False)
    OrderPart.objects.filter(pk=duplicate.pk).update(reservation=None)
    OrderPart.objects.filter(pk=kept.pk).update(reservation=first)
    return ""
