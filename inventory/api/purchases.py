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
from inventory.api.fields import UnitPrice, optional_price, price_confirmation, quantity, total
from inventory.api.parts import KeptRecords
from inventory.documents import purchase_pdf
from inventory.filters import PurchaseFilters
from inventory.models import Alert, Part, Purchase, PurchaseLine, Store
from inventory.services import purchase_closing, purchasing, receiving


class LineSerializer(RecordSerializer[PurchaseLine]):
    id = serializers.IntegerField(
        required=False,
        allow_null=True,
        help_text="Names the line of a part that is on several. Null adds one.",
    )
    part = ScopedRelation(queryset=Part.objects.all())
    quantity = quantity(help_text="In the part's own unit, even if it is bought by the pack.")
    packs = serializers.DecimalField(None, 0, read_only=True, allow_null=True)
    price = optional_price(help_text="In the purchase order's currency. By default, the supplier's.")
    pack_price = optional_price()
    awaited = total()

    class Meta:
        model = PurchaseLine
        read_only_fields = ["received", "returned", "closed_at"]
        fields = [
            "id", *read_only_fields, "awaited", "part", "quantity", "price", "due_on",
            "packs", "pack_size", "pack_name", "pack_price",
        ]  # fmt: skip

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        # A partial update would let it be left out.
        if "part" not in values:
            raise serializers.ValidationError({"part": self.fields["part"].error_messages["required"]})
        return values


class PurchaseSerializer(RecordSerializer[Purchase]):
    reference = serializers.CharField(read_only=True)
    site_total = total(help_text="In the site's currency.")
    total = total(help_text="In its own currency.")
    keeps_prices = price_confirmation()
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
    id = serializers.IntegerField(required=False, help_text="By default, the part's lines as they fall due.")
    part = ScopedRelation(queryset=Part.objects.all())
    quantity = quantity()
    price = UnitPrice(required=False, help_text="By default, the one ordered.")


class DeliverySerializer(serializers.Serializer[Any]):
    lines = DeliveredSerializer(many=True, required=False, help_text="By default, all that is outstanding.")
    at = serializers.DateTimeField(required=False)
    note = serializers.CharField(max_length=300, required=False)
    accepts_surplus = serializers.BooleanField(default=False, help_text="Takes more than is awaited.")
    exchange_rate = serializers.DecimalField(18, 9, required=False, help_text="By default, the order's.")


class OneLineSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField(min_value=1, max_value=2**62)


class CloseLineSerializer(OneLineSerializer, ReasonSerializer):
    pass


class LinePriceSerializer(OneLineSerializer):
    price = optional_price()
    pack_price = optional_price()


def _by_line(purchase: Purchase, delivered: list[dict[str, Any]]) -> tuple[dict[int, Any], dict[int, Any]]:
    """The quantities and the prices."""
    quantities: dict[int, Any] = {}
    prices: dict[int, Any] = {}
    for entry in delivered:
        lines = [line for line in purchase.lines.all() if line.part == entry["part"]]
        if "id" in entry:
            lines = [line for line in lines if line.pk == entry["id"]]
        if not lines:
            raise refuse("lines", _("Say how much came, on at least one line of this purchase order."))
        shares = receiving.spread_over_lines(lines, entry["quantity"])
        if shares.keys() & quantities.keys():
            raise refuse("lines", _("Give each part once."))
        quantities |= shares
        prices |= dict.fromkeys(shares, entry.get("price"))
    return quantities, prices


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
            given["quantities"], given["prices"] = _by_line(purchase, given.pop("lines"))
        return self.shown(receiving.receive(self.user, purchase, **given))

    @extend_schema(request=CloseLineSerializer)
    @action(["post"], detail=True, url_path="close-line")
    def close_line(self, request: Request, pk: int) -> Response:
        """The rest of a line is no longer awaited."""
        purchase = self.get_object()
        return self.shown(purchase_closing.close_line(self.user, purchase, **self.body(CloseLineSerializer)))

    @extend_schema(request=OneLineSerializer)
    @action(["post"], detail=True, url_path="reopen-line")
    def reopen_line(self, request: Request, pk: int) -> Response:
        purchase = self.get_object()
        return self.shown(purchase_closing.reopen_line(self.user, purchase, **self.body(OneLineSerializer)))

    @extend_schema(request=LinePriceSerializer)
    @action(["post"], detail=True)
    def price(self, request: Request, pk: int) -> Response:
        """Corrects the price of a line after its approval. Its deliveries follow."""
        purchase = self.get_object()
        values = self.body(LinePriceSerializer)
        return self.shown(purchase_closing.correct_line_price(self.user, purchase, **values))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: int) -> Response:
        """Makes it a draft again, if nothing was delivered."""
        purchase = self.get_object()
        values = self.body(ReasonSerializer)
        return self.shown(purchase_closing.withdraw_purchase(self.user, purchase, **values))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def reinstate(self, request: Request, pk: int) -> Response:
        """Undoes its cancellation."""
        return self.shown(purchase_closing.reinstate_purchase(self.user, self.get_object()))


class PurchasePdf(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return purchase_pdf(self.open(Purchase.objects.all(), pk, Right.VIEW_STOCK))
