from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics import documents
from analytics.decisions.improvements import improvements_of
from analytics.indicators.recompute import fresh_indicators
from analytics.indicators.reports import report_of
from analytics.indicators.selectors import computed_indicators
from analytics.models import Indicators
from analytics.recommendations.of_asset import FamilyAnswer
from analytics.recommendations.recompute import refresh_family
from analytics.report.as_json import study_json
from analytics.tables import IndicatorFilters
from assets.models import Asset
from core.access.roles import Right
from core.api.views import Readable, RecordRoute, RecordSerializer
from core.documents.api import PDF, PDF_OR_LATER, pdf_or_location
from failures.history.doubts import describe


class IndicatorSerializer(RecordSerializer[Indicators]):
    id = serializers.IntegerField(source="pk", help_text="That of the asset.")
    is_stale = serializers.SerializerMethodField(help_text="The history has changed since.")
    intrinsic_availability = serializers.FloatField(source="availability", read_only=True, allow_null=True)
    all_stoppages = serializers.IntegerField(source="stoppages", read_only=True, allow_null=True)

    class Meta:
        model = Indicators
        fields = [
            "id", "site", "asset", "computed_at", "is_stale", "failures", "stoppages", "uptime", "downtime",
            "unit", "mtbf",
            "mttr", "availability", "observed_availability", "beta", "eta", "interval", "verdict",
            "intrinsic_availability", "all_stoppages",
        ]  # fmt: skip

    def get_is_stale(self, row: Indicators) -> bool:
        return row.history_version != row.asset.history_version


class IndicatorViewSet(Readable[Indicators]):
    """The stored indicators, as the background last computed them."""

    queryset = computed_indicators()
    serializer_class = IndicatorSerializer
    filterset_class = IndicatorFilters
    read_right = write_right = Right.VIEW_STUDIES


class _AboutAsset(RecordRoute):
    def asset(self, pk: int) -> Asset:
        return self.open(Asset.objects.all(), pk, Right.VIEW_STUDIES)


class AssetStudy(_AboutAsset):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """One entry of the `assets` of `cmms study --json`, up to date with the asset's records."""
        indicators = fresh_indicators(self.asset(pk))
        refresh_family(indicators.asset)
        study = report_of(indicators.asset, indicators).study
        doubts: list[dict[str, Any]] = [
            {"code": d.code, "failure": d.source, "message": describe(d)} for d in study.doubts
        ]
        return Response(
            study_json(study)
            | FamilyAnswer(indicators.asset).as_json()
            | {"computed_at": indicators.computed_at, "doubts": doubts}
        )


class Improvements(_AboutAsset):
    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request, pk: int) -> Response:
        """Before and after its latest improvement orders, with the exact test."""
        asset = self.asset(pk)
        return Response([each.as_json() for each in improvements_of(asset, fresh_indicators(asset))])


class StudyPdf(_AboutAsset):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return documents.study_pdf(self.asset(pk))


class HistoryPdf(_AboutAsset):
    @extend_schema(
        responses=PDF_OR_LATER,
        parameters=[OpenApiParameter(name, OpenApiTypes.DATE) for name in ("since", "until")],
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Of the asset's whole branch. A long one answers 202, with a `Location` to poll."""
        return pdf_or_location(*documents.history_document(self.user, self.asset(pk), request.query_params))


urlpatterns = [
    path("assets/<int:pk>/improvements/", Improvements.as_view(), name="api-asset-improvements"),
    path("assets/<int:pk>/study/", AssetStudy.as_view(), name="api-asset-study"),
    path("assets/<int:pk>/study.pdf", StudyPdf.as_view(), name="api-asset-study-pdf"),
    path("assets/<int:pk>/history.pdf", HistoryPdf.as_view(), name="api-asset-history-pdf"),
]
