"""Recommendations, and what people decide about them."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from analytics.api.sites import SCOPE, PageSerializer
from analytics.dashboard.forms import BoardForm
from analytics.models import Decision, PooledStudy, Recommendation
from analytics.recommendations import services
from analytics.recommendations.overview import MOST_POOLS, lacks_of, studies_of
from analytics.recommendations.recompute import refresh
from analytics.recommendations.repeats import repeat_pairs
from analytics.recommendations.results import result_of
from analytics.recommendations.selectors import decisions_of, open_recommendations, shown, sums_of_stakes
from analytics.recommendations.storage import line_of, pools_of
from analytics.report.recommendations import pool_json
from assets.models import ComponentType
from core.access.models import Site
from core.access.roles import Right
from core.api.views import ReasonSerializer, RecordRoute, ScopedRelation
from core.ui.forms import checked

LINES_A_PAGE = 50
MOST_DECISIONS = 50


class ApplyRecommendationSerializer(serializers.Serializer[Any]):
    needs_stop = serializers.BooleanField(default=False, help_text="For a new replacement plan.")


class PutOffSerializer(serializers.Serializer[Any]):
    until = serializers.DateField()
    reason = serializers.CharField(max_length=300, allow_blank=True, default="")


class StatedCostsSerializer(serializers.Serializer[Any]):
    component = ScopedRelation(queryset=ComponentType.objects.all(), allow_null=True, default=None)
    preventive = serializers.DecimalField(15, 3, allow_null=True, default=None)
    failure = serializers.DecimalField(15, 3, allow_null=True, default=None)


def _decision_json(decision: Decision) -> dict[str, Any]:
    result = result_of(decision)
    return {
        "id": decision.pk,
        "title": decision.title,
        "action": decision.action,
        "choice": decision.choice,
        "reason": decision.reason,
        "until": decision.until,
        "created_at": decision.created_at,
        "plans": [plan.pk for plan in decision.plans.all()],
        "orders": [order.pk for order in decision.orders.all()],
        "result": result and result.as_json(),
    }


class SiteRecommendations(RecordRoute):
    @extend_schema(parameters=[*SCOPE, OpenApiParameter("page", int)], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """What to change, the most at stake first, with what was studied and what was decided."""
        site = self.open(Site.objects.all(), pk, Right.VIEW_STUDIES)
        fleet = checked(BoardForm(request.query_params, site=site)).fleet
        paging = PageSerializer(data=request.query_params)
        paging.is_valid(raise_exception=True)
        page = paging.validated_data["page"]
        refresh(site)
        found = open_recommendations(fleet)
        count = found.count()
        following = replace_query_param(request.build_absolute_uri(), "page", page + 1)
        lines = shown(found[(page - 1) * LINES_A_PAGE : page * LINES_A_PAGE])
        families = [
            pool_json(str(study), pool)
            | {"study": study.pk, "family": study.family_id, "asset": study.asset_id}
            for study in studies_of(fleet)[:MOST_POOLS]
            for pool in pools_of(study)
        ]
        return Response(
            {
                "count": count,
                "next": following if page * LINES_A_PAGE < count else None,
                "totals": sums_of_stakes(found),
                "results": [line.as_json() for line in lines],
                "families": families,
                "decisions": list(map(_decision_json, decisions_of(fleet)[:MOST_DECISIONS])),
                "missing": [lack.sentence for lack in lacks_of(fleet)],
            }
        )


class _Deciding(RecordRoute):
    def given(self, shape: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        body = shape(data=self.request.data, context={"request": self.request})
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)

    def recommendation(self, pk: int) -> Recommendation:
        return self.open(Recommendation.objects.all(), pk, Right.PLAN_WORK)

    def decided(self, decision: Decision) -> Response:
        return Response(_decision_json(decision), status.HTTP_201_CREATED)


class ApplyRecommendation(_Deciding):
    @extend_schema(request=ApplyRecommendationSerializer, responses={201: OpenApiTypes.OBJECT})
    def post(self, request: Request, pk: int) -> Response:
        recommendation = self.recommendation(pk)
        given = self.given(ApplyRecommendationSerializer)
        return self.decided(services.apply_recommendation(self.user, recommendation, **given))


class PutOff(_Deciding):
    @extend_schema(request=PutOffSerializer, responses={201: OpenApiTypes.OBJECT})
    def post(self, request: Request, pk: int) -> Response:
        recommendation = self.recommendation(pk)
        return self.decided(services.put_off(self.user, recommendation, **self.given(PutOffSerializer)))


class Dismiss(_Deciding):
    @extend_schema(request=ReasonSerializer, responses={201: OpenApiTypes.OBJECT})
    def post(self, request: Request, pk: int) -> Response:
        recommendation = self.recommendation(pk)
        return self.decided(services.dismiss(self.user, recommendation, **self.given(ReasonSerializer)))


class Reopen(RecordRoute):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Brings back a recommendation that was put off or dismissed."""
        services.reopen(self.user, self.open(Decision.objects.all(), pk, Right.PLAN_WORK))
        return Response(status=status.HTTP_204_NO_CONTENT)


class Repeats(RecordRoute):
    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request, pk: int) -> Response:
        """Each repeat visit, with what was done the first time."""
        line = line_of(self.open(Recommendation.objects.all(), pk, Right.VIEW_STUDIES))
        return Response([pair.as_json() for pair in repeat_pairs(line)])


class StateCosts(_Deciding):
    @extend_schema(request=StatedCostsSerializer, responses=StatedCostsSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """A cost that is null is taken from the records."""
        study = self.open(PooledStudy.objects.all(), pk, Right.PLAN_WORK)
        costs = services.state_costs(self.user, study, **self.given(StatedCostsSerializer))
        return Response(StatedCostsSerializer(costs).data)
