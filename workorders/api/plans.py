from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset, Family
from core.access.roles import Right
from core.api.views import Editable, Readable, RecordSerializer, Removable, ScopedRelation, mistake_field
from core.attachments.api import WithAttachments
from core.records import refuse
from workorders.filters import PlanFilters, PlanPartFilters
from workorders.models import Occurrence, Plan, PlanStep
from workorders.models.instructions import HANDED_DOWN, STEP_FIELDS
from workorders.scheduling.outlook import outlooks_of
from workorders.services import plan_steps
from workorders.services import plans as services


class PlanSerializer(RecordSerializer[Plan]):
    version = serializers.IntegerField(
        required=False, help_text="Send it with a change to be refused if it is old."
    )
    only_assets = ScopedRelation(
        queryset=Asset.objects.all(),
        many=True,
        required=False,
        help_text="The members that a family's plan is limited to. Empty means the whole family.",
    )
    was_mistake = mistake_field(
        "The former schedule, or the pause, was wrong: due dates are as if it had never been."
    )

    class Meta:
        model = Plan
        read_only_fields = ["id", "site", "created_at"]
        fields = [
            *read_only_fields,
            "version",
            "title",
            "meter",
            "renews",
            "component",
            "covers",
            "lead_days",
            "assignees",
            "only_assets",
            "was_mistake",
            *sorted(services.SCHEDULE),
            *HANDED_DOWN,
        ]


class HorizonSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(default=10, min_value=1, max_value=1000)
    asset = serializers.IntegerField(
        required=False, help_text="One asset of a family. By default, all their dates."
    )


class PlanViewSet(WithAttachments[Plan], Editable[Plan]):
    """With no `trigger`, the fields that are given say which it is."""

    queryset = Plan.objects.prefetch_related("assignees", "covers", "only_assets")
    serializer_class = PlanSerializer
    filterset_class = PlanFilters
    read_right = Right.VIEW_WORK
    write_right = Right.PLAN_WORK

    def create(self, request: Request) -> Response:
        names_family = isinstance(request.data, Mapping) and not request.data.get("asset")
        self.owner = ("family", Family.objects.all()) if names_family else ("asset", Asset.objects.all())
        return super().create(request)

    def add(self, values: dict[str, Any]) -> Plan:
        if not (owner := values.get("asset") or values.get("family")):
            raise refuse("asset", _("Choose one asset or one family."))
        return services.create_plan(self.user, owner.site, **values)

    def change(self, record: Plan, values: dict[str, Any]) -> Plan:
        return services.update_plan(self.user, record, **values)

    @extend_schema(
        parameters=[HorizonSerializer],
        responses={200: {"type": "array", "items": {"type": "string", "format": "date"}}},
    )
    @action(["get"], detail=True, filter_backends=[], pagination_class=None)
    def occurrences(self, request: Request, pk: int) -> Response:
        """The next due dates, from those whose order is still open. Those of a counter or a trend are forecasts."""
        plan = self.get_object()
        asked = self.valid(HorizonSerializer(data=request.query_params))
        outlooks = [o for o in outlooks_of(plan) if asked.get("asset", o.track.asset.pk) == o.track.asset.pk]
        return Response(
            sorted({day for outlook in outlooks for day in outlook.dates(asked["count"])})[: asked["count"]]
        )


class PlanStepSerializer(RecordSerializer[PlanStep]):
    class Meta:
        model = PlanStep
        read_only_fields = ["id", "site", "position"]
        fields = [*read_only_fields, "plan", *STEP_FIELDS]


class PlanStepViewSet(Removable[PlanStep], Editable[PlanStep]):
    queryset = PlanStep.objects.all()
    serializer_class = PlanStepSerializer
    filterset_class = PlanPartFilters
    read_right = Right.VIEW_WORK
    write_right = Right.PLAN_WORK
    owner = ("plan", Plan.objects.all())

    def add(self, values: dict[str, Any]) -> PlanStep:
        return plan_steps.add_plan_step(self.user, **values)

    def change(self, record: PlanStep, values: dict[str, Any]) -> PlanStep:
        return plan_steps.update_plan_step(self.user, record, **values)

    def remove_record(self, record: PlanStep) -> None:
        plan_steps.remove_plan_step(self.user, record)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def up(self, request: Request, pk: int) -> Response:
        """Moves it above the step before it. Sort a checklist by `position`."""
        return self.shown(plan_steps.move_plan_step_up(self.user, self.get_object()))


class OccurrenceSerializer(RecordSerializer[Occurrence]):
    class Meta:
        model = Occurrence
        fields = ["id", "site", "plan", "asset", "due_on", "due_total", "fate", "order"]


class OccurrenceViewSet(Readable[Occurrence]):
    """What became of each time that a plan fell due."""

    queryset = Occurrence.objects.all()
    serializer_class = OccurrenceSerializer
    filterset_class = PlanPartFilters
    read_right = write_right = Right.VIEW_WORK
