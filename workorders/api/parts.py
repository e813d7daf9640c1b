from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Item
from core.access.roles import Right
from core.api.views import RecordRoute, RecordSerializer, ScopedRelation
from inventory.api.fields import quantity
from inventory.models import Part, Store
from workorders.models import OrderPart, WorkOrder
from workorders.services import parts


class OrderPartSerializer(RecordSerializer[OrderPart]):
    part = serializers.IntegerField(source="stock.part_id")
    store = serializers.IntegerField(source="stock.store_id")
    reserved = quantity()
    used = quantity()
    is_waiting = serializers.BooleanField(source="reservation.is_waiting", default=False)

    class Meta:
        model = OrderPart
        fields = ["id", "order", "part", "store", "reserved", "used", "is_waiting"]


class PartActionSerializer(serializers.Serializer[Any]):
    action = serializers.ChoiceField(["reserve", "use", "return"], default="use")
    part = ScopedRelation(queryset=Part.objects.all())
    store = ScopedRelation(queryset=Store.objects.all())
    quantity = quantity(help_text="For a reservation, all that is still needed.")
    serial_number = serializers.CharField(max_length=100, default="", allow_blank=True)
    replaces = ScopedRelation(queryset=Item.objects.all(), default=None)
    at = serializers.DateTimeField(default=None, help_text="When it was used or given back. By default, now.")
    client_id = serializers.UUIDField(default=None)
    is_confirmed = serializers.BooleanField(
        default=True, write_only=True, help_text="False refuses a fraction of a piece."
    )


class OrderParts(RecordRoute):
    @extend_schema(responses=OrderPartSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        order = self.open(WorkOrder.objects.all(), pk, Right.VIEW_WORK)
        return Response(OrderPartSerializer(order.parts.all(), many=True).data)

    @extend_schema(request=PartActionSerializer, responses={201: OrderPartSerializer})
    def post(self, request: Request, pk: int) -> Response:
        order = self.open(WorkOrder.objects.all(), pk, Right.TAKE_PARTS)
        body = PartActionSerializer(data=request.data, context={"request": request})
        body.is_valid(raise_exception=True)
        given = body.validated_data
        common = (self.user, order, given["part"], given["store"], given["quantity"])
        is_confirmed = given["is_confirmed"]
        if given["action"] == "reserve":
            line = parts.reserve_part(*common, is_confirmed=is_confirmed)
        elif given["action"] == "return":
            line = parts.return_part(
                *common, client_id=given["client_id"], at=given["at"], is_confirmed=is_confirmed
            )
        else:
            line = parts.use_part(
                *common,
                serial_number=given["serial_number"],
                replaces=given["replaces"],
                client_id=given["client_id"],
                at=given["at"],
                is_confirmed=is_confirmed,
            )
        return Response(OrderPartSerializer(OrderPart.objects.get(pk=line.pk)).data, 201)
