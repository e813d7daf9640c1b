from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.models import SiteRecord, User
from core.columns import choice, line, link, moment
from workorders.models.instructions import Urgency
from workorders.models.orders import Step, WorkOrder


class WorkRequest(SiteRecord):
    class AssetState(models.TextChoices):
        RUNNING = "running", _("Running")
        DEGRADED = "degraded", _("Degraded, but running")
        STOPPED = "stopped", _("Stopped")

    class Status(models.TextChoices):
        NEW = "new", _("Awaiting a decision")
        ACCEPTED = "accepted", _("Accepted")
        JOINED = "joined", _("Joined")
        REJECTED = "rejected", _("Turned down")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    number = models.PositiveIntegerField(_("number"))
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="requests", verbose_name=_("asset"))
    asset_state = choice(_("state of the asset"), AssetState, default=AssetState.RUNNING)
    noticed_at = models.DateTimeField(_("noticed on"), default=timezone.now)
    description = models.TextField(_("work wanted"), max_length=5000)
    urgency = choice(_("urgency"), Urgency, default=Urgency.NORMAL)
    department = line(_("requesting department"))
    requested_by = link(User, _("requested by"))
    created_at = models.DateTimeField(default=timezone.now)
    # The checklist step whose failure opened it.
    step = link(Step, related_name="requests")
    is_simulated = models.BooleanField(_("simulated"), default=False)
    client_id = models.UUIDField(null=True, blank=True)

    status = choice(_("status"), Status, default=Status.NEW)
    decided_by = link(User, _("decided by"))
    decided_at = moment()
    reason = line(_("reason"), 300)
    joined_to = link("self", _("joined to"), "joined")
    # Also set on those that are joined to an accepted one.
    order = link(WorkOrder, _("work order"), "requests")
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["-number"]
        indexes = [models.Index(fields=["site", "status"])]
        constraints = [
            models.UniqueConstraint(fields=["site", "number"], name="request_number_is_unique"),
            models.UniqueConstraint(fields=["site", "client_id"], name="request_is_filed_once"),
        ]

    def __str__(self) -> str:
        return f"{self.reference} · {self.asset.code}"

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"DT-{self.number}"
