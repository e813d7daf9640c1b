from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Family
from core.access.models import SiteRecord, User
from core.columns import link, moment


class ReportMailing(SiteRecord):
    """Each month, one person gets the report on the month before."""

    recipient = models.ForeignKey(User, models.CASCADE, related_name="+", verbose_name=_("recipient"))
    day = models.PositiveSmallIntegerField(
        _("day of the month"), default=1, validators=[MinValueValidator(1), MaxValueValidator(28)]
    )
    asset = link(Asset, _("branch"))
    family = link(Family, _("family"))
    # The first day of the month to report on next.
    month = models.DateField()
    # Claiming it is setting the time of the next try.
    due_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    mailed_at = moment()
    last_error = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return " · ".join(str(part) for part in (self.recipient, self.asset, self.family) if part)
