from dataclasses import asdict
from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import site_ids
from core.api.views import Creatable, RecordSerializer, ScopedRelation
from core.imports import committing
from core.imports.models import Import, Upload
from core.imports.plans import IMPORTERS, ORDER, Choices, Plan
from core.imports.tables import ImportFilters
from core.imports.undoing import undo_import
from core.imports.uploads import content_of
from core.tables.options import ReadOptions, meanings_from

YEARS = [MinValueValidator(date(1901, 1, 1)), MaxValueValidator(date(2199, 12, 31))]
MOST_FINDINGS = 100


class ImportSerializer(RecordSerializer[Import]):
    class Meta:
        model = Import
        fields = read_only_fields = [
            "id", "site", "kind", "file_name", "created_at", "state", "percent", "error", "columns", "rows",
            "findings", "stored", "already_stored", "assets_created",
        ]  # fmt: skip


class PairsField(serializers.ListField):
    def __init__(self, form: str) -> None:
        super().__init__(child=serializers.RegexField(r"^[^=]+="), default=list, help_text=form)

    def to_internal_value(self, data: Any) -> list[Any]:
        return [tuple(pair.split("=", 1)) for pair in super().to_internal_value(data)]


class NewImportSerializer(serializers.Serializer[Any]):
    """The options are those of `cmms import`."""

    site = ScopedRelation(queryset=Site.objects.all())
    kind = serializers.ChoiceField(ORDER, default="failures")
    file = serializers.FileField(allow_empty_file=True)
    asset = serializers.IntegerField(default=None, help_text="For the rows that name none.")
    parent = serializers.IntegerField(default=None, help_text="What new assets become part of.")  # type: ignore[assignment]
    no_create = serializers.BooleanField(default=False)
    skip_bad_rows = serializers.BooleanField(default=False)
    dry_run = serializers.BooleanField(default=False)
    sheet = serializers.CharField(default=None)
    map = PairsField("FIELD=COLUMN")
    only = PairsField("COLUMN=VALUE")
    means = PairsField("FIELD:CODE=MEANING")
    same_as = PairsField("NAME=OTHER")
    dates = serializers.ChoiceField(["dmy", "mdy"], default=None)
    decimal = serializers.ChoiceField([",", "."], default=None)
    unit = serializers.ChoiceField(["h", "min", "d"], default=None)
    start = serializers.DateField(default=None, validators=YEARS)
    until = serializers.DateField(default=None, validators=YEARS)
    uptime_from = serializers.ChoiceField(["column", "dates"], default="column")


def _choices(given: dict[str, Any]) -> Choices:
    plain = ("sheet", "dates", "decimal", "unit", "start", "until", "uptime_from")
    return Choices(
        reading=ReadOptions(
            columns=dict(given["map"]),
            only=tuple(given["only"]),
            meanings=meanings_from(given["means"], given["same_as"]),
            **{name: given[name] for name in plain},
        ),
        target=given["asset"],
        parent=given["parent"],
        create_missing=not given["no_create"],
        skip_bad_rows=given["skip_bad_rows"],
    )


def _preview(plan: Plan) -> dict[str, Any]:
    findings = [{"code": f.code, "row": f.row, "message": f.message} for f in plan.findings]
    return {
        "columns": plan.columns,
        "rows": asdict(plan.rows),
        "findings": findings[:MOST_FINDINGS],
        "rejected": [finding for finding in findings if finding["code"] == "row_rejected"][:MOST_FINDINGS],
        "new": plan.new,
        "already_stored": plan.known,
        "missing_assets": plan.missing_assets,
    }


class ImportViewSet(Creatable[Import]):
    queryset = Import.objects.defer("rejected_rows")
    serializer_class = ImportSerializer
    filterset_class = ImportFilters
    parser_classes = [MultiPartParser]
    read_right = write_right = Right.IMPORT
    owner = ("site", Site.objects.all())

    def visible(self, records: QuerySet[Import]) -> QuerySet[Import]:
        allowed = (
            Q(kind=code, site__in=site_ids(self.user, importer.right)) for code, importer in IMPORTERS.items()
        )
        return records if self.detail else records.filter(Q(*allowed, _connector=Q.OR))

    def get_object(self) -> Import:
        source = super().get_object()
        committing.require_importer(self.user, IMPORTERS[source.kind], source.site_id)
        return source

    @extend_schema(
        request=NewImportSerializer,
        responses={200: OpenApiTypes.OBJECT, 201: ImportSerializer, 202: ImportSerializer},
    )
    def create(self, request: Request) -> Response:
        """A large file answers 202, with a `Location` to poll. `dry_run` answers 200, with the preview."""
        self.check_creation()
        given = self.body(NewImportSerializer)
        site, kind, choices, (content, name) = (
            given["site"],
            given["kind"],
            _choices(given),
            content_of(given["file"]),
        )
        committing.require_importer(self.user, IMPORTERS[kind], site.pk)
        if len(content) > committing.STORED_AT_ONCE and not given["dry_run"]:
            upload = Upload.objects.create(site=site, user=self.user, kind=kind, name=name, content=content)
            source = committing.store_later(upload, choices)
            headers = {"Location": reverse("api-import-detail", args=[source.pk])}
            return Response(self.get_serializer(source).data, status.HTTP_202_ACCEPTED, headers=headers)
        plan = committing.plan_file(self.user, site, kind, content, name, choices)
        if given["dry_run"]:
            return Response(_preview(plan))
        if plan.rows.rejected and not choices.skip_bad_rows:
            reason = _("Some rows cannot be read. Fix them, or choose to leave them out.")
            return Response({"skip_bad_rows": [reason], **_preview(plan)}, status.HTTP_400_BAD_REQUEST)
        return self.filed(committing.store_now(plan), is_new=True)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: int) -> Response:
        return self.shown(undo_import(self.user, self.get_object()))
