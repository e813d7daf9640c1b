"""What people decide from the studies."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.sites import STUDY
from analytics.dashboard.mailing import add_mailing, remove_mailing
from analytics.decisions.applying import Proposal, apply_advice
from analytics.decisions.exclusions import leave_out, put_back
from analytics.decisions.freezing import freeze, thawed, thawed_records, withdraw
from analytics.documents import frozen_document
from analytics.fmeca.services import IDENTITY, rate_line, remove_line
from analytics.models import Exclusion, FmecaLine, FrozenStudy, PlanBasis, ReportMailing
from analytics.populations.forms import StudyForm
from analytics.report.as_json import study_json
from analytics.tables import FrozenFilters
from assets.models import Asset, ComponentType, Family
from core.access.models import Site
from core.access.roles import Right
from core.api.views import (
    Creatable,
    Readable,
    ReasonSerializer,
    RecordRoute,
    RecordSerializer,
    Removable,
    ScopedRelation,
)
from core.documents.api import PDF_OR_LATER, pdf_or_location
from core.ui.forms import checked
from core.ui.lists import IdFilter, SiteFilter
from failures.models import Failure, Mode

POPULATION_RECORDS: dict[str, Any] = {
    "asset": Asset,
    "family": Family,
    "component": ComponentType,
    "mode": Mode,
}


class FrozenSerializer(RecordSerializer[FrozenStudy]):
    title = serializers.CharField(max_length=300, required=False)
    population = serializers.DictField(
        child=serializers.CharField(), help_text="The parameters of `sites/ID/study/`."
    )

    class Meta:
        model = FrozenStudy
        read_only_fields = [
            "id",
            "author",
            "created_at",
            "asset",
            "verdict",
            "withdrawn_at",
            "withdrawal_reason",
        ]
        fields = [*read_only_fields, "site", "title", "conclusion", "population"]

    def validate_population(self, population: dict[str, str]) -> dict[str, str]:
        """Its ids answer as those of any other body do."""
        for name, model in POPULATION_RECORDS.items():
            if population.get(name, "").isdecimal():
                relation = ScopedRelation(queryset=model.objects.all())
                relation.bind(name, self)
                relation.to_internal_value(population[name])
        return population


class FrozenViewSet(Creatable[FrozenStudy]):
    queryset = FrozenStudy.objects.all()
    serializer_class = FrozenSerializer
    filterset_class = FrozenFilters
    read_right = Right.VIEW_STUDIES
    write_right = Right.CURATE_HISTORY
    owner = ("site", Site.objects.all())

    def visible(self, records: QuerySet[FrozenStudy]) -> QuerySet[FrozenStudy]:
        return records if self.detail else records.defer("study", "records")

    def add(self, values: dict[str, Any]) -> FrozenStudy:
        form = checked(StudyForm(values.pop("population"), site=values.pop("site")))
        return freeze(self.user, form, form.population, **values)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True, filter_backends=[], pagination_class=None)
    def result(self, request: Request, pk: int) -> Response:
        """The study and its records, as they were frozen."""
        frozen = self.get_object()
        return Response(
            study_json(thawed(frozen)) | {"records": [asdict(each) for each in thawed_records(frozen)]}
        )

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: int) -> Response:
        return self.shown(withdraw(self.user, self.find(Right.CURATE_HISTORY), **self.body(ReasonSerializer)))


class FrozenPdf(RecordRoute):
    @extend_schema(responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return pdf_or_location(
            *frozen_document(self.user, self.open(FrozenStudy.objects.all(), pk, Right.VIEW_STUDIES))
        )


class ApplySerializer(serializers.Serializer[Any]):
    aim = serializers.ChoiceField(["reliability", "cost"], default="reliability")
    title = serializers.CharField(max_length=300, required=False)
    first_due = serializers.DateField(required=False)
    add = serializers.BooleanField(default=False, help_text="Add a plan even if one already renews it.")
    needs_stop = serializers.BooleanField(default=False, help_text="Of a new plan.")


class Apply(RecordRoute):
    @extend_schema(parameters=STUDY, request=ApplySerializer, responses={201: OpenApiTypes.OBJECT})
    def post(self, request: Request, pk: int) -> Response:
        """Freezes the study that the parameters describe, and creates, changes or pauses its plans."""
        site = self.open(Site.objects.all(), pk, Right.PLAN_WORK)
        given = ApplySerializer(data=request.data)
        given.is_valid(raise_exception=True)
        plans = apply_advice(
            self.user, Proposal(checked(StudyForm(request.query_params, site=site))), **given.validated_data
        )
        return Response(
            {"study": plans[0].basis.study_id, "plans": [plan.pk for plan in plans]}, status.HTTP_201_CREATED
        )


class BasisSerializer(RecordSerializer[PlanBasis]):
    class Meta:
        model = PlanBasis
        fields = ["id", "site", "plan", "study", "interval", "applied_by", "applied_at", "contradiction"]


class BasisFilters(SiteFilter):
    plan = IdFilter()
    study = IdFilter()


class BasisViewSet(Readable[PlanBasis]):
    """The study behind each plan that was made from one."""

    queryset = PlanBasis.objects.all()
    serializer_class = BasisSerializer
    filterset_class = BasisFilters
    read_right = write_right = Right.VIEW_STUDIES


class ExclusionSerializer(RecordSerializer[Exclusion]):
    class Meta:
        model = Exclusion
        read_only_fields = ["id", "site", "author", "created_at"]
        fields = [*read_only_fields, "failure", "treatment", "reason"]
        extra_kwargs: dict[str, Any] = {"failure": {"validators": []}}


class ExclusionViewSet(Removable[Exclusion], Creatable[Exclusion]):
    queryset = Exclusion.objects.all()
    serializer_class = ExclusionSerializer
    filterset_class = SiteFilter
    read_right = Right.VIEW_STUDIES
    write_right = Right.CURATE_HISTORY
    owner = ("failure", Failure.objects.all())

    def add(self, values: dict[str, Any]) -> Exclusion:
        return leave_out(self.user, **values)

    def remove_record(self, record: Exclusion) -> None:
        put_back(self.user, record)


class FmecaLineSerializer(RecordSerializer[FmecaLine]):
    is_confirmed = serializers.BooleanField(
        default=True, write_only=True, help_text="False refuses a line with no component, mode or cause."
    )

    class Meta:
        model = FmecaLine
        fields = ["id", "site", *IDENTITY, "effect", "severity", "detection", "plan", "is_confirmed"]


class FmecaLineViewSet(Removable[FmecaLine], Creatable[FmecaLine]):
    """Posting the same component, mode and cause again changes that line."""

    queryset = FmecaLine.objects.all()
    serializer_class = FmecaLineSerializer
    filterset_class = SiteFilter
    read_right = Right.VIEW_STUDIES
    write_right = Right.PLAN_WORK
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> FmecaLine:
        return rate_line(self.user, **values)

    def remove_record(self, record: FmecaLine) -> None:
        remove_line(self.user, record)


class MailingSerializer(RecordSerializer[ReportMailing]):
    class Meta:
        model = ReportMailing
        read_only_fields = ["id", "due_at", "mailed_at", "last_error"]
        fields = [*read_only_fields, "site", "recipient", "day", "asset", "family"]


class MailingViewSet(Removable[ReportMailing], Creatable[ReportMailing]):
    queryset = ReportMailing.objects.all()
    serializer_class = MailingSerializer
    filterset_class = SiteFilter
    read_right = write_right = Right.PLAN_WORK
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> ReportMailing:
        return add_mailing(self.user, **values)

    def remove_record(self, record: ReportMailing) -> None:
        remove_mailing(self.user, record)
