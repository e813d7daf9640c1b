from decimal import Decimal

from django.db import models

from core.access.models import SiteRecord
from inventory.models import Reservation, Stock
from workorders.models.orders import WorkOrder


class OrderPart(SiteRecord):
    """What an order has reserved and taken of one stock."""

    order = models.ForeignKey(WorkOrder, models.PROTECT, related_name="parts")
    stock = models.ForeignKey(Stock, models.PROTECT, related_name="+")
    reservation = models.OneToOneField(Reservation, models.PROTECT, null=True, related_name="order_part")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["order", "stock"], name="stock_is_on_an_order_once")]

    def __str__(self) -> str:
        return str(self.stock.part)

    @property
    def reserved(self) -> Decimal:
        return Decimal(self.reservation.quantity if self.reservation else 0)

    @property
    def used(self) -> Decimal:
        return sum(
            (charge.quantity for charge in self.order.charges.filter(movement__stock=self.stock_id)),
            Decimal(0),
        )
