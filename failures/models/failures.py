from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, ComponentType
from core.access.models import SiteRecord, User
from core.imports.models import Import
from core.records import search_text
from failures.history.events import LONGEST_DATED_HOURS, Event
from failures.models.analysis import Analysis, Diagnosis

HOURS = [MinValueValidator(0), MaxValueValidator(LONGEST_DATED_HOURS)]


class FailureQuerySet(models.QuerySet["Failure"]):
    def standing(self) -> "FailureQuerySet":
        return self.filter(voided_at=None)


class Failure(SiteRecord, Analysis, Diagnosis):
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="failures", verbose_name=_("asset"))
    component = models.ForeignKey(
        ComponentType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("component")
    )
    description = models.TextField(_("what was seen"), blank=True, max_length=10000)
    cause = models.TextField(_("cause, in words"), blank=True, max_length=500)
    action = models.TextField(_("what was done"), blank=True, max_length=10000)
    cost = models.DecimalField(_("cost"), max_digits=15, decimal_places=3, null=True, blank=True)
    # What was typed or imported. It is the cost again once no finished work order has one.
    stated_cost = models.DecimalField(max_digits=15, decimal_places=3, null=True, blank=True)
    stopped = models.BooleanField(_("it stopped the asset"), default=True)
    # Explicit, because an imported row with no end is not still down.
    is_open = models.BooleanField(_("not yet restored"), default=False)

    is_unrepaired = models.BooleanField(_("ended by the asset's retirement"), default=False)
    failed_at = models.DateTimeField(_("failed"))
    found_at = models.DateTimeField(_("found"), null=True, blank=True)
    repair_started_at = models.DateTimeField(_("repair started"), null=True, blank=True)
    restored_at = models.DateTimeField(_("restored"), null=True, blank=True)
    date_only = models.BooleanField(_("time of failure unknown"), default=False)
    end_date_only = models.BooleanField(_("time of restoration unknown"), default=False)

    stated_restart = models.DateTimeField(_("restart before the failure"), null=True, blank=True)
    stated_uptime = models.FloatField(_("stated uptime"), null=True, blank=True, validators=HOURS)
    stated_downtime = models.FloatField(_("stated downtime"), null=True, blank=True, validators=HOURS)
    stated_repair_time = models.FloatField(_("stated repair time"), null=True, blank=True, validators=HOURS)
    other_date = models.DateTimeField(_("other date in the file"), null=True, blank=True)
    uptime_from_dates = models.BooleanField(_("trust the dates, not the stated uptime"), default=False)
    # A row of a daily log may stand for several failures.
    count = models.PositiveIntegerField(default=1)

    source = models.ForeignKey(Import, models.PROTECT, null=True, blank=True, related_name="failures")
    source_row = models.PositiveIntegerField(null=True, blank=True)
    # Of the row as it was imported, so that loading it again adds nothing even after a correction.
    fingerprint = models.CharField(max_length=32, blank=True)
    is_simulated = models.BooleanField(_("simulated"), default=False)
    client_id = models.UUIDField(null=True, blank=True)
    reported_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    voided_at = models.DateTimeField(_("voided on"), null=True, blank=True)
    void_reason = models.CharField(_("reason"), max_length=300, blank=True)

    # A second report of an open failure is voided in its favour, and shown with it.
    joined_to = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="other_reports",
        verbose_name=_("joined to"),
    )
    # What its own sheet said, while it has the earlier time of a report that is joined to it.
    own_failed_at = models.DateTimeField(null=True, blank=True)
    own_date_only = models.BooleanField(default=False)
    version = models.PositiveIntegerField(default=1)

    # Derived by `derive`, so that the database can sum, sort and search.
    downtime = models.FloatField(_("downtime"), null=True, blank=True)
    repair_time = models.FloatField(_("repair time"), null=True, blank=True)
    search = models.TextField(blank=True)

    objects = FailureQuerySet.as_manager()

    class Meta:
        ordering = ["-failed_at", "-pk"]
        indexes = [
            models.Index(fields=["site", "failed_at"]),
            models.Index(fields=["asset", "failed_at"]),
            models.Index(fields=["site", "status"]),
            models.Index(fields=["site", "is_open"]),
        ]
        constraints = [models.UniqueConstraint(fields=["site", "client_id"], name="failure_is_filed_once")]

    def __str__(self) -> str:
        return f"{self.reference} · {self.asset.code}"

    def get_absolute_url(self) -> str:
        return reverse("failure", args=[self.pk])

    @property
    def reference(self) -> str:
        return reference_of(self.pk)

    @property
    def named_cause(self) -> str:
        return str(self.cause_type or self.cause)

    def as_event(self, zone: tzinfo, asset_name: str = "") -> Event:
        return event_of(self, zone, asset_name, self.component.name if self.component else "", self.cause)

    def derive(self, zone: tzinfo) -> None:
        event = self.as_event(zone)
        self.downtime = None if self.is_open else event.outage_hours
        self.repair_time = None if self.is_open else event.repair_hours
        self.criticality = self.worst_consequence
        catalogued = [entry.search for entry in (self.cause_type, self.mode) if entry]
        texts = (self.description, self.cause, self.action, self.circumstances, self.root_cause)
        self.search = search_text(*texts, self.component, *catalogued)


EVENT_COLUMNS = [
    "pk", "count", "failed_at", "date_only", "stated_restart", "repair_started_at", "restored_at", "end_date_only",
    "other_date", "stopped", "is_open", "is_unrepaired", "stated_downtime", "stated_repair_time", "stated_uptime",
    "uptime_from_dates", "cost", "description", "action", "found_at",
]  # fmt: skip


def event_of(
    row: Any,
    zone: tzinfo,
    asset: str,
    component: str,
    cause: str,
    left_out: str = "",
    guesses: Mapping[str, tuple[str, float]] | None = None,
) -> Event:
    """From a failure, or from a named row of its `EVENT_COLUMNS`, which is far quicker to load."""
    return Event(
        source=row.pk,
        asset=asset,
        count=row.count,
        failed_at=row.failed_at and row.failed_at.astimezone(zone),
        date_only=row.date_only,
        started_at=row.stated_restart and row.stated_restart.astimezone(zone),
        found_at=row.found_at and row.found_at.astimezone(zone),
        repair_started_at=row.repair_started_at and row.repair_started_at.astimezone(zone),
        restored_at=row.restored_at and row.restored_at.astimezone(zone),
        end_date_only=row.end_date_only,
        other_date=row.other_date and row.other_date.astimezone(zone),
        stopped=row.stopped,
        is_open=row.is_open,
        is_unrepaired=row.is_unrepaired,
        downtime=row.stated_downtime,
        repair_time=row.stated_repair_time,
        uptime=None if row.uptime_from_dates else row.stated_uptime,
        cost=None if row.cost is None else float(row.cost),
        component=component,
        cause=cause,
        description=row.description,
        action=row.action,
        left_out=left_out,
        guesses=guesses,
    )


def reference_of(pk: int) -> str:
    return f"F-{pk}"
