import hashlib
from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.access.models import SiteRecord, User
from core.catalogues.models import Company
from core.columns import choice, day, figure, line, link, moment, text
from core.money import in_currency
from inventory.models.columns import SMALLEST, ZERO, amount, owner
from inventory.models.parts import Part
from inventory.models.stock import Stock, Store

TO_APPROVE = pgettext_lazy("purchase", "To approve")


class Purchase(SiteRecord):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", pgettext_lazy("purchase", "Ordered")
        PARTIAL = "partial", pgettext_lazy("purchase", "Received in part")
        RECEIVED = "received", pgettext_lazy("purchase", "Received")
        CANCELLED = "cancelled", pgettext_lazy("purchase", "Cancelled")

    AWAITED = (Status.APPROVED, Status.PARTIAL)

    number = models.PositiveIntegerField(_("number"))
    supplier = link(Company, _("supplier"))
    store = owner(Store, "+", _("store"))
    status = choice(_("status"), Status, default=Status.DRAFT)
    notes = text(_("notes for the supplier"), 2000)
    reason = line(_("reason"), 300)
    created_by = link(User)
    created_at = models.DateTimeField(default=timezone.now)
    asked_at = moment(_("approval asked on"))
    approved_by = link(User, _("approved by"))
    approved_at = moment()
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["site", "number"], name="purchase_number_is_unique")]

    def __str__(self) -> str:
        return f"{self.reference} · {self.supplier}" if self.supplier else self.reference

    def get_absolute_url(self) -> str:
        return reverse("purchase", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"BC-{self.number}"

    @property
    def is_awaited(self) -> bool:
        return self.status in self.AWAITED

    @property
    def awaits_approval(self) -> bool:
        return self.status == self.Status.DRAFT and self.asked_at is not None

    @property
    def standing(self) -> str:
        return str(TO_APPROVE if self.awaits_approval else self.get_status_display())

    @property
    def digest(self) -> str:
        """Of what an approval commits to."""
        terms = [self.supplier_id, *self.lines.values_list("stock", "quantity", "price")]
        return hashlib.sha256(repr(terms).encode()).hexdigest()[:16]

    @property
    def total(self) -> Decimal | None:
        amounts = [line.amount for line in self.lines.all()]
        return None if None in amounts else sum(filter(None, amounts), ZERO)


class PurchaseLine(SiteRecord):
    purchase = owner(Purchase, "lines")
    stock = owner(Stock, "purchase_lines")
    quantity = amount(_("quantity"), SMALLEST)
    price = figure(_("unit price"))
    due_on = day(_("delivery expected on"))
    received = amount(_("received"), default=ZERO)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["purchase", "stock"], name="part_is_on_a_purchase_once")
        ]

    def __str__(self) -> str:
        return f"{self.stock.units(self.quantity)} × {self.stock.part}"

    @property
    def part(self) -> Part:
        part: Part = self.stock.part
        return part

    @property
    def outstanding(self) -> Decimal:
        return Decimal(self.quantity - self.received)

    @property
    def amount(self) -> Decimal | None:
        return None if self.price is None else in_currency(self.price * self.quantity, self.site)
