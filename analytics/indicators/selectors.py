from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, Min, OuterRef, QuerySet
from django.utils import timezone

from analytics.indicators.arrays import DTYPES
from analytics.indicators.storage import FORMAT
from analytics.models import FrozenStudy, Indicators
from assets.models import Asset
from core.jobs.running import is_running
from core.records import CLOCK_DRIFT


def stale_assets() -> QuerySet[Asset]:
    """Their history changed, or a night has passed, in which their running life has grown."""
    now = timezone.now()
    last_midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
    current = Indicators.objects.filter(
        asset=OuterRef("pk"),
        history_version=OuterRef("history_version"),
        format=FORMAT,
        computed_at__gte=last_midnight,
        # Later than that, it was computed by a clock that was ahead.
        computed_at__lte=now + CLOCK_DRIFT,
    )
    return Asset.objects.filter(~Exists(current)).order_by("pk")


def computed_indicators() -> QuerySet[Indicators]:
    return Indicators.objects.filter(format=FORMAT).select_related("asset").defer("study", *DTYPES)


def listed_studies() -> QuerySet[FrozenStudy]:
    return FrozenStudy.objects.select_related("author").defer("study", "records")


@dataclass(frozen=True)
class Freshness:
    computed_at: datetime | None
    newer_coming: bool
    # Newer figures are due, but nothing is working on them or the work failed.
    stalled: bool
    is_kept: bool = False


def freshness_of(assets: QuerySet[Asset]) -> Freshness:
    oldest = assets.aggregate(oldest=Min("indicators__computed_at"))["oldest"]
    stale = stale_assets() & assets.order_by()
    if not stale.exists():
        return Freshness(oldest, newer_coming=False, stalled=False)
    failing = stale.filter(indicators__last_error__gt="").exists()
    return Freshness(oldest, newer_coming=True, stalled=failing or not is_running("indicators"))
