"""What a plan hands down to each of its orders."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core import formats
from core.access.models import SiteRecord, User
from core.catalogues.models import Company, CostAccount, Crew
from core.columns import LARGEST_AMOUNT, choice, figure, line, link, text


class Urgency(models.TextChoices):
    LOW = "low", pgettext_lazy("urgency", "Low")
    NORMAL = "normal", _("Normal")
    HIGH = "high", pgettext_lazy("urgency", "High")
    EMERGENCY = "emergency", _("Emergency")


class Operation(models.TextChoices):
    REPAIR = "repair", _("Repair")
    INSPECTION = "inspection", _("Inspection")
    VISIT = "visit", _("Visit")
    CHECK = "check", _("Check")
    PARTIAL_OVERHAUL = "partial_overhaul", _("Partial overhaul")
    GENERAL_OVERHAUL = "general_overhaul", _("General overhaul")


class Level(models.IntegerChoices):
    ADJUSTMENT = 1, _("1 – Operator's adjustment")
    EXCHANGE = 2, _("2 – Standard exchange by a qualified technician")
    REPAIR = 3, _("3 – Diagnosis and repair by a specialist")
    MAJOR = 4, _("4 – Major work by a supervised team")
    REBUILD = 5, _("5 – Rebuild in a central workshop")


TEXTS = ["procedure", "tools", "handling", "safety"]
HANDED_DOWN = [
    "operation",
    "level",
    "needs_stop",
    "urgency",
    "cost_account",
    "crew",
    "contractor",
    "planned_hours",
    *TEXTS,
]


class Instructions(SiteRecord):
    title = models.CharField(_("title"), max_length=300)
    operation = choice(_("operation"), Operation)
    level = models.PositiveSmallIntegerField(_("maintenance level"), choices=Level, null=True, blank=True)
    needs_stop = models.BooleanField(_("it needs a stop"), default=False)
    urgency = choice(_("urgency"), Urgency, default=Urgency.NORMAL)
    cost_account = link(CostAccount, _("cost account"), help_text=_("Left empty, that of the asset."))
    crew = link(Crew, _("in-house team"))
    contractor = link(Company, _("contractor"))
    assignees = models.ManyToManyField(User, blank=True, related_name="+", verbose_name=_("assigned to"))
    planned_hours = figure(_("planned person-hours"), 0, 10**6, 2)
    procedure = text(_("procedure"), 20000)
    tools = text(_("tools"))
    handling = text(_("handling instructions"))
    safety = text(_("safety instructions"))
    search = models.TextField(blank=True)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True


class StepKind(models.TextChoices):
    TICK = "tick", _("To tick")
    MEASUREMENT = "measurement", _("Measurement")
    NOTE = "note", _("Note")
    PHOTO = "photo", _("Photo")
    PERMIT = "permit", _("Permit")
    LOCKOUT = "lockout", _("Lock-out")


SAFETY_STEPS = (StepKind.PERMIT, StepKind.LOCKOUT)
STEP_FIELDS = ["kind", "text", "low", "high", "unit", "meter_name"]


class StepInstruction(SiteRecord):
    kind = choice(
        _("kind"),
        StepKind,
        default=StepKind.TICK,
        help_text=_("Permits and lock-outs must be ticked before work starts."),
    )
    text = models.CharField(_("what to do"), max_length=500)
    low = figure(_("lowest acceptable"), -LARGEST_AMOUNT)
    high = figure(_("highest acceptable"), -LARGEST_AMOUNT)
    unit = line(_("unit"), 20)
    meter_name = line(_("also a reading of the meter named"), help_text=_("For a measurement."))
    position = models.PositiveIntegerField(
        null=True, blank=True, help_text="Set once a step has been moved. Those with none come last, by id."
    )

    class Meta:
        abstract = True
        ordering = [models.F("position").asc(nulls_last=True), "pk"]

    def __str__(self) -> str:
        return self.text

    @property
    def is_safety(self) -> bool:
        return self.kind in SAFETY_STEPS

    @property
    def limits(self) -> str:
        low, high = (
            None if value is None else formats.exact(value, self.unit) for value in (self.low, self.high)
        )
        if low and high:
            return f"{low} – {high}"
        if low:
            return f"≥ {low}"
        return f"≤ {high}" if high else ""
