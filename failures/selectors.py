from datetime import datetime

from django.db.models import Case, Count, When

from assets.models import Asset, State
from assets.tree import branch_ids
from core.access.models import Site
from failures.coding.suggested import SUGGESTIONS
from failures.models import Failure
from failures.models.failures import FailureQuerySet

RECENT_FAILURES = 2000


def failures_in_branch(asset: Asset) -> FailureQuerySet:
    return listed_failures().filter(asset__in=branch_ids(asset.pk))


def listed_failures() -> FailureQuerySet:
    return Failure.objects.standing().select_related("asset", "component", "cause_type")


def failures_of(site: Site) -> FailureQuerySet:
    """Voided ones included."""
    failures = Failure.objects.filter(site=site).select_related("asset", "component", "cause_type")
    return failures.prefetch_related("mode", "crew", *SUGGESTIONS)


def joinable(asset: Asset) -> list[Failure]:
    """The open failures that make this asset down or degraded."""
    if not Asset.objects.filter(pk=asset.pk).exclude(state=State.GOOD).exists():
        return []
    return list(failures_in_branch(asset).filter(is_open=True).select_related("reported_by").reverse()[:5])


def precedents(failure: Failure) -> dict[str, list[Failure]]:
    """What has fixed this asset, and others of its family. The same component comes first."""
    past = listed_failures().filter(site=failure.site_id, is_open=False).exclude(pk=failure.pk)
    alike = Case(When(component=failure.component_id or 0, then=0), default=1)
    past = past.order_by(Case(When(action="", then=1), default=0), alike, "-failed_at")
    family = failure.asset.family_id
    return {
        "asset": list(past.filter(asset=failure.asset_id)[:6]),
        "family": list(past.filter(asset__family=family).exclude(asset=failure.asset_id)[:6])
        if family
        else [],
    }


def usual_causes(site: Site) -> list[str]:
    recent = Failure.objects.standing().filter(site=site).values("pk")[:RECENT_FAILURES]
    causes = (
        Failure.objects.filter(pk__in=recent).exclude(cause="").values("cause").annotate(times=Count("pk"))
    )
    return list(causes.order_by("-times").values_list("cause", flat=True)[:50])


def live_since(asset: Asset, site: Site) -> datetime | None:
    """Since when this asset's failures are recorded as they happen."""
    return site.recording_since and max(site.recording_since, asset.recorded_since or site.recording_since)
