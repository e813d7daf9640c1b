from django.db import models
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.models import SiteRecord
from core.imports.models import Import


class ObservationPeriod(SiteRecord):
    """A past stretch for which every failure of the asset is in the records."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="periods", verbose_name=_("asset"))
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("until"))
    opened_by_failure = models.BooleanField(default=False)
    source = models.ForeignKey(Import, models.PROTECT, null=True, blank=True, related_name="periods")

    class Meta:
        ordering = ["start", "pk"]
        constraints = [
            models.CheckConstraint(condition=models.Q(end__gte=models.F("start")), name="period_ends_later")
        ]

    def __str__(self) -> str:
        start, end = (moment.astimezone(self.site.zone) for moment in (self.start, self.end))
        return f"{self.asset.code}: {start:%Y-%m-%d} – {end:%Y-%m-%d}"


class Renewal(SiteRecord):
    """A preventive replacement: it ends a life without a failure, and starts another."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="renewals", verbose_name=_("asset"))
    at = models.DateTimeField(_("replaced on"))
    note = models.CharField(_("note"), max_length=300, blank=True)
    stated_uptime = models.FloatField(null=True, blank=True)
    source = models.ForeignKey(Import, models.PROTECT, null=True, blank=True, related_name="renewals")

    class Meta:
        ordering = ["at", "pk"]
        constraints = [models.UniqueConstraint(fields=["asset", "at"], name="renewal_is_unique")]

    def __str__(self) -> str:
        return f"{self.asset.code}: {self.at.astimezone(self.site.zone):%Y-%m-%d}"
