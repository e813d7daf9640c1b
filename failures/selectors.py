from datetime import datetime

from django.db.models import Count

from assets.models import Asset
from assets.tree import branch_ids
from core.access.models import Site
from failures.models import Failure
from failures.models.failures import FailureQuerySet

RECENT_FAILURES = 2000


def failures_in_branch(asset: Asset) -> FailureQuerySet:
    return (
        Failure.objects.standing().filter(asset__in=branch_ids(asset.pk)).select_related("asset", "component")
    )


def usual_causes(site: Site) -> list[str]:
    recent = Failure.objects.standing().filter(site=site).values("pk")[:RECENT_FAILURES]
    causes = (
        Failure.objects.filter(pk__in=recent).exclude(cause="").values("cause").annotate(times=Count("pk"))
    )
    return list(causes.order_by("-times").values_list("cause", flat=True)[:50])


def live_since(asset: Asset, site: Site) -> datetime | None:
    """Since when this asset's failures are recorded as they happen."""
    return site.recording_since and max(site.recording_since, asset.recorded_since or site.recording_since)
