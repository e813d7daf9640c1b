"""Figures that an earlier version may have got wrong."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.quality.damage import MOST_LISTED, accept_damage, damage_in, repair_damage
from core.access.models import Site
from core.access.roles import Right
from core.api.views import RecordRoute


class DamageSettlingSerializer(serializers.Serializer[Any]):
    check = serializers.CharField(max_length=50)
    keys = serializers.ListField(child=serializers.CharField(max_length=200), max_length=MOST_LISTED)
    accept = serializers.BooleanField(
        default=False, help_text="Leaves them as they are, and no longer lists them."
    )


def _listed(site: Site) -> Response:
    return Response({"results": [group.as_json() for group in damage_in(site)]})


class DamageRoute(RecordRoute):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """For each check that finds something, how many records, and the first of them."""
        return _listed(self.open(Site.objects.all(), pk, Right.CURATE_HISTORY))

    @extend_schema(request=DamageSettlingSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, pk: int) -> Response:
        """Repairs these records, and gives what is left."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        body = DamageSettlingSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        given = body.validated_data
        settle = accept_damage if given["accept"] else repair_damage
        settle(self.user, site, given["check"], given["keys"])
        return _listed(site)
