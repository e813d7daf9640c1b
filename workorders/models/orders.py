import math
from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from assets.models import Asset, Reading
from core import formats
from core.access.models import User
from core.attachments.models import Attachment
from core.columns import LARGEST_AMOUNT, choice, day, figure, line, link, moment, text
from core.records import search_text
from failures.models import Failure, Renewal
from failures.models.analysis import Fix
from workorders.models.instructions import Instructions, StepInstruction, Urgency


class Kind(models.TextChoices):
    CORRECTIVE = "corrective", _("Corrective")
    SCHEDULED = "scheduled", _("Scheduled")
    CONDITION = "condition", _("Condition-based")
    PREDICTIVE = "predictive", _("Predictive")
    IMPROVEMENT = "improvement", _("Improvement")


class Status(models.TextChoices):
    DRAFT = "draft", _("Draft")
    PLANNED = "planned", _("Planned")
    IN_PROGRESS = "in_progress", _("In progress")
    ON_HOLD = "on_hold", _("On hold")
    DONE = "done", pgettext_lazy("order", "Done")
    CLOSED = "closed", _("Closed")
    CANCELLED = "cancelled", _("Cancelled")


class Hold(models.TextChoices):
    PARTS = "parts", _("Parts")
    ACCESS = "access", _("Access")
    WEATHER = "weather", _("Weather")


ACTIVE = (Status.PLANNED, Status.IN_PROGRESS, Status.ON_HOLD)
UNFINISHED = (Status.DRAFT, *ACTIVE)
FINISHED = (Status.DONE, Status.CLOSED)
DEADLINE = Coalesce("due_on", "planned_end", "planned_start")
MOST_URGENT_FIRST = models.Case(
    *(models.When(urgency=value, then=-rank) for rank, value in enumerate(Urgency.values))
)


class OrderQuerySet(models.QuerySet["WorkOrder"]):
    def overdue(self, today: date) -> "OrderQuerySet":
        return self.alias(last_day=DEADLINE).filter(status__in=UNFINISHED, last_day__lt=today)

    def by_priority(self) -> "OrderQuerySet":
        return self.order_by(MOST_URGENT_FIRST, DEADLINE.asc(nulls_last=True), "pk")


