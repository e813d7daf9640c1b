import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.tree import branch_ids
from core.ui.lists import IdFilter, SearchFilters


class AssetFilters(SearchFilters):
    site = IdFilter()
    parent = IdFilter()
    asset = IdFilter(method="in_branch", help_text="This asset and all below it.")
    service = django_filters.ChoiceFilter(
        label=_("Service"),
        choices=[("active", _("In service")), ("retired", _("Retired"))],
        empty_label=_("All"),
        method="by_service",
    )

    def in_branch(self, assets: QuerySet[Asset], _name: str, pk: int) -> QuerySet[Asset]:
        return assets.filter(pk__in=branch_ids(pk))

    def by_service(self, assets: QuerySet[Asset], _name: str, service: str) -> QuerySet[Asset]:
        return assets.filter(retired_at__isnull=service == "active")
