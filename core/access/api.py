from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.models import Site, User
from core.access.roles import Right, Role
from core.access.scope import holders_of
from core.access.services.sites import create_site, require_site_creation, update_site
from core.api.views import Editable, RecordSerializer, mistake_field
from core.records import search_text
from core.text import fold
from core.ui.lists import SearchFilters


class SiteSerializer(RecordSerializer[Site]):
    was_mistake = mistake_field()

    class Meta:
        model = Site
        fields = [
            "id",
            "code",
            "name",
            "time_zone",
            "currency",
            "recording_since",
            "data_source",
            "shows_first_steps",
            "is_closed",
            "was_mistake",
        ]


class PersonSerializer(serializers.ModelSerializer[User]):
    name = serializers.CharField(source="__str__")

    class Meta:
        model = User
        fields = ["id", "username", "name"]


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

    @extend_schema(responses=PersonSerializer(many=True))
    @action(["get"], detail=True, filter_backends=[], pagination_class=None)
    def people(self, request: Request, pk: int) -> Response:
        return Response(PersonSerializer(holders_of(self.find(Right.VIEW_WORK).pk, *Role), many=True).data)
