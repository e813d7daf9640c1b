from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.filters import ItemFilters
from assets.models import Asset, Fitting, Item
from assets.services import items as services
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, RecordSerializer, ScopedRelation


class FittingSerializer(serializers.ModelSerializer[Fitting]):
    class Meta:
        model = Fitting
        fields = ["asset", "fitted_at", "removed_at", "reason"]


class ItemSerializer(RecordSerializer[Item]):
    component = serializers.CharField(max_length=200, help_text="A component type's name.")
    age = serializers.FloatField(read_only=True, help_text="Hours in service.")
    fittings = FittingSerializer(many=True, read_only=True)

    class Meta:
        model = Item
        read_only_fields = ["id", "asset", "scrapped_at"]
        fields = [
            *read_only_fields,
            "site",
            "component",
            "serial_number",
            "model",
            "earlier_hours",
            "notes",
            "age",
            "fittings",
        ]


class _MovementSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField(required=False, help_text="Now by default.")
    reason = serializers.CharField(max_length=300, required=False, allow_blank=True)


class FitSerializer(_MovementSerializer):
    asset = ScopedRelation(queryset=Asset.objects.all())
    replaces = ScopedRelation(queryset=Item.objects.all(), required=False, allow_null=True)
    is_confirmed = serializers.BooleanField(
        default=True,
        write_only=True,
        help_text="False refuses a second component of one kind that replaces none.",
    )


class RemovalSerializer(_MovementSerializer):
    scrap = serializers.BooleanField(default=False)


class ItemViewSet(Editable[Item]):
    """Serialised components."""

    queryset = Item.objects.select_related("component").prefetch_related("fittings")
    serializer_class = ItemSerializer
    filterset_class = ItemFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.MAINTAIN_ASSETS
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> Item:
        return services.create_item(self.user, **values)

    def change(self, record: Item, values: dict[str, Any]) -> Item:
        return services.update_item(self.user, record, **values)

    @extend_schema(request=FitSerializer)
    @action(["post"], detail=True)
    def fit(self, request: Request, pk: int) -> Response:
        """One that is fitted elsewhere is moved."""
        return self.shown(services.fit_item(self.user, self.get_object(), **self.body(FitSerializer)))

    @extend_schema(request=RemovalSerializer)
    @action(["post"], detail=True)
    def remove(self, request: Request, pk: int) -> Response:
        return self.shown(services.remove_item(self.user, self.get_object(), **self.body(RemovalSerializer)))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: int) -> Response:
        return self.shown(services.undo_movement(self.user, self.get_object()))
