from django.db.models import Case, Exists, OuterRef, QuerySet, When

from assets.models import Asset
from core.access.models import Site
from core.records import matching
from core.text import fold, name_key

MOST_SUGGESTIONS = 12


def asset_by_code(site: Site, code: str) -> Asset | None:
    return Asset.objects.filter(site=site, code_key=name_key(code)).first()


def children_of(site: Site, parent: Asset | None) -> QuerySet[Asset]:
    below = Asset.objects.filter(parent=OuterRef("pk"), retired_at=None)
    return Asset.objects.filter(site=site, parent=parent, retired_at=None).annotate(
        has_children=Exists(below)
    )


def suggestions(site: Site, words: str) -> list[Asset]:
    closest_first = Case(
        When(code_key=name_key(words), then=0), When(search__startswith=fold(words), then=1), default=2
    )
    found = Asset.objects.filter(matching(words), site=site, retired_at=None).select_related("parent")
    return list(found.order_by(closest_first, "code_key")[:MOST_SUGGESTIONS])
