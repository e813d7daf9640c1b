from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.models import Site
from core.access.roles import Right
from core.api.views import RecordRoute, RecordSerializer
from core.documents.api import PDF_OR_LATER, pdf_or_location
from core.ui.forms import checked
from inventory.analysis import analyse, backtest_site
from inventory.api.fields import total
from inventory.documents import labels
from inventory.forms.analysis import FamilyForm
from inventory.forms.movements import PastValueForm
from inventory.models import StockSettings
from inventory.past_value import stock_on
from inventory.services.stores import save_settings


class SettingsSerializer(RecordSerializer[StockSettings]):
    class Meta:
        model = StockSettings
        exclude = ["id", "site"]


class Settings(RecordRoute):
    @extend_schema(responses=SettingsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(
            SettingsSerializer(StockSettings.of(self.open(Site.objects.all(), pk, Right.VIEW_STOCK))).data
        )

    @extend_schema(request=SettingsSerializer, responses=SettingsSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        site = self.open(Site.objects.all(), pk, Right.APPROVE_STOCK)
        body = SettingsSerializer(data=request.data, partial=True)
        body.is_valid(raise_exception=True)
        return Response(SettingsSerializer(save_settings(self.user, site, **body.validated_data)).data)


class HoldingSerializer(serializers.Serializer[Any]):
    part = serializers.IntegerField(source="part.pk")
    rank = serializers.CharField(help_text="A, B, C, or empty when it has no value to rank.")
    cumulative = serializers.FloatField(allow_null=True, help_text="Its point on the ABC curve, from 0 to 1.")
    on_hand = total()
    value = total()
    yearly_usage = total()
    yearly_value = total()
    turnover = serializers.FloatField(allow_null=True)


class AnalysisSerializer(serializers.Serializer[Any]):
    value = total()
    yearly_value = total()
    unpriced = serializers.IntegerField()
    turnover = serializers.FloatField(allow_null=True)
    holdings = HoldingSerializer(many=True)
    dead = HoldingSerializer(many=True)


class StockAnalysis(RecordRoute):
    @extend_schema(responses=AnalysisSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Ranked by yearly value, or by unit price with `?by=price`. `?family=ID` keeps the parts that it uses."""
        site = self.open(Site.objects.all(), pk, Right.VIEW_STOCK)
        family = checked(FamilyForm(request.query_params, site=site)).chosen
        found = analyse(site, by_price=request.query_params.get("by") == "price", family=family)
        return Response(AnalysisSerializer(found).data)


class HeldSerializer(serializers.Serializer[Any]):
    part = serializers.IntegerField(source="stock.part_id")
    store = serializers.IntegerField(source="stock.store_id")
    quantity = total()
    value = total()


class PastStockSerializer(serializers.Serializer[Any]):
    on = serializers.DateField(source="day")
    value = total()
    unpriced = serializers.IntegerField()
    lines = HeldSerializer(many=True)


class PastValue(RecordRoute):
    @extend_schema(parameters=[OpenApiParameter("on", OpenApiTypes.DATE)], responses=PastStockSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What was held at the end of a day, by default today."""
        site = self.open(Site.objects.all(), pk, Right.VIEW_STOCK)
        form = checked(PastValueForm({"on": request.query_params.get("on", site.now().date().isoformat())}))
        return Response(PastStockSerializer(stock_on(site, form.cleaned_data["on"])).data)


class BacktestSerializer(serializers.Serializer[Any]):
    lead_time = serializers.IntegerField(min_value=1, max_value=24, default=1, help_text="In months.")
    service = serializers.FloatField(min_value=0.5, max_value=0.9999, default=0.95)
    warm_up = serializers.IntegerField(min_value=2, max_value=59, default=12)


class Backtest(RecordRoute):
    @extend_schema(parameters=[BacktestSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        site = self.open(Site.objects.all(), pk, Right.VIEW_STOCK)
        asked = BacktestSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        count, _trials, scores = backtest_site(site, *asked.validated_data.values())
        return Response({"parts": count, "rules": {name: asdict(score) for name, score in scores.items()}})


class Labels(RecordRoute):
    @extend_schema(responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """It takes `store`, `part` and `search`."""
        return pdf_or_location(
            *labels(self.user, self.open(Site.objects.all(), pk, Right.VIEW_STOCK), request.query_params)
        )
