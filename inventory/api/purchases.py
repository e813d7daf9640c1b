from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.roles import Right
from core.api.views import ReasonSerializer, RecordRoute, RecordSerializer, ScopedRelation
from core.attachments.api import WithAttachments
from core.documents.api import PDF
from core.records import refuse
from inventory.api.fields import quantity, total
from inventory.api.parts import KeptRecords
from inventory.documents import purchase_pdf
from inventory.filters import PurchaseFilters
from inventory.models import Alert, Part, Purchase, PurchaseLine, Store
from inventory.services import purchasing, receiving


class LineSerializer(RecordSerializer[PurchaseLine]):
    part = ScopedRelation(queryset=Part.objects.all())
    quantity = quantity()

    class Meta:
        model = PurchaseLine
        read_only_fields = ["id", "received"]
        fields = [*read_only_fields, "part", "quantity", "price", "due_on"]

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        # A partial update would let it be left out.
        if "part" not in values:
            raise serializers.ValidationError({"part": self.fields["part"].error_messages["required"]})
        return values


class PurchaseSerializer(RecordSerializer[Purchase]):
    reference = serializers.CharField(read_only=True)
    total = total()
    lines = LineSerializer(
        many=True, required=False, help_text="Those given are set. A quantity of 0 removes one."
    )

    class Meta:
        model = Purchase
        read_only_fields = [
            "site",
            "number",
            "status",
            "reason",
            "created_by",
            "created_at",
            "asked_at",
            "approved_by",
            "approved_at",
        ]
        exclude = ["search"]


class DraftSerializer(serializers.Serializer[Any]):
    alerts = ScopedRelation(queryset=Alert.objects.all(), many=True)


class DeliveredSerializer(serializers.Serializer[Any]):
    part = ScopedRelation(queryset=Part.objects.all())
    quantity = quantity()
    price = serializers.DecimalField(18, 4, required=False, help_text="By default, the one ordered.")


class DeliverySerializer(serializers.Serializer[Any]):
    lines = DeliveredSerializer(many=True, required=False, help_text="By default, all that is outstanding.")
    at = serializers.DateTimeField(required=False)
    note = serializers.CharField(max_length=300, required=False)


class PurchaseViewSet(WithAttachments[Purchase], KeptRecords):
    queryset = Purchase.objects.prefetch_related("lines__stock__part", "lines__site")
    owner = ("store", Store.objects.all())
    serializer_class = PurchaseSerializer
    filterset_class = PurchaseFilters
    save = purchasing.save_purchase

    @extend_schema(request=DraftSerializer, responses={201: PurchaseSerializer(many=True)})
    @action(["post"], detail=False, filter_backends=[], pagination_class=None)
    def draft(self, request: Request) -> Response:
        """From alerts, with their suggested quantities: one draft a supplier and store."""
        drafts = purchasing.draft_purchases(self.user, **self.body(DraftSerializer))
        return Response(self.get_serializer(drafts, many=True).data, 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: int) -> Response:
        return self.shown(purchasing.approve_purchase(self.user, self.get_object()))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def ask(self, request: Request, pk: int) -> Response:
        """Asks the supervisors to approve it."""
        return self.shown(purchasing.ask_approval(self.user, self.get_object()))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True, url_path="send-back")
    def send_back(self, request: Request, pk: int) -> Response:
        purchase = self.find(Right.APPROVE_STOCK)
        return self.shown(purchasing.send_back(self.user, purchase, **self.body(ReasonSerializer)))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: int) -> Response:
        return self.shown(
            purchasing.cancel_purchase(self.user, self.get_object(), **self.body(ReasonSerializer))
        )

    @extend_schema(request=DeliverySerializer)
    @action(["post"], detail=True)
    def receive(self, request: Request, pk: int) -> Response:
        purchase = self.get_object()
        given = self.body(DeliverySerializer)
        if "lines" in given:
            ids = {line.part: line.pk for line in purchase.lines.all()}
            lines = given.pop("lines")
            given["quantities"] = {ids.get(line["part"], 0): line["quantity"] for line in lines}
            given["prices"] = {ids.get(line["part"], 0): line.get("price") for line in lines}
            if len(given["quantities"]) < len(lines):
                raise refuse("lines", _("Give each part once."))
        return self.shown(receiving.receive(self.user, purchase, **given))


class PurchasePdf(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return purchase_pdf(self.open(Purchase.objects.all(), pk, Right.VIEW_STOCK))
