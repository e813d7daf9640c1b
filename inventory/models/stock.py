from decimal import Decimal
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core import formats
from core.access.models import Site, SiteRecord, User
from core.columns import choice, day, figure, line, moment
from inventory.models import columns
from inventory.models.columns import ZERO, amount, days, owner
from inventory.models.parts import Part


class StockSettings(SiteRecord):
    service_level = columns.service_level(95)
    order_cost = figure(_("cost of placing an order"))
    holding_rate = columns.holding_rate(20)
    lead_days = days(_("lead time when none is known, in days"), default=30)
    approval_limit = figure(
        _("a storekeeper may approve purchases up to"),
        help_text=_("Left empty, a supervisor approves them all."),
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site"], name="site_has_one_stock_setting")]

    def __str__(self) -> str:
        return str(self.site)

    @classmethod
    def of(cls, site: Site) -> "StockSettings":
        return cls.objects.filter(site=site).first() or cls(site=site)


class Store(SiteRecord):
    name = models.CharField(_("name"), max_length=120)
    code = line(_("code"), 20)
    address = line(_("delivery address"), 300)
    keepers = models.ManyToManyField(
        User, blank=True, related_name="+", verbose_name=_("who gets its alerts"),
        help_text=_("Left empty, every storekeeper of the site."),
    )  # fmt: skip
    is_closed = models.BooleanField(
        _("the store is closed"),
        default=False,
        help_text=_("Its ledger is kept. It is no longer offered, and has no alerts."),
    )
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def open_in(cls, site: Site) -> "models.QuerySet[Store]":
        return cls.objects.filter(site=site, is_closed=False)


class Policy(models.TextChoices):
    POINT = "point", _("Reorder point")
    PERIODIC = "periodic", _("Periodic review")
    PROGRAMME = "programme", _("Fixed programme")
    SAFETY = "safety", _("Safety part")


class Rule(models.TextChoices):
    ADAPTIVE = "adaptive", _("Adaptive")
    GAUSS = "gauss", _("Gauss")
    UNCERTAIN = "gauss_uncertain", _("Gauss, uncertain lead time")
    POISSON = "poisson", _("Poisson")
    RELIABILITY = "reliability", _("From reliability")


class Stock(SiteRecord):
    """One part in one store. Its balances repeat what the ledger, the reservations and the purchases add up to."""

    part = owner(Part, "stocks", _("part"))
    store = owner(Store, "stocks", _("store"))
    bin = line(_("bin"), 40)
    on_hand = amount(_("on hand"), default=ZERO)
    book_value = amount(_("value"), default=ZERO)
    # What it holds came in with no known price.
    is_unpriced = models.BooleanField(default=False)
    reserved = amount(_("reserved"), default=ZERO)
    on_order = amount(_("on order"), default=ZERO)
    under_repair = amount(_("under repair"), default=ZERO)

    policy = choice(
        _("policy"),
        Policy,
        default=Policy.POINT,
        help_text=_(
            "On set dates, a periodic review fills up to a level, and a fixed programme orders a set quantity."
        ),
    )
    rule = choice(_("rule"), Rule, default=Rule.ADAPTIVE)
    manual_point = figure(
        _("reorder point, set by hand"), help_text=_("For a periodic review, the level to fill up to.")
    )
    manual_quantity = figure(_("quantity to order, set by hand"))
    review_days = days(_("days between orders"), null=True, blank=True)
    next_review = day(_("next order date"))
    computed_point = figure(_("computed reorder point"))
    computed_quantity = figure(_("computed quantity"))
    # The figures behind those two, as `Workings`.
    workings = models.JSONField(default=dict, blank=True)
    # None once something has changed.
    computed_on = day(db_index=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["part", "store"], name="stock_is_unique"),
            models.CheckConstraint(condition=models.Q(on_hand__gte=0), name="stock_is_never_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.part} · {self.store}"

    def get_absolute_url(self) -> str:
        return str(self.part.get_absolute_url())

    def units(self, quantity: Decimal) -> str:
        return formats.exact(quantity, self.part.unit)

    @property
    def position(self) -> Decimal:
        return Decimal(self.on_hand - self.reserved + self.on_order + self.under_repair)

    @property
    def is_dated(self) -> bool:
        return self.policy in (Policy.PERIODIC, Policy.PROGRAMME)

    @property
    def reorder_point(self) -> Any:
        if self.policy == Policy.PROGRAMME:
            return None
        return self.computed_point if self.manual_point is None else self.manual_point

    @property
    def value(self) -> Any:
        return None if self.is_unpriced else self.book_value

    @property
    def average_cost(self) -> Any:
        return self.book_value / self.on_hand if self.on_hand and not self.is_unpriced else None


class Alert(SiteRecord):
    class Status(models.TextChoices):
        OPEN = "open", pgettext_lazy("alert", "Open")
        CLOSED = "closed", pgettext_lazy("alert", "Closed")

    class Reason(models.TextChoices):
        POINT = "point", _("Reorder point reached")
        SHORT = "short", _("More is reserved than there is")
        LATE = "late", _("The delivery comes too late")
        REVIEW = "review", _("Its order date has come")

    stock = owner(Stock, "alerts")
    status = choice(_("status"), Status, default=Status.OPEN)
    reason = choice(_("reason"), Reason)
    opened_at = models.DateTimeField(default=timezone.now)
    closed_at = moment()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["stock"], condition=models.Q(status="open"), name="one_open_alert"
            )
        ]

    def __str__(self) -> str:
        return str(self.stock)
