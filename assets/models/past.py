from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models.assets import Asset
from core.access.models import SiteRecord


class Retirement(SiteRecord):
    """A time for which an asset was retired, before it was put back. It is neither uptime nor downtime."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="retirements", verbose_name=_("asset"))
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("until"))

    class Meta:
        ordering = ["start", "pk"]

    def __str__(self) -> str:
        start, end = (moment.astimezone(self.site.zone) for moment in (self.start, self.end))
        return f"{self.asset.code}: {start:%Y-%m-%d} – {end:%Y-%m-%d}"


class MergedAsset(SiteRecord):
    """What is left of a duplicate: enough for its printed labels and its audit entries to lead to the asset."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="merged")
    former_id = models.BigIntegerField(unique=True)
    code = models.CharField(max_length=60)
    merged_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.code
