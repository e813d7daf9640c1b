from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset
from core.access.roles import Right
from core.api.views import Editable, RecordSerializer
from failures.filters import FailureFilters
from failures.models import Failure
from failures.services.failures import record_failure, update_failure, void_failure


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

    class Meta:
        model = Failure
        read_only_fields = [
            "id", "site", "downtime", "repair_time", "source", "source_row", "is_simulated", "created_at",
            "voided_at", "void_reason",
        ]  # fmt: skip
        fields = [
            *read_only_fields, "client_id", "asset", "component", "description", "cause", "action", "cost", "stopped",
            "is_open", "failed_at", "date_only", "found_at", "repair_started_at", "restored_at", "end_date_only",
            "stated_restart", "stated_uptime", "stated_downtime", "stated_repair_time",
        ]  # fmt: skip


class VoidingSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=300)


class FailureViewSet(Editable[Failure]):
    queryset = Failure.objects.select_related("component")
    serializer_class = FailureSerializer
    filterset_class = FailureFilters
    read_right = Right.VIEW_FAILURES
    write_right = Right.RECORD_FAILURES
    owner = ("asset", Asset.objects.all())

    @extend_schema(responses={201: FailureSerializer, 200: FailureSerializer})
    def create(self, request: Request) -> Response:
        """A repeated `client_id` answers 200 with the first record."""
        self.check_creation()
        failure, is_new = record_failure(self.user, **self.valid(self.get_serializer(data=request.data)))
        return Response(
            self.get_serializer(failure).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        )

    def change(self, record: Failure, values: dict[str, Any]) -> Failure:
        return update_failure(self.user, record, **values)

    @extend_schema(request=VoidingSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: int) -> Response:
        failure = self.find(Right.CURATE_HISTORY)
        reason = self.valid(VoidingSerializer(data=request.data))["reason"]
        return Response(self.get_serializer(void_failure(self.user, failure, reason)).data)
