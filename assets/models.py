from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import SiteRecord


class Effect(models.TextChoices):
    NEEDED = "needed", _("Needed: its parent stops when it stops")
    REDUNDANT = "redundant", _("Redundant: its parent stops when its whole group has stopped")
    NONE = "none", _("None: its parent keeps running")


class RedundancyGroup(SiteRecord):
    """Siblings that stand in for one another, such as a main and a standby light."""

    parent = models.ForeignKey("Asset", models.PROTECT, related_name="+")
    name = models.CharField(_("name"), max_length=100)
    key = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["parent", "key"], name="group_is_unique_under_parent")]

    def __str__(self) -> str:
        return self.name


class ComponentType(SiteRecord):
    """Battery, lamp, bearing: what studies pool across assets."""

    name = models.CharField(_("name"), max_length=200)
    key = models.TextField()

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["site", "key"], name="component_type_is_unique")]

    def __str__(self) -> str:
        return self.name


class Asset(SiteRecord):
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children", verbose_name=_("part of")
    )
    code = models.CharField(_("code"), max_length=60)
    name = models.CharField(_("name"), max_length=200)
    notes = models.TextField(_("notes"), blank=True, max_length=5000)
    commissioned_on = models.DateField(
        _("commissioned on"), null=True, blank=True, help_text=_("Its first life starts then.")
    )
    effect = models.CharField(_("effect on its parent"), max_length=10, choices=Effect, default=Effect.NEEDED)
    redundancy_group = models.ForeignKey(
        RedundancyGroup,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="members",
        verbose_name=_("redundant group"),
    )
    recorded_since = models.DateTimeField(
        _("its failures are recorded here since"),
        null=True,
        blank=True,
        help_text=_(
            "For an asset that joined after the site began recording. Earlier time is not counted as uptime."
        ),
    )
    retired_at = models.DateTimeField(_("retired on"), null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    # Raised by every write that can change a study of this asset.
    history_version = models.PositiveBigIntegerField(default=0)
    code_key = models.TextField()
    search = models.TextField()

    class Meta:
        ordering = ["code_key"]
        constraints = [models.UniqueConstraint(fields=["site", "code_key"], name="asset_code_is_unique")]
        indexes = [models.Index(fields=["site", "parent", "code_key"])]

    def __str__(self) -> str:
        return self.name if self.name == self.code else f"{self.code} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("asset", args=[self.pk])
