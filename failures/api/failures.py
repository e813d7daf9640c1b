from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset, Meter
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, ReasonSerializer, RecordRoute, RecordSerializer, ScopedRelation
from core.attachments.api import WithAttachments
from core.documents.api import PDF
from failures.coding.fields import CODED_FIELDS
from failures.coding.suggested import SUGGESTIONS, suggested
from failures.filters import FailureFilters
from failures.models import Failure
from failures.models.analysis import ANSWERS, CONCLUSIONS, CONSEQUENCES
from failures.services import joining, review
from failures.services.failures import record_failure, right_to_void, update_failure, void_failure
from failures.sheet import blank_sheet, filled_sheet


class FailureSerializer(RecordSerializer[Failure]):
    component = serializers.CharField(
        required=False,
        allow_null=True,
        allow_blank=True,
        max_length=200,
        help_text="A component type's name.",
    )
    description = serializers.CharField(max_length=10000)
    stopped = serializers.BooleanField(required=False, help_text="False if it only degraded the asset.")
    is_open = serializers.BooleanField(required=False, help_text="By default, true if no end is given.")

    meter = ScopedRelation(
        queryset=Meter.objects.all(),
        required=False,
        allow_null=True,
        write_only=True,
        help_text="If the asset has several.",
    )
    meter_reading = serializers.DecimalField(
        15, 3, required=False, allow_null=True, write_only=True, help_text="It is stored as the `reading`."
    )
    manner = serializers.CharField(read_only=True, help_text="degradation, catastrophic, or empty.")
    suggested = serializers.SerializerMethodField(
        help_text="By field, the `value` and `confidence` guessed from its text, where nobody has given one."
    )
    version = serializers.IntegerField(
        required=False, help_text="Send it with a change to be refused if it is old."
    )

    class Meta:
        model = Failure
        read_only_fields = [
            "id", "site", "downtime", "repair_time", "source", "source_row", "is_simulated", "created_at",
            "voided_at", "void_reason", "joined_to", "status", "reported_by", "analysed_by", "analysed_at",
            "validated_by", "validated_at", "criticality", "reading", "is_unrepaired",
        ]  # fmt: skip
        fields = [
            *read_only_fields, "client_id", "version", "asset", "component", "description", "cause", "action", "cost",
            "stopped", "is_open", "failed_at", "date_only", "found_at", "repair_started_at", "restored_at",
            "end_date_only", "stated_restart", "stated_uptime", "stated_downtime", "stated_repair_time", "item",
            "meter", "meter_reading", "crew", "nature", "cause_type", "mode", "onset", "extent", "manner",
            *CONSEQUENCES, "detection", "circumstances", "fix", "prevention", *ANSWERS, *CONCLUSIONS, "suggested",
        ]  # fmt: skip

    def get_suggested(self, failure: Failure) -> dict[str, Any]:
        guesses = {field: suggested(failure, field) for field in CODED_FIELDS}
        return {
            field: {"value": each.name, "confidence": each.confidence}
            for field, each in guesses.items()
            if each
        }


class VersionSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(required=False)


class JoiningSerializer(serializers.Serializer[Any]):
    failure = ScopedRelation(queryset=Failure.objects.all(), help_text="The open one.")


class FailureViewSet(WithAttachments[Failure], Editable[Failure]):
    queryset = Failure.objects.select_related("component").prefetch_related(*SUGGESTIONS)
    serializer_class = FailureSerializer
    filterset_class = FailureFilters
    read_right = Right.VIEW_FAILURES
    write_right = Right.RECORD_FAILURES
    owner = ("asset", Asset.objects.all())

    @extend_schema(responses={201: FailureSerializer, 200: FailureSerializer})
    def create(self, request: Request) -> Response:
        """A repeated `client_id` answers 200 with the first record."""
        self.check_creation()
        return self.filed(*record_failure(self.user, **self.body(FailureSerializer)))

    def change(self, record: Failure, values: dict[str, Any]) -> Failure:
        return update_failure(self.user, record, **values)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def analyse(self, request: Request, pk: int) -> Response:
        return self.shown(review.mark_analysed(self.user, self.get_object()))

    @extend_schema(request=VersionSerializer)
    @action(["post"], detail=True)
    def validate(self, request: Request, pk: int) -> Response:
        return self.shown(
            review.validate_sheet(self.user, self.find(Right.CURATE_HISTORY), **self.body(VersionSerializer))
        )

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True, url_path="send-back")
    def send_back(self, request: Request, pk: int) -> Response:
        return self.shown(
            review.send_back(self.user, self.find(Right.CURATE_HISTORY), **self.body(ReasonSerializer))
        )

    @extend_schema(request=JoiningSerializer)
    @action(["post"], detail=True)
    def join(self, request: Request, pk: int) -> Response:
        """The answer is the open failure that this report has joined."""
        return self.shown(joining.join_report(self.user, self.get_object(), **self.body(JoiningSerializer)))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def separate(self, request: Request, pk: int) -> Response:
        return self.shown(joining.separate_report(self.user, self.get_object()))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: int) -> Response:
        failure = self.find(right_to_void(self.user, self.find(Right.RECORD_FAILURES)))
        return self.shown(void_failure(self.user, failure, **self.body(ReasonSerializer)))


class FilledSheet(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return filled_sheet(self.open(Failure.objects.all(), pk, Right.VIEW_FAILURES))


class BlankSheet(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return blank_sheet(self.open(Site.objects.all(), pk, Right.VIEW_FAILURES), None)


urlpatterns = [
    path("failures/<int:pk>/sheet.pdf", FilledSheet.as_view(), name="api-failure-pdf"),
    path("sites/<int:pk>/blank-sheet.pdf", BlankSheet.as_view(), name="api-failure-blank-pdf"),
]
