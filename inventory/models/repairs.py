from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from assets.models import Asset, Fitting, Item
from core.access.models import SiteRecord
from core.catalogues.models import Company
from core.columns import choice, day, figure, line, link, moment
from inventory.models.columns import SMALLEST, amount, owner
from inventory.models.ledger import Movement
from inventory.models.stock import Stock


class SpareRepair(SiteRecord):
    """One trip of a repairable spare, from its removal until it is back in stock or scrapped."""

    class Status(models.TextChoices):
        REMOVED = "removed", pgettext_lazy("spare", "To send")
        SENT = "sent", pgettext_lazy("spare", "At the repairer")
        RETURNED = "returned", pgettext_lazy("spare", "Back in stock")
        SCRAPPED = "scrapped", pgettext_lazy("spare", "Scrapped")
        CANCELLED = "cancelled", pgettext_lazy("spare", "Entered by mistake")

    UNDER_WAY = (Status.REMOVED, Status.SENT)

    number = models.PositiveIntegerField(_("number"))
    # Where it is expected back.
    stock = owner(Stock, "repairs")
    status = choice(_("status"), Status, default=Status.REMOVED)
    quantity = amount(_("quantity"), SMALLEST, default=1)
    item = link(Item, _("serialised component"), related_name="repairs")
    asset = link(Asset, _("removed from"))
    # The fitting that this removal ended, unless the component was already off its asset.
    fitting = link(Fitting)
    removed_at = models.DateTimeField(_("removed on"), default=timezone.now)
    fault = line(_("what is wrong with it"), 300)
    sent_at = moment(_("sent on"))
    repairer = link(Company, _("repairer"))
    due_on = day(_("expected back on"))
    returned_at = moment(_("back in stock on"))
    scrapped_at = moment(_("scrapped on"))
    # For the whole quantity.
    cost = figure(_("cost of the repair"))
    outcome = line(_("what was done or found"), 300)
    # The entry that put it back in stock. A correction reverses it, and writes another.
    movement = models.OneToOneField(Movement, models.PROTECT, null=True, blank=True, related_name="+")
    client_id = models.UUIDField(null=True, blank=True)

    class Meta:
        ordering = ["-removed_at", "-pk"]
        constraints = [
            models.UniqueConstraint(fields=["site", "number"], name="spare_repair_number_is_unique"),
            models.UniqueConstraint(fields=["site", "client_id"], name="spare_repair_is_filed_once"),
        ]

    def __str__(self) -> str:
        return f"{self.reference} · {self.stock.part}"

    def get_absolute_url(self) -> str:
        return reverse("spare-repair", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"REP-{self.number}"

    @property
    def serial_number(self) -> str:
        return str(self.item.serial_number) if self.item else ""

    @property
    def is_under_way(self) -> bool:
        return self.status in self.UNDER_WAY

    @property
    def is_overdue(self) -> bool:
        return self.is_under_way and self.due_on is not None and self.due_on < self.site.now().date()

    @property
    def ended_at(self) -> datetime | None:
        ended_at: datetime | None = self.returned_at or self.scrapped_at
        return ended_at
