from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models.assets import Asset
from core.access.models import SiteRecord, User
from core.catalogues.models import CatalogueEntry


class ComponentType(CatalogueEntry):
    """Battery, lamp, bearing: what studies pool across assets."""


class Item(SiteRecord):
    """One serialised component. It keeps its history and its age from one asset to the next."""

    component = models.ForeignKey(
        ComponentType, models.PROTECT, related_name="+", verbose_name=_("component")
    )
    serial_number = models.CharField(_("serial number"), max_length=100)
    model = models.CharField(_("maker and model"), max_length=200, blank=True)
    earlier_hours = models.FloatField(
        _("hours of earlier service"), default=0, validators=[MinValueValidator(0), MaxValueValidator(10**6)],
        help_text=_("If it had been used before its first fitting here."),
    )  # fmt: skip
    notes = models.TextField(_("notes"), blank=True, max_length=5000)
    # That of its open fitting.
    asset = models.ForeignKey(
        Asset, models.PROTECT, null=True, blank=True, related_name="items", verbose_name=_("fitted on")
    )
    scrapped_at = models.DateTimeField(_("scrapped on"), null=True, blank=True)
    key = models.TextField(blank=True)
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["component", "key"]
        constraints = [models.UniqueConstraint(fields=["component", "key"], name="serial_number_is_unique")]

    def __str__(self) -> str:
        return f"{self.component} {self.serial_number}"

    def get_absolute_url(self) -> str:
        return reverse("item", args=[self.pk])

    @property
    def age(self) -> float:
        """In hours. Time on a shelf does not count."""
        return self.earlier_hours + sum(fitting.hours for fitting in self.fittings.all())


class Fitting(SiteRecord):
    item = models.ForeignKey(Item, models.PROTECT, related_name="fittings")
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="fittings", verbose_name=_("asset"))
    fitted_at = models.DateTimeField(_("fitted"))
    removed_at = models.DateTimeField(_("removed"), null=True, blank=True)
    reason = models.CharField(_("reason"), max_length=300, blank=True)
    fitted_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["-fitted_at", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["item"], condition=models.Q(removed_at=None), name="item_is_in_one_place"
            )
        ]

    def __str__(self) -> str:
        return f"{self.item} · {self.asset.code}"

    @property
    def hours(self) -> float:
        return max(((self.removed_at or timezone.now()).timestamp() - self.fitted_at.timestamp()) / 3600, 0)
