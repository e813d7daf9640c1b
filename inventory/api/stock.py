from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.roles import Right
from core.api.views import Creatable, Editable, Readable, ReasonSerializer, RecordSerializer, ScopedRelation
from core.records import refuse
from inventory import filters
from inventory.api.fields import UnitPrice, quantity, total
from inventory.models import Alert, Count, Movement, Part, Stock, Store
from inventory.reordering.calculation import ReorderCalculation
from inventory.reordering.needs import need_of
from inventory.reordering.wording import reasoning_of
from inventory.services import counting, movements, repricing, supplier_returns
from inventory.services.count_approvals import approve_counts
from inventory.services.stores import set_reordering


class StockSerializer(RecordSerializer[Stock]):
    position = total()
    value = total()
    average_cost = UnitPrice(max_digits=None, read_only=True, allow_null=True)
    reorder_point = quantity(
        required=False, allow_null=True, help_text="The one in force. Writing it sets `manual_point`."
    )
    reasoning = serializers.SerializerMethodField()

    class Meta:
        model = Stock
        read_only_fields = [
            "site",
            "on_hand",
            "reserved",
            "on_order",
            "under_repair",
            "computed_point",
            "computed_quantity",
            "computed_on",
        ]
        exclude = ["book_value", "is_unpriced", "workings"]

    def get_reasoning(self, stock: Stock) -> str:
        return (
            " ".join(reasoning_of(stock, workings)) if (workings := ReorderCalculation.stored(stock)) else ""
        )


class StockViewSet(Editable[Stock]):
    """One part in one store. A first movement makes the row, and so does posting `{part, store}`."""

    queryset = Stock.objects.select_related("part", "store")
    owner = ("part", Part.objects.all())
    serializer_class = StockSerializer
    filterset_class = filters.StockFilters
    read_right = Right.VIEW_STOCK
    write_right = Right.KEEP_STOCK

    def add(self, values: dict[str, Any]) -> Stock:
        if "reorder_point" in values:
            values["manual_point"] = values.pop("reorder_point")
        return set_reordering(self.user, **values)

    def change(self, record: Stock, values: dict[str, Any]) -> Stock:
        for name in ("part", "store"):
            if values.setdefault(name, getattr(record, name)) != getattr(record, name):
                raise refuse(name, _("This cannot be changed."))
        return self.add(values)


class _OfStock(RecordSerializer[Any]):
    part = ScopedRelation(source="stock.part", queryset=Part.objects.all())
    store = ScopedRelation(source="stock.store", queryset=Store.objects.all())


class MovementSerializer(_OfStock):
    kind = serializers.ChoiceField(Movement.Kind.choices)
    unit_cost = UnitPrice(
        write_only=True, required=False, help_text="Of a receipt. By default, the part's price."
    )
    quantity = quantity(help_text="Above zero. An adjustment's has a sign.")
    to_store = ScopedRelation(queryset=Store.objects.all(), write_only=True, required=False)
    order = serializers.CharField(
        source="purpose", read_only=True, help_text="The reference of its work order."
    )
    is_confirmed = serializers.BooleanField(
        default=True,
        write_only=True,
        help_text="False refuses a fraction of a piece, and a return of more than was taken out.",
    )

    class Meta:
        model = Movement
        read_only_fields = [
            "id",
            "site",
            "change",
            "value",
            "balance",
            "by",
            "reverses",
            "departure",
            "purchase_line",
            "delivery",
            "awaits_replacement",
            "exchange_rate",
            "revalues",
            "recorded_at",
        ]
        fields = [
            *read_only_fields,
            "part",
            "store",
            "kind",
            "quantity",
            "unit_cost",
            "to_store",
            "asset",
            "order",
            "at",
            "note",
            "client_id",
            "is_confirmed",
        ]


class RightPriceSerializer(serializers.Serializer[Any]):
    unit_cost = serializers.DecimalField(15, 6, min_value=0)


class SupplierReturnSerializer(ReasonSerializer):
    quantity = quantity()
    awaits_replacement = serializers.BooleanField(default=False, help_text="It is then on order again.")
    at = serializers.DateTimeField(required=False)
    client_id = serializers.UUIDField(required=False)


