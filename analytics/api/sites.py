"""What is computed on request for a site. Each takes the same parameters as its page."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from analytics import documents
from analytics.dashboard.documents import follow_up_document, fresh_board, report_pdf
from analytics.dashboard.layout import Dashboard
from analytics.dashboard.listings import KINDS, ListingForm, listing_of
from analytics.fmeca.forms import ScopeForm
from analytics.fmeca.table import fmeca_of
from analytics.indicators.recompute import refresh
from analytics.populations.calculator import CalculatorForm
from analytics.populations.comparison import Comparison
from analytics.populations.forms import SUBJECT, StudyForm, SubjectForm
from analytics.quality.flaws import TOPICS, Quality
from analytics.report.as_json import study_json
from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import may
from core.api.views import RecordRoute
from core.documents.api import PDF, PDF_OR_LATER, pdf_or_location
from core.pdf.responses import pdf_response
from core.ui.forms import checked

ROWS_A_PAGE = 500


def _query(names: Iterable[str]) -> list[OpenApiParameter]:
    return [OpenApiParameter(name) for name in dict.fromkeys(names)]


SCOPE = _query(["asset", "family"])
BOARD = _query(["asset", "family", "since", "until", "month", "by", "dimension"])
STUDY = _query([*SUBJECT, *StudyForm.base_fields])


class PageSerializer(serializers.Serializer[Any]):
    page = serializers.IntegerField(default=1, min_value=1, max_value=10**6)


class _AboutSite(RecordRoute):
    def site(self, pk: int) -> Site:
        return self.open(Site.objects.all(), pk, Right.VIEW_STUDIES)


class DashboardRoute(_AboutSite):
    @extend_schema(parameters=BOARD, responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        board = fresh_board(self.site(pk), request.query_params)
        return Response(Dashboard(board, may(self.user, Right.PLAN_WORK, pk)).as_json())


class DashboardList(_AboutSite):
    @extend_schema(
        parameters=[*BOARD, OpenApiParameter("list", enum=KINDS), OpenApiParameter("key"), PageSerializer],
        responses=OpenApiTypes.OBJECT,
    )
    def get(self, request: Request, pk: int) -> Response:
        """The records behind a figure. With `dimension` and `key`, those behind a bar of the Pareto chart."""
        board = fresh_board(self.site(pk), request.query_params)
        paging = PageSerializer(data=request.query_params)
        listing = listing_of(board, checked(ListingForm(request.query_params)).cleaned_data)
        paging.is_valid(raise_exception=True)
        page = paging.validated_data["page"]
        is_last = page * ROWS_A_PAGE >= len(listing.items)
        return Response(
            {
                "next": None
                if is_last
                else replace_query_param(request.build_absolute_uri(), "page", page + 1),
                "totals": listing.totals,
                "results": listing.describe(listing.items[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]),
            }
        )


class DashboardPdf(_AboutSite):
    @extend_schema(parameters=BOARD, responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """With `month`, such as 2026-03, it is the monthly report."""
        return pdf_response(*report_pdf(fresh_board(self.site(pk), request.query_params)))


class FollowUpPdf(_AboutSite):
    @extend_schema(parameters=BOARD, responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return pdf_or_location(*follow_up_document(self.user, self.site(pk), request.query_params))


class PopulationStudy(_AboutSite):
    @extend_schema(parameters=STUDY, responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        population = checked(StudyForm(request.query_params, site=self.site(pk))).population
        return Response(study_json(population.study, days=population.days) | {"notices": population.notices})


class PopulationPdf(_AboutSite):
    @extend_schema(parameters=STUDY, responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return documents.population_pdf(
            checked(StudyForm(request.query_params, site=self.site(pk))).population
        )


class ComparisonRoute(_AboutSite):
    @extend_schema(
        parameters=_query(f"{side}-{name}" for side in "ab" for name in (*SUBJECT, "since", "until")),
        responses=OpenApiTypes.OBJECT,
    )
    def get(self, request: Request, pk: int) -> Response:
        site = self.site(pk)
        both = Comparison(
            *(checked(SubjectForm(request.query_params, site=site, prefix=side)).population for side in "ab")
        )
        return Response(
            {
                **dict(zip("ab", map(study_json, both.studies), strict=True)),
                "rates": both.ratio and vars(both.ratio),
            }
        )


class Fmeca(_AboutSite):
    @extend_schema(parameters=SCOPE, responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request, pk: int) -> Response:
        fleet = checked(ScopeForm(request.query_params, site=self.site(pk))).fleet
        refresh(fleet.assets)
        return Response([row.as_json() for row in fmeca_of(fleet)])


class FmecaPdf(_AboutSite):
    @extend_schema(parameters=SCOPE, responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return pdf_or_location(
            *documents.fmeca_document(
                self.user, checked(ScopeForm(request.query_params, site=self.site(pk))).fleet
            )
        )


class Calculator(_AboutSite):
    @extend_schema(parameters=_query(CalculatorForm.base_fields), responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        self.site(pk)
        return Response(checked(CalculatorForm(request.query_params)).calculation.as_json())


class QualityRoute(RecordRoute):
    @extend_schema(parameters=[PageSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """For each topic, how many failures look wrong, and one page of them."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        paging = PageSerializer(data=request.query_params)
        paging.is_valid(raise_exception=True)
        refresh(Asset.objects.filter(site=site))
        quality = Quality(site)
        start = (paging.validated_data["page"] - 1) * ROWS_A_PAGE
        return Response(
            {
                topic: {
                    "count": len(ids),
                    "results": [f.as_json() for f in quality.flaws(topic, ids[start : start + ROWS_A_PAGE])],
                }
                for topic in TOPICS
                for ids in [quality.ids(topic)]
            }
        )