class WorkOrder(Instructions):
    number = models.PositiveIntegerField(_("number"))
    # None only for a round, whose assets are its lines.
    asset = link(Asset, _("asset"), "orders")
    kind = choice(_("kind of maintenance"), Kind, default=Kind.CORRECTIVE)
    fix = choice(_("kind of repair"), Fix)
    renews = models.BooleanField(
        _("it renews the asset"),
        default=False,
        help_text=_("Finishing it then ends a life, without a failure."),
    )
    failure = link(Failure, _("failure"), "orders")
    follows = link("self", _("follows the temporary fix"), "follow_ups")
    is_generated = models.BooleanField(default=False)
    is_simulated = models.BooleanField(_("simulated"), default=False)

    status = choice(_("status"), Status, default=Status.DRAFT)
    hold_reason = choice(_("waiting for"), Hold)
    # Why it is on hold, cancelled or reopened.
    reason = line(_("reason"), 300)
    preparer = link(User, _("to be prepared by"))
    prepare_by = day(_("to be prepared before"))
    planned_start = day(_("planned start"))
    planned_end = day(_("planned end"))
    due_on = day(_("due on"), help_text=_("Past this day it is overdue. Left empty, past its planned end."))

    created_at = models.DateTimeField(default=timezone.now)
    prepared_by = link(User, _("prepared by"))
    prepared_at = moment()
    scheduled_by = link(User, _("scheduled by"))
    scheduled_at = moment()
    done_by = link(User, _("done by"))
    done_at = moment()
    approved_by = link(User, _("approved by"))
    approved_at = moment()
    cancelled_at = moment()

    state_found = text(_("state found"))
    work_done = text(_("work done"), 10000)
    recommendations = text(_("recommendations"))
    started_at = moment(_("real start"))
    ended_at = moment(_("real end"))
    stop_started_at = moment(_("planned stop began"))
    stop_ended_at = moment(_("planned stop ended"))
    # [start, end or null] of each wait, in seconds since 1970. They are no part of the repair time.
    holds = models.JSONField(default=list, blank=True)
    # [end until then, time of reopening] of each reopening, in the same seconds.
    reopenings = models.JSONField(default=list, blank=True)
    # Its end is its failure's restoration.
    restores = models.BooleanField(default=False)
    # Its failure was still open once it was finished, so another order restores it.
    left_failure_open = models.BooleanField(default=False)

    # Sums of its charges. None is unknown.
    hours = figure(_("person-hours"), 0, LARGEST_AMOUNT, 2)
    cost = figure(_("cost"), -LARGEST_AMOUNT)
    has_unpriced = models.BooleanField(default=False)
    # The deadline that people were last told had passed.
    reminded_of = day()

    objects = OrderQuerySet.as_manager()

    class Meta:
        ordering = ["-number"]
        indexes = [
            models.Index(fields=["site", "status"]),
            models.Index(fields=["site", "planned_start"]),
            models.Index(fields=["site", "ended_at"]),
        ]
        constraints = [models.UniqueConstraint(fields=["site", "number"], name="order_number_is_unique")]

    def __str__(self) -> str:
        return f"{self.reference} · {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @property
    def reference(self) -> str:
        # The same in every language, since it is written on paper and spoken.
        return f"OT-{self.number}"

    @property
    def deadline(self) -> date | None:
        deadline: date | None = self.due_on or self.planned_end or self.planned_start
        return deadline

    @property
    def is_overdue(self) -> bool:
        return self.is_unfinished and bool(self.deadline and self.deadline < self.site.now().date())

    @property
    def is_unfinished(self) -> bool:
        return self.status in UNFINISHED

    @property
    def is_finished(self) -> bool:
        return self.status in FINISHED

    @property
    def resumptions(self) -> list[list[float]]:
        """The reopenings after which work went on. The others only served to correct the report."""
        end = self.ended_at.timestamp() if self.ended_at else math.inf
        # A form gives minutes only.
        return [[since, until] for since, until in self.reopenings if since < end and until < end + 60]

    @property
    def waits(self) -> list[Any]:
        return [*self.holds, *self.resumptions]

    @property
    def keeps_former_end(self) -> bool:
        return self.is_unfinished and len(self.resumptions) < len(self.reopenings)

    @property
    def hands_on_hours(self) -> float | None:
        if not self.started_at or not self.ended_at:
            return None
        end = self.ended_at.timestamp()
        reached = self.started_at.timestamp()
        worked = 0.0
        for since, until in sorted(self.waits, key=lambda wait: wait[0]):
            worked += max(min(since, end) - reached, 0)
            reached = max(reached, until or end)
        return float((worked + max(end - reached, 0)) / 3600)

    @property
    def parts_used(self) -> list[str]:
        """Less what was returned."""
        used: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
        for charge in self.charges.all():
            if charge.movement_id:
                used[charge.description, charge.unit] += charge.quantity
        return [
            f"{formats.exact(quantity, unit)} × {name}" for (name, unit), quantity in used.items() if quantity
        ]

    def derive(self) -> None:
        self.search = search_text(self.reference, self.title, self.work_done)


class OrderLine(models.Model):
    """One of the assets that an order is about: a round has several, and shares its costs among them."""

    order = models.ForeignKey(WorkOrder, models.CASCADE, related_name="lines")
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="order_lines")
    renewal = models.OneToOneField(Renewal, models.SET_NULL, null=True, related_name="line")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["order", "asset"], name="asset_is_on_an_order_once")]

    def __str__(self) -> str:
        return str(self.asset)


class Outcome(models.TextChoices):
    OK = "ok", _("OK")
    FAILED = "failed", _("Not OK")
    SKIPPED = "skipped", _("Not done")


class Step(StepInstruction):
    order = models.ForeignKey(WorkOrder, models.CASCADE, related_name="steps")
    # For a round, the asset of its line.
    asset = link(Asset, _("asset"))
    occurrence: Any = models.ForeignKey(
        "Occurrence", models.CASCADE, null=True, blank=True, related_name="steps"
    )

    outcome = choice(_("outcome"), Outcome)
    value = figure(_("value"), -LARGEST_AMOUNT)
    note = line(_("note"), 1000)
    photo = link(Attachment)
    reading = link(Reading)
    answered_by = link(User)
    answered_at = moment()

    @property
    def section(self) -> tuple[bool, str]:
        """Sorts a checklist as it is gone through: what makes the work safe, then each asset of a round."""
        return not self.is_safety, self.asset.code_key if self.asset else ""

    def is_within_limits(self, value: Decimal) -> bool:
        return not (self.low is not None and value < self.low) and not (
            self.high is not None and value > self.high
        )
