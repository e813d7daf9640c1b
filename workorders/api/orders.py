from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset
from core.access.roles import Right
from core.api.views import Creatable, Editable, RecordRoute, RecordSerializer, Removable, ScopedRelation
from core.attachments.api import WithAttachments
from core.attachments.checking import check_file
from core.records import check_version, locked, refuse
from failures.models import Failure
from workorders.filters import OrderFilters, OrderPartFilters
from workorders.models import Charge, Step, WorkOrder
from workorders.models.instructions import HANDED_DOWN, STEP_FIELDS
from workorders.models.orders import Hold, Outcome, Status
from workorders.services import charges, checklists
from workorders.services.orders import create_order, open_corrective, update_order
from workorders.services.progress import REPORT_FIELDS, move_order, write_report

SIGNATURES = [
    f"{step}_{part}" for step in ("prepared", "scheduled", "done", "approved") for part in ("by", "at")
]
MOVE_FIELDS = ("status", "reason", "hold_reason", "is_confirmed")


class OrderSerializer(RecordSerializer[WorkOrder]):
    asset = ScopedRelation(queryset=Asset.objects.all(), help_text="Null for a round: see `assets`.")
    assets = serializers.SerializerMethodField()
    plans = serializers.SerializerMethodField()
    reference = serializers.CharField(read_only=True)
    is_overdue = serializers.BooleanField(read_only=True)
    version = serializers.IntegerField(
        required=False, help_text="Send it with a change to be refused if it is old."
    )
    is_confirmed = serializers.BooleanField(
        default=True,
        write_only=True,
        help_text="False refuses to finish work that needs a stop and has no start time.",
    )

    class Meta:
        model = WorkOrder
        read_only_fields = [
            "id",
            "site",
            "number",
            "follows",
            "created_at",
            "hours",
            "cost",
            "has_unpriced",
            "is_simulated",
            *SIGNATURES,
        ]
        fields = [
            *read_only_fields, "reference", "version", "asset", "assets", "plans", "title", "kind", "renews", "failure",
            "status", "hold_reason", "reason", "is_overdue", "preparer", "prepare_by", "planned_start", "planned_end",
            "due_on", "assignees", *HANDED_DOWN, *REPORT_FIELDS, "is_confirmed",
        ]  # fmt: skip

    def get_assets(self, order: WorkOrder) -> list[int]:
        return [line.asset_id for line in order.lines.all()]

    def get_plans(self, order: WorkOrder) -> list[int]:
        return sorted({occurrence.plan_id for occurrence in order.occurrences.all()})


class MoveSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(Status.choices)
    reason = serializers.CharField(max_length=300, required=False, allow_blank=True)
    hold_reason = serializers.ChoiceField(Hold.choices, required=False)
    version = serializers.IntegerField(required=False)
    is_confirmed = serializers.BooleanField(
        default=True,
        write_only=True,
        help_text="False refuses to finish work that needs a stop and has no start time.",
    )


class TimerSerializer(serializers.Serializer[Any]):
    running = serializers.BooleanField()
    is_confirmed = serializers.BooleanField(
        default=True, write_only=True, help_text="False refuses to stop a timer that seems forgotten."
    )


class TimerEndSerializer(serializers.Serializer[Any]):
    stopped_at = serializers.DateTimeField()


class OrderViewSet(WithAttachments[WorkOrder], Editable[WorkOrder]):
    """A `PATCH` may change the order, write its report and move it, in that order and all or nothing."""

    queryset = WorkOrder.objects.prefetch_related("assignees", "lines", "occurrences")
    serializer_class = OrderSerializer
    filterset_class = OrderFilters
    read_right = Right.VIEW_WORK
    write_right = Right.PLAN_WORK
    owner = ("asset", Asset.objects.all())

    def get_object(self) -> WorkOrder:
        return self.find(Right.VIEW_WORK if self.request.method == "GET" else Right.DO_WORK)

    @transaction.atomic
    def add(self, values: dict[str, Any]) -> WorkOrder:
        later = {
            name: values.pop(name)
            for name in (*REPORT_FIELDS, *MOVE_FIELDS)
            if name in values and name != "fix"
        }
        return self.change(create_order(self.user, **values), later)

    @transaction.atomic
    def change(self, record: WorkOrder, values: dict[str, Any]) -> WorkOrder:
        order = locked(record)
        check_version(order, values.pop("version", None))
        move = {name: values.pop(name) for name in MOVE_FIELDS if name in values}
        report = {
            name: values.pop(name)
            for name in REPORT_FIELDS
            if name in values and not (name == "fix" and order.status == Status.DRAFT)
        }
        if values:
            order = update_order(self.user, order, **values)
        if report:
            order = write_report(self.user, order, **report)
        return (
            move_order(self.user, order, **move)
            if move.get("status", order.status) != order.status
            else order
        )

    @extend_schema(request=MoveSerializer)
    @action(["post"], detail=True)
    def move(self, request: Request, pk: int) -> Response:
        return self.shown(move_order(self.user, self.get_object(), **self.body(MoveSerializer)))

    @extend_schema(request=TimerSerializer)
    @action(["post"], detail=True)
    def timer(self, request: Request, pk: int) -> Response:
        charges.set_timer(self.user, self.get_object(), **self.body(TimerSerializer))
        return self.shown(self.get_object())


