from django.db.models import Case, Exists, OuterRef, QuerySet, When

from assets.models import Asset, ComponentType, Item, Meter, State
from assets.tree import lineage_ids
from core.access.models import Site
from core.records import matching
from core.text import fold, name_key


def asset_by_code(site: Site, code: str) -> Asset | None:
    return Asset.objects.filter(site=site, code_key=name_key(code)).first()


def children_of(site: Site, parent: Asset | None) -> QuerySet[Asset]:
    below = Asset.objects.filter(parent=OuterRef("pk"), retired_at=None)
    return Asset.objects.filter(site=site, parent=parent, retired_at=None).annotate(
        has_children=Exists(below)
    )


def leading_to_trouble(site: Site) -> set[int]:
    """The assets that are not good, and all above them: a sound group may hold a dark buoy."""
    troubled = Asset.objects.filter(site=site, state__in=[State.DEGRADED, State.DOWN]).order_by()
    lineage = lineage_ids(*troubled.values_list("pk", flat=True)[:5000])
    return set(Asset.objects.filter(pk__in=lineage).order_by().values_list("pk", flat=True))


def meters_in_use(site: Site) -> QuerySet[Meter]:
    return Meter.objects.filter(site=site, is_retired=False, asset__retired_at=None).select_related(
        "asset", "last_reading"
    )


def items_of(site: Site) -> QuerySet[Item]:
    return Item.objects.filter(site=site).select_related("component", "asset").prefetch_related("fittings")


def component_names(site: Site) -> QuerySet[ComponentType, str]:
    return ComponentType.objects.filter(site=site, is_retired=False).values_list("name", flat=True)[:200]


def suggestions(site: Site, words: str, most: int) -> list[Asset]:
    closest_first = Case(
        When(code_key=name_key(words), then=0), When(search__startswith=fold(words), then=1), default=2
    )
    found = Asset.objects.filter(matching(words), site=site, retired_at=None).select_related("parent")
    return list((found.order_by(closest_first, "code_key") if words.strip() else found)[:most])


def listed_assets(site: Site) -> QuerySet[Asset]:
    related = (
        "parent",
        "family__characteristics",
        "supplier",
        "cost_account",
        "redundancy_group",
        "time_meter",
    )
    return Asset.objects.filter(site=site).prefetch_related(*related)
