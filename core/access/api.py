from typing import Any

from django.db.models import QuerySet

from core.access.models import Site
from core.access.roles import Right
from core.access.services.sites import create_site, require_site_creation, update_site
from core.api.views import Editable, RecordSerializer
from core.records import search_text
from core.text import fold
from core.ui.lists import SearchFilters


class SiteSerializer(RecordSerializer[Site]):
    class Meta:
        model = Site
        fields = ["id", "code", "name", "time_zone", "currency", "recording_since", "data_source"]


class SiteFilters(SearchFilters):
    def search_words(self, sites: QuerySet[Site], _name: str, words: str) -> QuerySet[Site]:
        return sites.filter(
            pk__in=[site.pk for site in sites if fold(words) in search_text(site.code, site.name)]
        )


class SiteViewSet(Editable[Site]):
    queryset = Site.objects.all()
    serializer_class = SiteSerializer
    filterset_class = SiteFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.MANAGE_SITE

    def check_creation(self) -> None:
        require_site_creation(self.user)

    def add(self, values: dict[str, Any]) -> Site:
        return create_site(self.user, **values)

    def change(self, record: Site, values: dict[str, Any]) -> Site:
        return update_site(self.user, record, **values)
