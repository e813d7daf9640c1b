"""What every page about one asset starts from, whichever app it belongs to."""

from typing import Any

from assets.models import Asset
from assets.registries import HEAD_ACTIONS, TABS
from assets.tree import ancestors_of
from core.access.pages import Request, asked_record, open_record
from core.access.roles import Right
from core.ui.navigation import links_for


def open_asset(request: Request, pk: int, right: Right) -> Asset:
    return open_record(request, Asset.objects.all(), pk, right)


def asset_frame(request: Request, asset: Asset) -> dict[str, Any]:
    return {
        "asset": asset,
        "ancestors": ancestors_of(asset),
        "head_actions": HEAD_ACTIONS,
        "tabs": links_for(request, TABS, asset.site_id, asset.pk),
    }


def asked_asset(request: Request, parameter: str) -> Asset | None:
    """The asset of the page's site that the address names, to fill a form in."""
    return asked_record(request, Asset.objects.all(), parameter)
