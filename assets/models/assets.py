from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from assets.models.families import Family
from core.access.models import SiteRecord
from core.catalogues.models import Company, CostAccount
from core.columns import LARGEST_AMOUNT, figure, line
from core.records import search_text
from core.text import code_and_name, name_key


class Effect(models.TextChoices):
    NEEDED = "needed", _("Needed: its parent stops when it stops")
    REDUNDANT = "redundant", _("Redundant: its parent stops when its whole group has stopped")
    NONE = "none", _("None: its parent keeps running")


class State(models.TextChoices):
    GOOD = "good", pgettext_lazy("state", "Good")
    DEGRADED = "degraded", _("Degraded")
    DOWN = "down", _("Down")


class Criticality(models.TextChoices):
    VITAL = "vital", _("Vital")
    IMPORTANT = "important", _("Important")
    SECONDARY = "secondary", _("Secondary")


class TimeBase(models.TextChoices):
    CALENDAR = "calendar", _("Calendar hours")
    WEEKLY = "weekly", _("Operating hours, so many a week")
    METER = "meter", _("One of its counters")


class RedundancyGroup(SiteRecord):
    """Siblings that stand in for one another, such as a main and a standby light."""

    parent = models.ForeignKey("Asset", models.PROTECT, related_name="+")
    name = models.CharField(_("name"), max_length=100)
    key = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["parent", "key"], name="group_is_unique_under_parent")]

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

    family = models.ForeignKey(
        Family, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("family")
    )
    # By the id of each characteristic. Those of a former family stay, unseen.
    characteristics = models.JSONField(_("characteristics"), default=dict, blank=True)
    function = line(_("function"), 300)
    maker = line(_("maker"))
    type = line(_("type"))
    model = line(_("model"))
    serial_number = line(_("serial number"))
    drawing_number = line(_("drawing number"))
    made_on = models.DateField(_("made on"), null=True, blank=True)
    supplier = models.ForeignKey(
        Company, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("supplier")
    )
    order_number = line(_("purchase order number"))
    warranty_until = models.DateField(_("under warranty until"), null=True, blank=True)
    price_new = figure(_("price new"), 0, LARGEST_AMOUNT)
    downtime_cost = figure(_("cost of an hour of downtime"), 0, LARGEST_AMOUNT)
    cost_account = models.ForeignKey(
        CostAccount, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("cost account")
    )
    location_code = line(_("location code"))
    latitude = figure(_("latitude"), -90, 90, 6, help_text=_("In decimal degrees, negative to the south."))
    longitude = figure(_("longitude"), -180, 180, 6, help_text=_("In decimal degrees, negative to the west."))
    criticality = line(
        _("criticality"),
        10,
        choices=Criticality,
        help_text=_("Supervisors are notified when a vital asset stops."),
    )
    serves_production = models.BooleanField(_("serves production"), null=True, blank=True)
    is_unattended = models.BooleanField(
        _("unattended"),
        default=False,
        db_default=False,
        help_text=_("Nobody sees it fail, so its failures stay hidden until the next visit."),
    )
    availability_target = figure(
        _("availability target"), 1, 100, help_text=_("In percent. Aids to navigation use 99.8, 99 or 97.")
    )
    time_base = models.CharField(
        _("time base"),
        max_length=10,
        choices=TimeBase,
        default=TimeBase.CALENDAR,
        help_text=_("What its lives and its MTBF are measured in."),
    )
    weekly_hours = figure(_("operating hours a week"), 0, 168, 2)
    time_meter = models.ForeignKey(
        "Meter",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("counter of its lives"),
    )

    # What its own open failures make of it, and the same with its children's effect.
    own_state = models.CharField(max_length=10, choices=State, default=State.GOOD)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.GOOD)
    retired_at = models.DateTimeField(_("retired on"), null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    # Raised by every write that can change a study of this asset.
    history_version = models.PositiveBigIntegerField(default=0)
    code_key = models.TextField()
    search = models.TextField()

    class Meta:
        ordering = ["code_key"]
        constraints = [models.UniqueConstraint(fields=["site", "code_key"], name="asset_code_is_unique")]
        indexes = [
            models.Index(fields=["site", "parent", "code_key"]),
            models.Index(fields=["site", "state"]),
        ]

    def __str__(self) -> str:
        return code_and_name(self.code, self.name)

    def get_absolute_url(self) -> str:
        return reverse("asset", args=[self.pk])

    def derive(self) -> None:
        self.code_key = name_key(self.code)
        self.search = search_text(
            self.code, self.name, self.serial_number, self.location_code, self.maker, self.model
        )
