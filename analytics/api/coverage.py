"""Which task covers each leading component and cause, and the failures that are filed on the wrong asset."""

from dataclasses import asdict
from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.coverage.candidates import candidates_for
from analytics.coverage.forms import CoverageForm, MoveEndsForm, TopicForm
from analytics.coverage.links import link_plan, listed_links, unlink_plan
from analytics.coverage.misfiled import move_offers
from analytics.coverage.moving import MOST_MOVED, Impact, move_failures, preview_move
from analytics.coverage.table import DIMENSIONS, CoverageLine
from analytics.coverage.topics import Topic
from analytics.indicators.recompute import refresh
from analytics.models import PlanLink
from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Creatable, RecordRoute, RecordSerializer, Removable, ScopedRelation
from core.records import refuse
from core.ui.forms import checked
from core.ui.lists import IdFilter, SiteFilter
from workorders.models import Plan

SELECTION = [OpenApiParameter(name) for name in ("asset", "family", "since", "until", "by")]
TOPIC = [OpenApiParameter(name) for name in ("component", "cause_type", "cause", "q")]
ENDS = [OpenApiParameter(name, int, required=True) for name in ("from_asset", "to_asset")]


def _line_json(line: CoverageLine) -> dict[str, Any]:
    topic = {"dimension": line.topic.dimension, "component": None, "cause_type": None, "cause": ""}
    return {
        **topic,
        **line.topic.query,
        **asdict(line.ranked),
        "share": line.share,
        "status": line.status,
        "assets": line.assets,
        "uncovered_assets": line.uncovered_assets,
        "plans": [
            {
                "plan": cover.plan.pk,
                "title": cover.plan.title,
                "is_active": cover.plan.is_active,
                "replaces": cover.replaces,
                "link": cover.link.pk if cover.link else None,
                "assets": sorted(cover.assets),
            }
            for cover in line.covers
        ],
    }


def _impact_json(impact: Impact) -> dict[str, Any]:
    return asdict(impact) | {"changes_figures": impact.changes_figures}


class CoverageRoute(RecordRoute):
    @extend_schema(parameters=SELECTION, responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The components and causes of Pareto zones A and B, with the tasks that cover each."""
        site = self.open(Site.objects.all(), pk, Right.VIEW_STUDIES)
        coverage = checked(CoverageForm(request.query_params, site=site)).coverage
        refresh(coverage.fleet.assets)
        moves = [
            {
                "from_asset": offer.source.pk,
                "to_asset": offer.target.pk,
                "is_part": offer.is_part,
                "failures": offer.failures,
            }
            for offer in move_offers(coverage.fleet)
        ]
        return Response(
            {
                "ranked_by": coverage.measure,
                "lines": [_line_json(line) for line in coverage.lines],
                "unnamed_share": {dimension: coverage.unnamed_share(dimension) for dimension in DIMENSIONS},
                "moves": moves,
            }
        )


class CandidatesRoute(RecordRoute):
    @extend_schema(parameters=[*SELECTION, *TOPIC], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The tasks that could be linked to one component or cause. Shared words are only a suggestion."""
        site = self.open(Site.objects.all(), pk, Right.PLAN_WORK)
        asked = checked(TopicForm(request.query_params, site=site))
        coverage = asked.coverage
        refresh(coverage.fleet.assets)
        results = [
            {
                "plan": candidate.plan.pk,
                "title": candidate.plan.title,
                "shared_words": candidate.shared_words,
                "asset_count": candidate.assets,
            }
            for candidate in candidates_for(coverage, asked.topic, asked.cleaned_data["q"])
        ]
        return Response({"results": results})


class MoveFailuresSerializer(serializers.Serializer[Any]):
    from_asset = ScopedRelation(queryset=Asset.objects.all())
    to_asset = ScopedRelation(queryset=Asset.objects.all())
    failures = serializers.ListField(child=serializers.IntegerField(min_value=1), max_length=MOST_MOVED)
    is_confirmed = serializers.BooleanField(
        default=True, help_text="False refuses a move that changes the MTBF or the downtime of `from_asset`."
    )


class MoveRoute(RecordRoute):
    @extend_schema(parameters=ENDS, responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The failures that would move, and the figures of the asset that they leave, before and after."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        offer = checked(MoveEndsForm(request.query_params, site=site)).offer
        if offer is None:
            raise Http404(_("There are no such failures to move. They may have been moved already."))
        failures = offer.failures[:MOST_MOVED]
        impact = preview_move(self.user, source=offer.source, target=offer.target, failures=failures)
        return Response({"failures": failures} | _impact_json(impact))

    @extend_schema(request=MoveFailuresSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, pk: int) -> Response:
        """Moves them all, or none."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        body = MoveFailuresSerializer(data=request.data, context={"request": request})
        body.is_valid(raise_exception=True)
        given = body.validated_data
        if given["from_asset"].site_id != site.pk:
            raise refuse("from_asset", _("This belongs to another site."))
        impact = move_failures(
            self.user,
            source=given["from_asset"],
            target=given["to_asset"],
            failures=given["failures"],
            is_confirmed=given["is_confirmed"],
        )
        return Response({"failures": sorted(set(given["failures"]))} | _impact_json(impact))


class PlanLinkSerializer(RecordSerializer[PlanLink]):
    class Meta:
        model = PlanLink
        read_only_fields = ["id", "site"]
        fields = [*read_only_fields, "plan", "component", "cause_type", "cause"]


class PlanLinkFilters(SiteFilter):
    plan = IdFilter()


class PlanLinkViewSet(Removable[PlanLink], Creatable[PlanLink]):
    """What each plan prevents: one of `component`, `cause_type` and `cause`."""

    queryset = listed_links()
    serializer_class = PlanLinkSerializer
    filterset_class = PlanLinkFilters
    read_right = Right.VIEW_STUDIES
    write_right = Right.PLAN_WORK
    owner = ("plan", Plan.objects.all())

    def add(self, values: dict[str, Any]) -> PlanLink:
        plan = values.pop("plan")
        return link_plan(self.user, plan, Topic(**values))

    def remove_record(self, record: PlanLink) -> None:
        unlink_plan(self.user, record)
