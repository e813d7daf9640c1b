from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.indicators.recompute import refresh
from analytics.recommendations.families import MOST_CONFIRMED, confirm_family, suggested_families
from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import RecordRoute


class ConfirmFamilySerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200, help_text="Of an existing family, or of one to add.")
    assets = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=10**18), max_length=MOST_CONFIRMED
    )


class SuggestionsRoute(RecordRoute):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Groups of like assets that have no family."""
        site = self.open(Site.objects.all(), pk, Right.EDIT_ASSETS)
        refresh(Asset.objects.filter(site=site))
        results = [
            {
                "name": suggestion.name,
                "family": suggestion.family.pk if suggestion.family else None,
                "basis": suggestion.basis,
                "assets": [asset.pk for asset in suggestion.assets],
            }
            for suggestion in suggested_families(site)
        ]
        return Response({"results": results})

    @extend_schema(request=ConfirmFamilySerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, pk: int) -> Response:
        """Puts all of the assets in the family, or none."""
        site = self.open(Site.objects.all(), pk, Right.EDIT_ASSETS)
        body = ConfirmFamilySerializer(data=request.data)
        body.is_valid(raise_exception=True)
        family = confirm_family(self.user, site, **body.validated_data)
        assets = sorted(set(body.validated_data["assets"]))
        return Response({"family": family.pk, "name": str(family), "assets": assets})
