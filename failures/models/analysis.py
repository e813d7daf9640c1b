"""The second step of a failure sheet, and its optional diagnosis guide."""

from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from assets.models import Item, Reading
from core.access.models import User
from core.catalogues.models import Crew
from core.columns import choice, link, text
from failures.models.catalogues import Cause, Mode


class SheetStatus(models.TextChoices):
    # Nobody is expected to analyse a whole imported history.
    IMPORTED = "imported", _("Imported")
    REPORTED = "reported", _("Reported")
    ANALYSED = "analysed", _("Analysed")
    VALIDATED = "validated", _("Validated")


class Nature(models.TextChoices):
    MECHANICAL = "mechanical", _("Mechanical")
    ELECTRICAL = "electrical", _("Electrical")
    ELECTRONIC = "electronic", _("Electronic")
    HYDRAULIC = "hydraulic", _("Hydraulic")
    PNEUMATIC = "pneumatic", _("Pneumatic")
    OTHER = "other", _("Other")


class Onset(models.TextChoices):
    PROGRESSIVE = "progressive", _("Progressive")
    SUDDEN = "sudden", _("Sudden")


class Extent(models.TextChoices):
    PARTIAL = "partial", _("Partial")
    COMPLETE = "complete", _("Complete")


class Safety(models.TextChoices):
    NO_INJURY = "no_injury", _("No injury")
    INJURY_POSSIBLE = "injury_possible", _("Injury possible")
    SERIOUS_RISK = "serious_risk", _("Serious risk")


class StopLength(models.TextChoices):
    SHORT = "short", _("Short")
    FAIRLY_LONG = "fairly_long", _("Fairly long")
    LONG = "long", _("Long")


class DirectCost(models.TextChoices):
    LOW = "low", _("Low")
    FAIRLY_HIGH = "fairly_high", _("Fairly high")
    HIGH = "high", _("High")


class Production(models.TextChoices):
    CONTINUES = "continues", _("Continues")
    SLOWED = "slowed", _("Slowed")
    STOPPED = "stopped", pgettext_lazy("production", "Stopped")


class Severity(models.TextChoices):
    MINOR = "minor", _("Minor")
    MAJOR = "major", _("Major")
    CRITICAL = "critical", _("Critical")


class Detection(models.TextChoices):
    NONE = "none", _("No")
    SENSOR = "sensor", _("By a sensor")
    PROBE = "probe", _("By a periodic probe")
    INSPECTION = "inspection", _("By an inspection")
    OTHER = "other", _("By other means")


class Fix(models.TextChoices):
    TEMPORARY = "temporary", _("Temporary fix")
    FINAL = "final", _("Final repair")


# Each has three levels, from the mildest up.
CONSEQUENCES: dict[str, type[models.TextChoices]] = {
    "safety": Safety,
    "stop_length": StopLength,
    "direct_cost": DirectCost,
    "production": Production,
}


class Analysis(models.Model):
    status = models.CharField(_("status"), max_length=10, choices=SheetStatus, default=SheetStatus.REPORTED)
    analysed_by = link(User, _("analysed by"))
    analysed_at = models.DateTimeField(null=True, blank=True)
    validated_by = link(User, _("validated by"))
    validated_at = models.DateTimeField(null=True, blank=True)

    item = link(Item, _("serialised component"))
    reading = link(Reading, _("meter reading"))
    crew = link(Crew, _("crew"))
    nature = choice(_("nature"), Nature)
    cause_type = link(Cause, _("cause"))
    mode = link(Mode, _("failure mode"))
    onset = choice(_("onset"), Onset)
    extent = choice(_("extent"), Extent)
    safety = choice(_("safety"), Safety)
    stop_length = choice(_("length of the stop"), StopLength)
    direct_cost = choice(_("direct cost"), DirectCost)
    production = choice(_("production"), Production)
    # Derived: the worst of the four above.
    criticality = choice(_("criticality"), Severity)
    detection = choice(_("could it have been detected?"), Detection)
    circumstances = text(_("circumstances"))
    fix = choice(_("kind of repair"), Fix)
    prevention = text(_("what will prevent it"))

    class Meta:
        abstract = True

    @property
    def worst_consequence(self) -> str:
        levels = [
            scale.values.index(value)
            for name, scale in CONSEQUENCES.items()
            if (value := getattr(self, name))
        ]
        return str(Severity.values[max(levels)]) if levels else ""

    @property
    def manner(self) -> str:
        names = {("progressive", "partial"): "degradation", ("sudden", "complete"): "catastrophic"}
        return names.get((self.onset, self.extent), "")


MANNERS = {"degradation": _("Degradation"), "catastrophic": _("Catastrophic"), "": ""}
QUESTIONS = {
    "who": _("Who"),
    "what": _("What"),
    "where": _("Where"),
    "when": _("When"),
    "how_much": _("How much"),
    "how": _("How"),
}
ANSWERS = [f"{question}_{side}" for question in QUESTIONS for side in ("is", "is_not")]
CONCLUSIONS = ["probable_cause", "cause_check", "root_cause", "similar_equipment"]


def _sides(question: str) -> "list[models.TextField[str, str]]":
    return [text(format_lazy("{} – {}", QUESTIONS[question], side), 1000) for side in (_("is"), _("is not"))]


class Diagnosis(models.Model):
    """Maxer's method: the cause lies in what sets the failure apart from where it did not happen."""

    who_is, who_is_not = _sides("who")
    what_is, what_is_not = _sides("what")
    where_is, where_is_not = _sides("where")
    when_is, when_is_not = _sides("when")
    how_much_is, how_much_is_not = _sides("how_much")
    how_is, how_is_not = _sides("how")
    probable_cause = text(_("probable cause"), 2000)
    cause_check = text(_("how it was checked"), 2000)
    root_cause = text(_("root cause"), 2000)
    similar_equipment = text(_("similar equipment to look at"), 2000)

    class Meta:
        abstract = True

    @property
    def answers(self) -> list[tuple[object, str, str]]:
        return [
            (label, getattr(self, f"{q}_is"), getattr(self, f"{q}_is_not")) for q, label in QUESTIONS.items()
        ]

    @property
    def has_diagnosis(self) -> bool:
        return any(getattr(self, name) for name in ANSWERS + CONCLUSIONS)
