from django.db import models
from django.utils.translation import gettext_lazy as _

from assets.models import ComponentType
from core.access.models import SiteRecord
from core.columns import line, link
from failures.models import Cause
from workorders.models import Plan


class PlanLink(SiteRecord):
    """A supervisor's word that a plan prevents the failures of one component, or from one cause."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="links", verbose_name=_("plan"))
    component = link(ComponentType, _("component"))
    cause_type = link(Cause, _("cause"))
    cause = line(_("cause, in words"), 500)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.plan} · {self.component or self.cause_type or self.cause}"
