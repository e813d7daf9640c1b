"""Walking the tree. Each query starts at the nodes asked for, so its cost is that of the branch, not the site."""

from collections import defaultdict
from collections.abc import Iterable

from django.db import connection
from django.db.models.expressions import RawSQL

from assets.models import Asset

# UNION, not UNION ALL, so that even a damaged tree cannot loop.
_WALK = """
    WITH RECURSIVE walk(id, parent_id) AS (
        SELECT id, parent_id FROM assets_asset WHERE id IN ({ids})
        UNION SELECT next.id, next.parent_id FROM assets_asset next JOIN walk ON {link}
    ) SELECT id FROM walk
"""


def _walk(ids: Iterable[int], link: str) -> RawSQL:
    walk = _WALK.format(ids=", ".join(str(int(pk)) for pk in ids) or "NULL", link=link)
    # PostgreSQL expects any walk to be huge, and would scan whole tables to join it. It expects an array to be small.
    return RawSQL(f"SELECT unnest(ARRAY({walk}))" if connection.vendor == "postgresql" else walk, [])


def branch_ids(*ids: int) -> RawSQL:
    """These assets and all below them, for `pk__in`."""
    return _walk(ids, "next.parent_id = walk.id")


def lineage_ids(*ids: int) -> RawSQL:
    """These assets and all above them, for `pk__in`."""
    return _walk(ids, "next.id = walk.parent_id")


def ancestors_of(asset: Asset) -> list[Asset]:
    """From the root down."""
    if asset.parent_id is None:
        return []
    above = Asset.objects.filter(pk__in=lineage_ids(asset.parent_id)).in_bulk()
    path = [above.pop(asset.parent_id)]
    while path[0].parent_id in above:
        path.insert(0, above.pop(path[0].parent_id))
    return path


def is_larger_than(asset: Asset, size: int) -> bool:
    """Whether its branch is, found without walking all of a large one."""
    level = [asset.pk]
    count = 1
    while level and count <= size:
        level = list(Asset.objects.filter(parent__in=level).order_by().values_list("pk", flat=True)[:size])
        count += len(level)
    return count > size


def in_tree_order(assets: Iterable[Asset]) -> list[tuple[int, Asset]]:
    """Each under its parent, with its depth. One whose parent is not among them is a root."""
    by_id = {asset.pk: asset for asset in assets}
    children: dict[int | None, list[Asset]] = defaultdict(list)
    for asset in by_id.values():
        children[asset.parent_id if asset.parent_id in by_id else None].append(asset)
    ordered = []
    waiting = [(0, root) for root in reversed(children[None])]
    while waiting:
        depth, asset = waiting.pop()
        ordered.append((depth, asset))
        waiting += [(depth + 1, child) for child in reversed(children.get(asset.pk, []))]
    return ordered
