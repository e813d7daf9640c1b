from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import SiteRecord, User
from core.catalogues.models import CostAccount
from core.columns import LARGEST_AMOUNT, choice, figure, line, link, moment
from inventory.models import Movement
from workorders.models.orders import WorkOrder
from workorders.timing import seems_forgotten


class Charge(SiteRecord):
    """Some hours or some money spent on an order. Labour with a start and no hours is a running timer."""

    class Kind(models.TextChoices):
        LABOUR = "labour", _("Labour")
        PARTS = "parts", _("Parts")
        EQUIPMENT = "equipment", _("Equipment used")
        FUEL = "fuel", _("Fuel")
        CONSUMABLE = "consumable", _("Consumables")
        OUTSIDE = "outside", _("Outside costs")

    order = models.ForeignKey(WorkOrder, models.PROTECT, related_name="charges")
    kind = choice(_("kind"), Kind, default=Kind.LABOUR)
    day = models.DateField(_("date"))
    person = link(User, _("person"))
    # Of its timer. One that ran past midnight is a line for each day, all with the same start.
    started_at = moment()
    # Its timer ran for longer than a shift, and nobody has said when the work stopped.
    is_doubtful = models.BooleanField(default=False)
    # When it took its day, or its timer's stop, from the order's real end. It follows a correction of that end.
    tied_to_end_at = moment()
    hours = figure(_("hours"), 0, 10**4, 2)
    description = line(_("description"), 300)
    quantity = figure(_("quantity"), -LARGEST_AMOUNT)
    unit = line(_("unit"), 20)
    # None is unknown: labour on a day that has no rate, or something whose price nobody gave.
    amount = figure(_("cost"), -LARGEST_AMOUNT)
    added_by = link(User)
    # For parts from a store.
    movement = models.OneToOneField(Movement, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["day", "pk"]
        indexes = [models.Index(fields=["site", "day"])]
        constraints = [
            models.UniqueConstraint(
                fields=["person"], condition=models.Q(kind="labour", hours=None), name="person_has_one_timer"
            )
        ]

    def __str__(self) -> str:
        if self.kind == self.Kind.LABOUR:
            return (
                f"{self.person} · {formats.BLANK if self.hours is None else formats.exact(self.hours, 'h')}"
            )
        quantity = "" if self.quantity is None else f" × {formats.exact(self.quantity, self.unit)}"
        return f"{self.description or self.get_kind_display()}{quantity}"

    @property
    def is_running(self) -> bool:
        return self.kind == self.Kind.LABOUR and self.hours is None

    @property
    def seems_forgotten(self) -> bool:
        if self.is_running:
            return seems_forgotten(self.started_at, timezone.now())
        return self.is_doubtful


class Rate(SiteRecord):
    person = link(User, _("person"), help_text=_("Left empty, it is for everyone who has none of their own."))
    valid_from = models.DateField(_("from"))
    hourly = figure(_("cost of an hour"), 0, 10**7)

    class Meta:
        ordering = ["-valid_from", "pk"]

    def __str__(self) -> str:
        return f"{self.person or self.site} · {formats.day(self.valid_from)}"


class Capacity(SiteRecord):
    person = link(User, _("person"), help_text=_("Left empty, it is for everyone who has none of their own."))
    weekly_hours = figure(_("hours a week"), 0, 168, 2)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.person or self.site)


class Budget(SiteRecord):
    cost_account = models.ForeignKey(
        CostAccount, models.PROTECT, related_name="+", verbose_name=_("cost account")
    )
    year = models.PositiveSmallIntegerField(
        _("year"), validators=[MinValueValidator(1901), MaxValueValidator(2199)]
    )
    amount = figure(_("budget"))

    class Meta:
        ordering = ["-year", "pk"]
        constraints = [models.UniqueConstraint(fields=["cost_account", "year"], name="budget_is_unique")]

    def __str__(self) -> str:
        return f"{self.cost_account} · {self.year}"