class CorrectiveSerializer(serializers.Serializer[Any]):
    mine = serializers.BooleanField(default=False, help_text="Plan it for today, assigned to you.")


class FailureOrder(RecordRoute):
    @extend_schema(request=CorrectiveSerializer, responses={201: OrderSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """The failure's unfinished order, which is opened if it has none."""
        failure = self.open(Failure.objects.all(), pk, Right.DO_WORK)
        body = CorrectiveSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        return Response(
            OrderSerializer(open_corrective(self.user, failure, **body.validated_data)).data,
            status.HTTP_201_CREATED,
        )


class StepSerializer(RecordSerializer[Step]):
    class Meta:
        model = Step
        read_only_fields = [
            "id",
            "site",
            "asset",
            "position",
            "outcome",
            "value",
            "note",
            "photo",
            "answered_by",
            "answered_at",
        ]
        fields = [*read_only_fields, "order", *STEP_FIELDS]


class AnswerSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField(Outcome.choices, required=False, allow_blank=True)
    value = serializers.DecimalField(15, 3, required=False, allow_null=True)
    note = serializers.CharField(max_length=1000, required=False, allow_blank=True)
    photo = serializers.FileField(required=False)


class StepViewSet(Removable[Step], Editable[Step]):
    queryset = Step.objects.all()
    serializer_class = StepSerializer
    filterset_class = OrderPartFilters
    read_right = Right.VIEW_WORK
    write_right = Right.DO_WORK
    owner = ("order", WorkOrder.objects.all())

    def add(self, values: dict[str, Any]) -> Step:
        return checklists.add_step(self.user, **values)

    def change(self, record: Step, values: dict[str, Any]) -> Step:
        return checklists.update_step(self.user, record, **values)

    def remove_record(self, record: Step) -> None:
        checklists.remove_step(self.user, record)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def up(self, request: Request, pk: int) -> Response:
        """Moves it above the unanswered step before it. Permits and lock-outs stay first."""
        return self.shown(checklists.move_step_up(self.user, self.get_object()))

    @extend_schema(request=AnswerSerializer)
    @action(["post"], detail=True)
    def answer(self, request: Request, pk: int) -> Response:
        step = self.get_object()
        given = self.body(AnswerSerializer)
        photos = [check_file(given.pop("photo"))] if "photo" in given else []
        try:
            checklists.answer_steps(
                self.user, step.order, {step.pk: checklists.Answer(**given, photos=photos)}
            )
        except ValidationError as error:
            if str(pk) not in getattr(error, "error_dict", {}):
                raise
            raise refuse("value" if "value" in given else "outcome", " ".join(error.messages)) from None
        return self.shown(self.get_object())


class ChargeSerializer(RecordSerializer[Charge]):
    day = serializers.DateField(required=False, help_text="Today by default.")

    class Meta:
        model = Charge
        read_only_fields = ["id", "site", "started_at", "is_doubtful"]
        fields = [
            *read_only_fields,
            "order",
            "kind",
            "day",
            "person",
            "hours",
            "description",
            "quantity",
            "unit",
            "amount",
        ]
        extra_kwargs: dict[str, Any] = {"person": {"validators": []}}


class ChargeViewSet(Removable[Charge], Creatable[Charge]):
    """Hours, and what was used or paid. Labour needs only `{order, hours}`."""

    queryset = Charge.objects.all()
    serializer_class = ChargeSerializer
    filterset_class = OrderPartFilters
    read_right = Right.VIEW_WORK
    write_right = Right.DO_WORK
    owner = ("order", WorkOrder.objects.all())

    def add(self, values: dict[str, Any]) -> Charge:
        return charges.add_charge(self.user, **values)

    def remove_record(self, record: Charge) -> None:
        charges.remove_charge(self.user, record)

    @extend_schema(request=TimerEndSerializer, responses=OrderSerializer)
    @action(["post"], detail=True)
    def end(self, request: Request, pk: int) -> Response:
        """Says when a timer's work stopped, whether it still runs or not. Gives the order."""
        timer = self.get_object()
        charges.end_timer(self.user, timer, **self.body(TimerEndSerializer))
        return Response(OrderSerializer(WorkOrder.objects.get(pk=timer.order_id)).data)
