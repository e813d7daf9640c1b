from decimal import Decimal
from typing import Any, NoReturn

from django.db import models
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from assets.models import Asset
from core.access.models import SiteRecord, User
from core.columns import LARGEST_AMOUNT, choice, day, figure, line, link, moment
from inventory.models.columns import ZERO, amount, exchange_rate, owner, unit_price
from inventory.models.merges import MergedPart
from inventory.models.purchases import PurchaseLine
from inventory.models.stock import Stock


def _append_only(*_arguments: Any, **_options: Any) -> NoReturn:
    raise TypeError("The ledger is append-only: reverse the movement.")


class LedgerQuerySet(models.QuerySet["Movement"]):
    update = delete = _append_only

    def standing(self) -> "LedgerQuerySet":
        """Without mistakes, their revaluations and their reversals."""
        # As a join, PostgreSQL expects one row of it, and then takes minutes over a large ledger.
        reversals = Movement.objects.filter(
            reverses=Coalesce(
                models.OuterRef("revalues"), models.OuterRef("pk"), output_field=models.BigIntegerField()
            )
        )
        return self.filter(~models.Exists(reversals), reverses=None)

    def spent_outside_orders(self) -> "LedgerQuerySet":
        """Issues and returns that no work order carries, with their revaluations. They cost minus their `value`."""
        kinds = (Movement.Kind.ISSUE, Movement.Kind.RETURN)
        own = Movement.objects.filter(kind__in=kinds, pk=models.OuterRef("revalues"))
        return self.standing().filter(models.Q(kind__in=kinds) | models.Exists(own), url="")

    def of_unknown_value(self) -> "LedgerQuerySet":
        latest = (
            Movement.objects.filter(revalues=models.OuterRef("pk")).order_by("-pk").values("is_unpriced")[:1]
        )
        movements = self.filter(revalues=None).alias(is_unknown_again=models.Subquery(latest))
        return movements.filter(models.Q(is_unknown_again=True) | models.Q(value=None, is_unknown_again=None))


class Movement(SiteRecord):
    class Kind(models.TextChoices):
        RECEIPT = "receipt", _("Receipt")
        ISSUE = "issue", pgettext_lazy("stock", "Issue")
        RETURN = "return", pgettext_lazy("stock", "Return")
        TRANSFER = "transfer", _("Transfer")
        ADJUSTMENT = "adjustment", _("Count adjustment")
        REVERSAL = "reversal", _("Reversal")
        OPENING = "opening", _("Opening balance")
        PRICING = "pricing", _("First valuation")
        SUPPLIER_RETURN = "supplier_return", _("Return to the supplier")
        REPAIRED = "repaired", _("Back from repair")
        REPRICING = "repricing", _("Price corrected")
        REVALUATION = "revaluation", _("Revaluation")

    stock = owner(Stock, "movements")
    kind = choice(_("kind"), Kind)
    # These two are negative when stock leaves. A value of None is unknown.
    change = amount(_("quantity"), Decimal(-LARGEST_AMOUNT))
    value = figure(_("value"), -LARGEST_AMOUNT)
    balance = amount(_("balance"))
    at = models.DateTimeField(_("date"), default=timezone.now)
    by = link(User)
    note = line(_("note"), 300)
    asset = link(Asset, _("asset"))
    # The work order that it was for, which a higher app owns.
    purpose = line(None, 40)
    url = line(None, 100)
    purchase_line = link(PurchaseLine, related_name="movements")
    # On a delivery, where they differ from its purchase order's. The price is in that order's currency.
    invoiced_price = unit_price(_("unit price"))
    exchange_rate = exchange_rate()
    # On a return to the supplier: the delivery that it is part of, and whether it is to be delivered again.
    delivery = link("self", related_name="supplier_returns")
    awaits_replacement = models.BooleanField(default=False)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="reversal")
    # On the arrival of a transfer, its departure.
    departure = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="arrival")
    # On an entry that changes a value and no quantity: the movement whose value it changes. It takes that one's
    # date, asset and purpose, so that every sum is as if the value had been right from the start.
    revalues = link("self", related_name="revaluations")
    # On a receipt: nobody gave its price. On a revaluation: the value is unknown again.
    is_unpriced = models.BooleanField(default=False)
    # A file gave its value, which no revaluation then changes.
    is_stated = models.BooleanField(default=False)
    # The count that an adjustment comes from.
    count = link("Count", related_name="adjustments")
    # The duplicate part under which it was entered. Its `balance` is that one's.
    merged_from = link(MergedPart)
    # When it was typed in. Earlier versions did not keep it.
    recorded_at = moment(_("recorded on"))
    client_id = models.UUIDField(null=True, blank=True)
    is_simulated = models.BooleanField(_("simulated"), default=False)

    objects = LedgerQuerySet.as_manager()
    delete = _append_only

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["site", "at", "id"])]
        constraints = [models.UniqueConstraint(fields=["site", "client_id"], name="movement_is_filed_once")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.stock.units(self.change)} · {self.stock.part.code}"

    def save(self, **options: Any) -> None:
        if self.pk:
            _append_only()
        super().save(**options)

    @property
    def quantity(self) -> Decimal:
        """As it is asked for: with a sign only where the kind gives no direction."""
        return Decimal(
            self.change if self.kind in (self.Kind.ADJUSTMENT, self.Kind.REVERSAL) else abs(self.change)
        )

    @property
    def is_reversible(self) -> bool:
        return not (self.url or self.reverses_id or not self.change or hasattr(self, "reversal"))

    @property
    def has_a_price(self) -> bool:
        """Whether a storekeeper can correct it."""
        return self.kind in (self.Kind.RECEIPT, self.Kind.OPENING) and not hasattr(self, "reversal")

    @property
    def is_delivery(self) -> bool:
        """Whether it can go back to its supplier."""
        return self.kind == self.Kind.RECEIPT and not hasattr(self, "reversal")


class Reservation(SiteRecord):
    """They are served in the order in which they were made."""

    stock = owner(Stock, "reservations")
    # What is still to be taken.
    quantity = amount(_("quantity"), default=ZERO)
    needed_on = day(_("needed on"))
    purpose = line(None, 40)
    url = line(None, 100)
    is_waiting = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.purpose} ({self.stock.units(self.quantity)})"


class Count(SiteRecord):
    class Status(models.TextChoices):
        PENDING = "pending", _("To approve")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", pgettext_lazy("count", "Set aside")

    stock = owner(Stock, "counts")
    counted = amount(_("counted"))
    expected = amount(_("expected"))
    status = choice(_("status"), Status, default=Status.PENDING)
    counted_by = link(User)
    counted_at = models.DateTimeField(default=timezone.now)
    decided_by = link(User)
    decided_at = moment()
    # The duplicate part whose bin was counted.
    merged_from = link(MergedPart)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(self.stock)

    @property
    def difference(self) -> Decimal:
        return Decimal(self.counted - self.expected)

    @property
    def worth(self) -> Decimal | None:
        """Of the difference, at today's cost."""
        cost = self.stock.part.price if self.stock.average_cost is None else self.stock.average_cost
        return None if cost is None else Decimal(cost * self.difference)
