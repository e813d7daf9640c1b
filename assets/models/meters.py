from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models.assets import Asset
from core import formats
from core.access.models import SiteRecord, User


class Meter(SiteRecord):
    class Kind(models.TextChoices):
        COUNTER = "counter", _("Counter: it only goes up, as running hours do")
        GAUGE = "gauge", _("Measuring point: it goes up and down, as a temperature does")

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="meters", verbose_name=_("asset"))
    name = models.CharField(_("name"), max_length=100)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.COUNTER)
    unit = models.CharField(_("unit"), max_length=20, help_text=_("Such as h, km, cycles, °C, µm or Ω."))
    rolls_over_at = models.DecimalField(
        _("returns to zero at"), max_digits=15, decimal_places=3, null=True, blank=True,
        help_text=_("For a counter. Left empty, it is the next power of ten: 100,000 after 99,990."),
    )  # fmt: skip
    is_retired = models.BooleanField(_("no longer read"), default=False)
    last_reading = models.ForeignKey("Reading", models.SET_NULL, null=True, blank=True, related_name="+")
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["is_retired", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.pk])

    @property
    def is_counter(self) -> bool:
        return self.kind == self.Kind.COUNTER


class Reading(SiteRecord):
    class Change(models.TextChoices):
        REPLACED = "replaced", _("Replaced")
        ROLLED_OVER = "rolled_over", _("Rolled over")

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="readings", verbose_name=_("meter"))
    at = models.DateTimeField(_("read on"), default=timezone.now)
    value = models.DecimalField(_("value"), max_digits=15, decimal_places=3)
    change = models.CharField(_("the counter was"), max_length=12, choices=Change, blank=True)
    started_from = models.DecimalField(
        _("the new counter started from"), max_digits=15, decimal_places=3, null=True, blank=True,
        help_text=_("Zero if left empty."),
    )  # fmt: skip
    # Its change is not an earlier report of the one that the next reading tells.
    is_another_change = models.BooleanField(
        _("the counter was changed again before its next reading"), default=False, db_default=False
    )
    # For a counter: all that the asset has run, across replacements and roll-overs.
    total = models.DecimalField(_("total"), max_digits=15, decimal_places=3, null=True, blank=True)
    note = models.CharField(_("note"), max_length=300, blank=True)
    is_simulated = models.BooleanField(_("simulated"), default=False)
    client_id = models.UUIDField(null=True, blank=True)
    taken_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    voided_at = models.DateTimeField(_("voided on"), null=True, blank=True)
    void_reason = models.CharField(_("reason"), max_length=300, blank=True)

    class Meta:
        ordering = ["at", "pk"]
        indexes = [models.Index(fields=["meter", "at"])]
        constraints = [models.UniqueConstraint(fields=["site", "client_id"], name="reading_is_filed_once")]

    def __str__(self) -> str:
        return formats.exact(self.value, self.meter.unit)

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.meter_id])
