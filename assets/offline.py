"""The assets and meters that a phone keeps."""

from typing import Any

from assets.models import Asset
from assets.picker import MeterField
from assets.selectors import meters_in_use
from assets.tree import branch_ids
from core.access.models import Site, User

SMALL_SITE = 3000
MOST_KEPT = 20_000


def asset_kit(user: User, site: Site, branches: list[int]) -> dict[str, Any]:
    """A small site whole. Of a larger one, the branches that the person chose."""
    assets = Asset.objects.filter(site=site, retired_at=None)
    meters = meters_in_use(site)
    is_whole = assets.order_by()[: SMALL_SITE + 1].count() <= SMALL_SITE
    if not is_whole:
        assets = assets.filter(pk__in=branch_ids(*branches))
        meters = meters.filter(asset__in=branch_ids(*branches))
    rows = list(assets.values_list("pk", "code", "name", "parent")[: MOST_KEPT + 1])
    return {
        "isWhole": is_whole,
        "isCutShort": len(rows) > MOST_KEPT,
        "assets": rows[:MOST_KEPT],
        "meters": [(meter.pk, meter.asset_id, *MeterField.option(meter)) for meter in meters[:MOST_KEPT]],
    }
