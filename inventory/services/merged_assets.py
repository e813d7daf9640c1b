"""How parts lists and movements follow a duplicate asset that is merged."""

from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.registries import MergeRule
from core.access.scope import Actor
from inventory.models import Stock
from inventory.services.balances import lock_stores, mark_stale

RULES = {
    "inventory.PartsListLine.asset": MergeRule(_("Parts list"), twins_by=("part", "item_number")),
    "inventory.Movement.asset": MergeRule(_("Stock movements")),
}


def follow_merge(_actor: Actor, asset: Asset) -> list[str]:
    """One machine fewer now wears these parts out."""
    lock_stores(asset.site_id)
    mark_stale(Stock.objects.filter(part__in=asset.parts_list.values("part")))
    return []
