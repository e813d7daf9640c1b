from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.roles import Right
from core.api.views import Editable, RecordSerializer, ScopedRelation
from inventory.api.fields import quantity
from inventory.models import Part, SpareRepair, Store
from inventory.repair_lists import RepairFilters
from inventory.services import repairs


class SpareRemovalSerializer(RecordSerializer[SpareRepair]):
    part = ScopedRelation(source="stock.part", queryset=Part.objects.all())
    store = ScopedRelation(source="stock.store", queryset=Store.objects.all())
    serial_number = serializers.CharField(max_length=100, required=False, allow_blank=True)

    class Meta:
        model = SpareRepair
        fields = ["part", "store", *repairs.REMOVAL_FIELDS, "client_id"]


class SpareRepairSerializer(SpareRemovalSerializer):
    reference = serializers.CharField(read_only=True)

    class Meta:
        model = SpareRepair
        read_only_fields = ["site", "status", "item", "movement", "client_id"]
        exclude = ["number", "stock", "fitting"]


class SpareSendingSerializer(RecordSerializer[SpareRepair]):
    class Meta:
        model = SpareRepair
        fields = repairs.SENDING_FIELDS


class SpareReturnSerializer(RecordSerializer[SpareRepair]):
    cost = quantity(help_text="For the whole quantity that comes back. 0 if the repair was free.")

    class Meta:
        model = SpareRepair
        fields = [*repairs.RETURN_FIELDS, "quantity"]


class SpareScrappingSerializer(RecordSerializer[SpareRepair]):
    class Meta:
        model = SpareRepair
        fields = [*repairs.SCRAPPING_FIELDS, "quantity"]


class SpareUndoingSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(
        SpareRepair.Status.choices,
        required=False,
        help_text="If the repair has another, the answer is a 409.",
    )


class SpareRepairViewSet(Editable[SpareRepair]):
    """Creating one records a removal. A PATCH corrects the steps that it has been through."""

    queryset = SpareRepair.objects.select_related("stock__part", "stock__store", "item")
    owner = ("part", Part.objects.all())
    serializer_class = SpareRepairSerializer
    filterset_class = RepairFilters
    read_right = Right.VIEW_STOCK
    write_right = Right.TAKE_PARTS

    def get_object(self) -> SpareRepair:
        """Only the removal is open to everyone who takes parts."""
        return self.find(self.read_right if self.action == "retrieve" else Right.KEEP_STOCK)

    @extend_schema(request=SpareRemovalSerializer)
    def create(self, request: Request) -> Response:
        self.check_creation()
        values = self.body(SpareRemovalSerializer)
        return self.filed(*repairs.remove_spare(self.user, **values.pop("stock"), **values))

    def change(self, record: SpareRepair, values: dict[str, Any]) -> SpareRepair:
        values |= values.pop("stock", {})
        stored = {"part": record.stock.part, "store": record.stock.store}
        changed = {
            name: value
            for name, value in values.items()
            if value != (stored[name] if name in stored else getattr(record, name))
        }
        return repairs.correct_repair(self.user, record, **changed)

    @extend_schema(request=SpareSendingSerializer)
    @action(["post"], detail=True)
    def send(self, request: Request, pk: int) -> Response:
        return self.shown(
            repairs.send_spare(self.user, self.get_object(), **self.body(SpareSendingSerializer))
        )

    @extend_schema(request=SpareReturnSerializer)
    @action(["post"], detail=True, url_path="return", url_name="return")
    def take_back(self, request: Request, pk: int) -> Response:
        return self.shown(
            repairs.return_spare(self.user, self.get_object(), **self.body(SpareReturnSerializer))
        )

    @extend_schema(request=SpareScrappingSerializer)
    @action(["post"], detail=True)
    def scrap(self, request: Request, pk: int) -> Response:
        return self.shown(
            repairs.scrap_spare(self.user, self.get_object(), **self.body(SpareScrappingSerializer))
        )

    @extend_schema(request=SpareUndoingSerializer)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: int) -> Response:
        return self.shown(
            repairs.undo_step(self.user, self.get_object(), **self.body(SpareUndoingSerializer))
        )
