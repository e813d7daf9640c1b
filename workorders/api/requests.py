from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset
from core.access.roles import Right
from core.api.views import Editable, ReasonSerializer, RecordSerializer, ScopedRelation
from core.attachments.api import WithAttachments
from workorders.filters import RequestFilters
from workorders.models import WorkOrder, WorkRequest
from workorders.selectors import visible_requests
from workorders.services import requests as services


class RequestSerializer(RecordSerializer[WorkRequest]):
    reference = serializers.CharField(read_only=True)
    order_status = serializers.CharField(source="order.status", read_only=True, allow_null=True)

    class Meta:
        model = WorkRequest
        read_only_fields = [
            "id", "site", "number", "requested_by", "created_at", "status", "decided_by", "decided_at", "reason",
            "joined_to", "order",
        ]  # fmt: skip
        fields = [
            *read_only_fields,
            "reference",
            "order_status",
            "client_id",
            "asset",
            "asset_state",
            "noticed_at",
            "description",
            "urgency",
            "department",
        ]


class AcceptanceSerializer(RecordSerializer[WorkOrder]):
    is_failure = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="By default, true for corrective work on an asset that is not running well.",
    )

    class Meta:
        model = WorkOrder
        fields = ["title", "kind", "urgency", "preparer", "prepare_by", "is_failure"]
        extra_kwargs = {"title": {"required": False}}


class RequestJoiningSerializer(serializers.Serializer[Any]):
    to = ScopedRelation(queryset=WorkRequest.objects.all())


class RequestViewSet(WithAttachments[WorkRequest], Editable[WorkRequest]):
    queryset = WorkRequest.objects.select_related("order")
    serializer_class = RequestSerializer
    filterset_class = RequestFilters
    read_right = write_right = Right.REQUEST_WORK
    owner = ("asset", Asset.objects.all())

    def visible(self, records: QuerySet[WorkRequest]) -> QuerySet[WorkRequest]:
        return records & visible_requests(self.user)

    @extend_schema(responses={201: RequestSerializer, 200: RequestSerializer})
    def create(self, request: Request) -> Response:
        """A repeated `client_id` answers 200 with the first record."""
        self.check_creation()
        return self.filed(*services.create_request(self.user, **self.body(RequestSerializer)))

    def change(self, record: WorkRequest, values: dict[str, Any]) -> WorkRequest:
        return services.update_request(self.user, record, **values)

    @extend_schema(request=AcceptanceSerializer)
    @action(["post"], detail=True)
    def accept(self, request: Request, pk: int) -> Response:
        return self.shown(
            services.accept_request(self.user, self.find(Right.PLAN_WORK), **self.body(AcceptanceSerializer))
        )

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def reject(self, request: Request, pk: int) -> Response:
        return self.shown(
            services.reject_request(self.user, self.find(Right.PLAN_WORK), **self.body(ReasonSerializer))
        )

    @extend_schema(request=RequestJoiningSerializer)
    @action(["post"], detail=True)
    def join(self, request: Request, pk: int) -> Response:
        return self.shown(
            services.join_request(
                self.user, self.find(Right.PLAN_WORK), **self.body(RequestJoiningSerializer)
            )
        )

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: int) -> Response:
        return self.shown(services.withdraw_request(self.user, self.get_object()))
