from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets import services
from assets.filters import AssetFilters
from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, RecordSerializer


class AssetSerializer(RecordSerializer[Asset]):
    redundancy_group = serializers.CharField(
        required=False, allow_null=True, allow_blank=True, max_length=100, help_text="The group's name."
    )

    class Meta:
        model = Asset
        fields = [
            "id", "site", "parent", "code", "name", "notes", "commissioned_on", "effect", "redundancy_group",
            "recorded_since", "retired_at",
        ]  # fmt: skip
        read_only_fields = ["retired_at"]


class RetirementSerializer(serializers.Serializer[Any]):
    retired_at = serializers.DateTimeField(required=False, help_text="Now by default.")


class AssetViewSet(Editable[Asset]):
    queryset = Asset.objects.select_related("redundancy_group")
    serializer_class = AssetSerializer
    filterset_class = AssetFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.EDIT_ASSETS
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> Asset:
        return services.create_asset(self.user, **values)

    def change(self, record: Asset, values: dict[str, Any]) -> Asset:
        return services.update_asset(self.user, record, **values)

    @extend_schema(request=RetirementSerializer)
    @action(["post"], detail=True)
    def retire(self, request: Request, pk: int) -> Response:
        asset = self.get_object()
        at = self.valid(RetirementSerializer(data=request.data)).get("retired_at")
        return Response(self.get_serializer(services.retire_asset(self.user, asset, at)).data)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def reinstate(self, request: Request, pk: int) -> Response:
        return Response(self.get_serializer(services.reinstate_asset(self.user, self.get_object())).data)
