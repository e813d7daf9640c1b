from django.db import models
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, ComponentType, Family
from core.access.models import SiteRecord
from core.columns import line, link
from failures.models import Cause, Mode
from workorders.models import Plan


class Gravity(models.IntegerChoices):
    MINOR = 1, _("1 – Minor: a stop of under an hour")
    MODERATE = 2, _("2 – Moderate: a stop of up to 8 hours")
    MAJOR = 3, _("3 – Major: a stop of up to 3 days")
    CRITICAL = 4, _("4 – Critical: a longer stop, or a risk to people")


class Detectability(models.IntegerChoices):
    CERTAIN = 1, _("1 – A sensor or an alarm warns of it")
    LIKELY = 2, _("2 – An inspection shows it coming")
    UNLIKELY = 3, _("3 – It is hard to see coming")
    NONE = 4, _("4 – Nothing warns of it")


class FmecaLine(SiteRecord):
    """What a person says of one way of failing. Its occurrence always comes from the failure sheets."""

    asset = link(Asset, _("asset"))
    family = link(Family, _("family"))
    component = link(ComponentType, _("component"))
    mode = link(Mode, _("failure mode"))
    cause_type = link(Cause, _("cause"))
    cause = line(_("cause, in words"), 500)
    effect = line(_("effect"), 300)
    severity = models.PositiveSmallIntegerField(_("severity"), choices=Gravity, null=True, blank=True)
    detection = models.PositiveSmallIntegerField(_("detection"), choices=Detectability, null=True, blank=True)
    plan = link(Plan, _("plan that answers it"))

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        parts = (self.asset or self.family, self.component, self.mode, self.cause_type or self.cause)
        return " · ".join(str(part) for part in parts if part)
