import hashlib
from datetime import date
from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.access.models import SiteRecord, User
from core.catalogues.models import Company
from core.columns import choice, day, line, link, moment, text
from core.formats import exact
from core.money import in_currency, rounded_money
from inventory.models import columns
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
        CLOSED = "closed", pgettext_lazy("purchase", "Closed short")
        CANCELLED = "cancelled", pgettext_lazy("purchase", "Cancelled")

    AWAITED = (Status.APPROVED, Status.PARTIAL)
    ORDERED = (*AWAITED, Status.RECEIVED, Status.CLOSED)

    number = models.PositiveIntegerField(_("number"))
    supplier = link(Company, _("supplier"))
    store = owner(Store, "+", _("store"))
    status = choice(_("status"), Status, default=Status.DRAFT)
    currency = columns.foreign_currency()
    exchange_rate = columns.exchange_rate()
    ordered_on = day(
        _("ordered on"),
        help_text=_("For an order that was placed before it was typed in. Lead times count from this day."),
    )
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
    def is_ordered(self) -> bool:
        return self.status in self.ORDERED

    @property
    def order_day(self) -> date | None:
        day: date | None = self.ordered_on
        if day is None and self.approved_at:
            day = self.approved_at.astimezone(self.site.zone).date()
        return day

    @property
    def currency_code(self) -> str:
        return str(self.currency or self.site.currency)

    @property
    def is_foreign(self) -> bool:
        return self.currency_code != self.site.currency

    @property
    def lacks_rate(self) -> bool:
        return self.is_foreign and self.exchange_rate is None

    @property
    def awaits_approval(self) -> bool:
        return self.status == self.Status.DRAFT and self.asked_at is not None

    @property
    def standing(self) -> str:
        return str(TO_APPROVE if self.awaits_approval else self.get_status_display())

    @property
    def digest(self) -> str:
        """Of what an approval commits to."""
        lines = self.lines.values_list("stock", "quantity", "price", "pack_size", "pack_price")
        terms = [self.supplier_id, self.currency, self.exchange_rate, *lines]
        return hashlib.sha256(repr(terms).encode()).hexdigest()[:16]

    @property
    def total(self) -> Decimal | None:
        """In its own currency."""
        amounts = [line.amount for line in self.lines.all()]
        return None if None in amounts else sum(filter(None, amounts), ZERO)

    @property
    def site_total(self) -> Decimal | None:
        total = self.total
        if total is None or self.lacks_rate:
            return None
        if self.is_foreign:
            return in_currency(total * self.exchange_rate, self.site)
        return total


class PurchaseLine(SiteRecord):
    """Its quantities are in the part's own unit, and its prices in the purchase order's currency."""

    purchase = owner(Purchase, "lines")
    stock = owner(Stock, "purchase_lines")
    quantity = amount(_("quantity"), SMALLEST)
    price = columns.unit_price(_("unit price"))
    # Empty unless it is bought by the pack.
    pack_size = amount(_("pack size"), SMALLEST, null=True, blank=True)
    pack_name = line(_("name of the pack"), 20)
    pack_price = columns.unit_price(_("price of a pack"))
    # What a person typed stays, and the rest follows the supplier's terms. Earlier versions left None.
    is_price_stated = models.BooleanField(null=True, blank=True)
    is_pack_stated = models.BooleanField(default=False)
    due_on = day(_("delivery expected on"))
    # Its date comes from the lead time, so it follows the day of the order.
    is_due_computed = models.BooleanField(default=False)
    # The order date of its stock's policy that was due when it was ordered.
    answered_review = day()
    # What was delivered and not sent back.
    received = amount(_("received"), default=ZERO)
    returned = amount(_("returned"), default=ZERO)
    # None while it is simply the quantity less what was received.
    still_awaited = amount(_("still awaited"), null=True, blank=True)
    closed_at = moment(_("closed on"))

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.stock.units(self.quantity)} × {self.stock.part}"

    @property
    def part(self) -> Part:
        part: Part = self.stock.part
        return part

    @property
    def outstanding(self) -> Decimal:
        if self.still_awaited is None:
            return Decimal(self.quantity - self.received)
        return Decimal(self.still_awaited)

    @property
    def awaited(self) -> Decimal:
        """Nothing on a draft, or once the order is cancelled."""
        return self.outstanding if self.purchase.is_awaited else ZERO

    @property
    def surplus(self) -> Decimal:
        return max(Decimal(self.received - self.quantity), ZERO)

    @property
    def packs(self) -> Decimal | None:
        """None unless it is a whole number of them."""
        if not self.pack_size or self.quantity % self.pack_size:
            return None
        return Decimal(self.quantity // self.pack_size)

    @property
    def pack(self) -> str:
        """Such as “box of 500”."""
        if not self.pack_size:
            return ""
        words = {"pack": self.pack_name or _("pack"), "size": self.stock.units(self.pack_size)}
        return _("%(pack)s of %(size)s") % words

    @property
    def quantity_in_packs(self) -> str:
        """Such as “3 × box of 500”."""
        return "" if self.packs is None else f"{exact(self.packs)} × {self.pack}"

    def cost_of(self, quantity: Decimal) -> Decimal | None:
        """Not rounded. The unit price of a pack may not be exact, so the pack's own price is used."""
        if self.pack_price is not None:
            return Decimal(self.pack_price * quantity / self.pack_size)
        if self.price is None:
            return None
        return Decimal(self.price * quantity)

    @property
    def amount(self) -> Decimal | None:
        cost = self.cost_of(self.quantity)
        if cost is None:
            return None
        return rounded_money(cost, self.purchase.currency or self.site.currency)
