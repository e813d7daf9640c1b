from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.filters import MeterFilters, ReadingFilters
from assets.models import Asset, Meter, Reading
from assets.services.meters import create_meter, record_reading, update_meter, void_reading
from core.access.roles import Right
from core.api.views import Creatable, Editable, ReasonSerializer, RecordSerializer, mistake_field


class ReadingSerializer(RecordSerializer[Reading]):
    is_confirmed = serializers.BooleanField(
        default=True, write_only=True, help_text="False refuses far more running hours than have passed."
    )

    class Meta:
        model = Reading
        read_only_fields = ["id", "site", "total", "is_simulated", "voided_at", "void_reason"]
        fields = [
            *read_only_fields,
            "client_id",
            "meter",
            "at",
            "value",
            "change",
            "started_from",
            "is_another_change",
            "note",
            "is_confirmed",
        ]


class VoidReadingSerializer(ReasonSerializer):
    was_changed = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="Whether the replacement that it tells did happen. Needed only if other readings do not show it.",
    )


class MeterSerializer(RecordSerializer[Meter]):
    last_reading = ReadingSerializer(read_only=True, allow_null=True)
    was_mistake = mistake_field()

    class Meta:
        model = Meter
        fields = [
            "id",
            "site",
            "asset",
            "name",
            "kind",
            "unit",
            "rolls_over_at",
            "is_retired",
            "last_reading",
            "was_mistake",
        ]
        read_only_fields = ["site"]


class MeterViewSet(Editable[Meter]):
    """With no `kind`, a meter in h, km, kWh or cycles is a counter, and any other a gauge."""

    queryset = Meter.objects.select_related("last_reading__site")
    serializer_class = MeterSerializer
    filterset_class = MeterFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.EDIT_ASSETS
    owner = ("asset", Asset.objects.all())

    def add(self, values: dict[str, Any]) -> Meter:
        return create_meter(self.user, **values)

    def change(self, record: Meter, values: dict[str, Any]) -> Meter:
        return update_meter(self.user, record, **values)


class ReadingViewSet(Creatable[Reading]):
    queryset = Reading.objects.all()
    serializer_class = ReadingSerializer
    filterset_class = ReadingFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.MAINTAIN_ASSETS
    owner = ("meter", Meter.objects.all())

    @extend_schema(responses={201: ReadingSerializer, 200: ReadingSerializer})
    def create(self, request: Request) -> Response:
        """A repeated `client_id` answers 200 with the first record."""
        self.check_creation()
        return self.filed(*record_reading(self.user, **self.body(ReadingSerializer)))

    @extend_schema(request=VoidReadingSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: int) -> Response:
        return self.shown(void_reading(self.user, self.get_object(), **self.body(VoidReadingSerializer)))