class MovementViewSet(Creatable[Movement]):
    """The ledger. `{part, store, kind, quantity}` is enough. Nothing in it is edited: a mistake is reversed."""

    queryset = Movement.objects.select_related("stock__part", "stock__store")
    owner = ("part", Part.objects.all())
    serializer_class = MovementSerializer
    filterset_class = filters.MovementFilters
    read_right = Right.VIEW_STOCK
    write_right = Right.TAKE_PARTS

    def create(self, request: Request) -> Response:
        self.check_creation()
        values = self.body(MovementSerializer)
        if values["kind"] not in movements.RIGHTS:
            raise refuse("kind", _("Only Fanal writes this kind of movement."))
        return self.filed(*movements.move_stock(self.user, **values.pop("stock"), **values))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def reverse(self, request: Request, pk: int) -> Response:
        movement = self.find(Right.KEEP_STOCK)
        return self.filed(
            movements.reverse_movement(self.user, movement, **self.body(ReasonSerializer)), is_new=True
        )

    @extend_schema(request=RightPriceSerializer)
    @action(["post"], detail=True)
    def price(self, request: Request, pk: int) -> Response:
        """Corrects the price of a receipt. The answer is the entry that this adds to the ledger."""
        movement = self.find(Right.KEEP_STOCK)
        return self.filed(
            repricing.correct_price(self.user, movement, **self.body(RightPriceSerializer)), is_new=True
        )

    @extend_schema(request=SupplierReturnSerializer)
    @action(["post"], detail=True, url_path="return-to-supplier")
    def return_to_supplier(self, request: Request, pk: int) -> Response:
        """Sends some of a receipt back, at the price at which it came."""
        delivery = self.find(Right.KEEP_STOCK)
        values = self.body(SupplierReturnSerializer)
        return self.filed(*supplier_returns.return_to_supplier(self.user, delivery, **values))


class AlertSerializer(_OfStock):
    suggested_quantity = serializers.SerializerMethodField()

    class Meta:
        model = Alert
        fields = [
            "id",
            "site",
            "part",
            "store",
            "status",
            "reason",
            "suggested_quantity",
            "opened_at",
            "closed_at",
        ]

    def get_suggested_quantity(self, alert: Alert) -> str | None:
        need = need_of(alert.stock, alert.site.now().date()) if alert.status == Alert.Status.OPEN else None
        return f"{need.quantity:.3f}" if need else None


class AlertViewSet(Readable[Alert]):
    queryset = Alert.objects.select_related("stock__part", "stock__store")
    serializer_class = AlertSerializer
    filterset_class = filters.AlertFilters
    read_right = write_right = Right.VIEW_STOCK


class CountSerializer(RecordSerializer[Count]):
    difference = total()

    class Meta:
        model = Count
        read_only_fields = [
            "id",
            "site",
            "expected",
            "status",
            "counted_by",
            "counted_at",
            "decided_by",
            "decided_at",
        ]
        fields = [*read_only_fields, "stock", "counted", "difference"]


class CountListSerializer(serializers.Serializer[Any]):
    counts = serializers.ListField(child=ScopedRelation(queryset=Count.objects.all()), max_length=1000)


class CountViewSet(Creatable[Count]):
    queryset = Count.objects.all()
    owner = ("stock", Stock.objects.all())
    serializer_class = CountSerializer
    filterset_class = filters.CountFilters
    read_right = Right.VIEW_STOCK
    write_right = Right.KEEP_STOCK

    def add(self, values: dict[str, Any]) -> Count:
        return counting.count_stock(self.user, **values)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def approve(self, request: Request, pk: int) -> Response:
        return self.shown(counting.decide_count(self.user, self.get_object(), approve=True))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: int) -> Response:
        return self.shown(counting.decide_count(self.user, self.get_object(), approve=False))

    @extend_schema(
        request=CountListSerializer,
        responses=CountSerializer(many=True),
        operation_id="counts_approve_several",
    )
    @action(["post"], detail=False, url_path="approve", pagination_class=None, filterset_class=None)
    def approve_several(self, request: Request) -> Response:
        """All of them, or none if one is refused."""
        approved = approve_counts(self.user, **self.body(CountListSerializer))
        return Response(self.get_serializer(approved, many=True).data)
