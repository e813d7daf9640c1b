"""The history version: every writer raises it, and whatever is computed from a history follows it."""

from collections.abc import Iterable

from django.db.models import F, Q, QuerySet

from assets.models import Asset
from assets.tree import branch_ids, lineage_ids
from core.access.models import Site
from core.jobs.dispatch import nudge


def history_changed(asset_ids: Iterable[int | None]) -> None:
    """A parent's history includes its descendants', so theirs changes too."""
    _raise_versions(Asset.objects.filter(pk__in=lineage_ids(*filter(None, asset_ids))))


def branch_history_changed(asset: Asset) -> None:
    _raise_versions(Asset.objects.filter(Q(pk__in=lineage_ids(asset.pk)) | Q(pk__in=branch_ids(asset.pk))))


def site_history_changed(site: Site) -> None:
    _raise_versions(Asset.objects.filter(site=site))


def _raise_versions(assets: QuerySet[Asset]) -> None:
    # Locked in one order, or two writers under the same parents could deadlock.
    in_order = assets.order_by("pk").select_for_update(no_key=True).values("pk")
    Asset.objects.filter(pk__in=in_order).update(history_version=F("history_version") + 1)
    nudge("history")
