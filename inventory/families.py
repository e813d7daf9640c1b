"""Which parts a family of assets uses."""

from django.db.models import QuerySet

from assets.models import Asset, Family
from assets.tree import branch_ids
from core.records import chunks
from inventory.models import Movement, Part, PartsListLine


def parts_used_by(family: Family) -> QuerySet[Part]:
    """Those on the parts list of one of its assets or their sub-assets, or issued to one."""
    members = list(Asset.objects.filter(family=family).values_list("pk", flat=True))
    used: set[int] = set()
    for some in chunks(members):
        assets = branch_ids(*some)
        used.update(PartsListLine.objects.filter(asset__in=assets).values_list("part", flat=True))
        issues = Movement.objects.standing().filter(kind=Movement.Kind.ISSUE, asset__in=assets)
        used.update(issues.order_by().values_list("stock__part", flat=True).distinct())
    return Part.objects.filter(pk__in=list(used))
