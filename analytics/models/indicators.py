from django.db import models

from assets.models import Asset
from core.access.models import SiteRecord

# Unknown comes last. SQLite cannot index NULLS LAST, nor match an index to a value sent as a parameter.
MOST_DOWNTIME_FIRST = models.Func("downtime", template="COALESCE(%(expressions)s, -1)").desc()


class Indicators(SiteRecord):
    """An asset's study as last computed. It is a cache: the records can always give it again."""

    asset = models.OneToOneField(Asset, models.CASCADE, primary_key=True, related_name="indicators")
    history_version = models.BigIntegerField(default=-1)
    format = models.PositiveIntegerField(default=0)
    computed_at = models.DateTimeField(null=True)
    claimed_until = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)

    # As JSON.
    study = models.TextField(blank=True)
    # The arrays of `analytics.indicators.arrays`, which a dashboard adds up over any period.
    runs = models.BinaryField(default=b"")
    stops = models.BinaryField(default=b"")
    faults = models.BinaryField(default=b"")
    # No parent includes its stoppages, so a site's figures can add those of its units.
    is_unit = models.BooleanField(default=False)
    # It only gathers assets, none of which can stop it.
    is_group = models.BooleanField(default=False)
    is_simulated = models.BooleanField(default=False)

    failures = models.IntegerField(null=True)
    stoppages = models.IntegerField(null=True)
    counted_stoppages = models.IntegerField(null=True)
    repairs = models.IntegerField(default=0)
    doubts = models.IntegerField(default=0)
    # Of its MTBF, its law and its interval. The uptime and the counted stoppages are on the calendar.
    unit = models.CharField(max_length=20, default="h")
    uptime = models.FloatField(null=True)
    downtime = models.FloatField(null=True)
    mtbf = models.FloatField(null=True)
    mttr = models.FloatField(null=True)
    availability = models.FloatField(null=True)
    observed_availability = models.FloatField(null=True)
    beta = models.FloatField(null=True)
    eta = models.FloatField(null=True)
    interval = models.FloatField(null=True)
    # The upper bounds of those two, the MTBF that its trend gives now, and its time base in one calendar hour.
    beta_high = models.FloatField(null=True)
    interval_high = models.FloatField(null=True)
    mtbf_now = models.FloatField(null=True)
    pace = models.FloatField(null=True)
    verdict = models.CharField(max_length=20, blank=True)

    class Meta:
        indexes = [
            models.Index(
                models.F("site"), MOST_DOWNTIME_FIRST, models.F("asset"), name="indicators_by_downtime"
            )
        ]

    def __str__(self) -> str:
        return str(self.asset)


class KeptDashboard(SiteRecord):
    """A cache too."""

    query = models.CharField(max_length=200)
    language = models.CharField(max_length=10)
    may_plan = models.BooleanField()
    format = models.PositiveIntegerField()
    parts = models.JSONField()
    computed_at = models.DateTimeField()
    # A newer one is.
    is_wanted = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["site", "query", "language", "may_plan"], name="dashboard_is_kept_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.site} {self.query}"
