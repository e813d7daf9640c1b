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
from core.imports.batches import WorkbookImport, load_all, load_all_later
from core.imports.models import Import, Upload
from core.imports.plans import AUTO, IMPORTERS, ORDER, Choices, ImportPlan
from core.imports.tables import ImportFilters
from core.imports.undoing import undo_import
from core.imports.updates import changes_of
from core.imports.uploads import content_of
from core.spreadsheets.options import ReadOptions, meanings_from

YEARS = [MinValueValidator(date(1901, 1, 1)), MaxValueValidator(date(2199, 12, 31))]
MOST_FINDINGS = 100
MOST_CHANGES = 1000


class ImportSerializer(RecordSerializer[Import]):
    class Meta:
        model = Import
        fields = read_only_fields = [
            "id", "site", "kind", "file_name", "created_at", "state", "percent", "error", "columns", "rows",
            "findings", "stored", "already_stored", "assets_created", "updated",
        ]  # fmt: skip


class PairsField(serializers.ListField):
    def __init__(self, form: str) -> None:
        super().__init__(child=serializers.RegexField(r"^[^=]+="), default=list, help_text=form)

    def to_internal_value(self, data: Any) -> list[Any]:
        return [tuple(pair.split("=", 1)) for pair in super().to_internal_value(data)]


class NewImportSerializer(serializers.Serializer[Any]):
    """The options are those of `cmms import`."""

    site = ScopedRelation(queryset=Site.objects.all())
    kind = serializers.ChoiceField(
        [*ORDER, AUTO], default="failures", help_text="With `auto`, each sheet is recognised."
    )
    file = serializers.FileField(allow_empty_file=True)
    asset = serializers.IntegerField(default=None, help_text="For the rows that name none.")
    parent = serializers.IntegerField(default=None, help_text="What new assets become part of.")  # type: ignore[assignment]
    no_create = serializers.BooleanField(default=False)
    skip_bad_rows = serializers.BooleanField(default=False)
    dry_run = serializers.BooleanField(default=False)
    remembered = serializers.BooleanField(
        default=False, help_text="Read it as the last file with these headers was read."
    )
    update = serializers.BooleanField(  # type: ignore[assignment]
        default=False, help_text="Change existing assets, parts and plans to match the file."
    )
    erase_empty = serializers.BooleanField(default=False, help_text="In an update, an empty cell erases.")
    was_mistake = serializers.BooleanField(
        default=False, help_text="In an update, a unit may change under existing figures."
    )
    spread = serializers.BooleanField(default=False, help_text="Spread the plans that have no date.")
    sheet = serializers.CharField(default=None, help_text="Repeat it to read several as one table.")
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

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        names = self.initial_data.getlist("sheet") if given["sheet"] else []
        return given | {
            "sheets": [self.fields["sheet"].run_validation(name) for name in names if name.strip()]
        }


def _choices(given: dict[str, Any]) -> Choices:
    sheets = given["sheets"]
    plain = ("dates", "decimal", "unit", "start", "until", "uptime_from")
    return Choices(
        reading=ReadOptions(
            sheet=next(iter(sheets), None),
            more_sheets=tuple(sheets[1:]),
            columns=dict(given["map"]),
            only=tuple(given["only"]),
            meanings=meanings_from(given["means"], given["same_as"]),
            **{name: given[name] for name in plain},
        ),
        target=given["asset"],
        parent=given["parent"],
        create_missing=not given["no_create"],
        skip_bad_rows=given["skip_bad_rows"],
        use_remembered=given["remembered"],
        update=given["update"],
        erase_empty=given["erase_empty"],
        was_mistake=given["was_mistake"],
        spread=given["spread"],
    )


def _preview(plan: ImportPlan) -> dict[str, Any]:
    findings = [finding.as_json() for finding in plan.findings]
    return {
        "columns": plan.columns,
        "rows": asdict(plan.rows),
        "findings": findings[:MOST_FINDINGS],
        "rejected": [finding for finding in findings if finding["code"] == "row_rejected"][:MOST_FINDINGS],
        "new": plan.new,
        "already_stored": plan.known,
        "missing_assets": plan.missing_assets,
        "updated": plan.updated,
        "changes": [asdict(change) for change in plan.changes[:MOST_CHANGES]],
    }


def _batch_preview(batch: WorkbookImport) -> dict[str, Any]:
    return {
        "sheets": [
            {"names": step.sheets, "kind": step.kind or None, "rows": step.rows, "reason": step.reason}
            for step in batch.steps
        ],
        "previews": [{"kind": plan.job.importer.code, **_preview(plan)} for plan in batch.plans],
    }


def _bad_rows(preview: dict[str, Any]) -> Response:
    reason = _("Some rows cannot be read. Fix them, or choose to leave them out.")
    return Response({"skip_bad_rows": [reason], **preview}, status.HTTP_400_BAD_REQUEST)


class ImportViewSet(Creatable[Import]):
    queryset = Import.objects.defer("rejected_rows", "changes")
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
        """A large file answers 202, with a `Location` to poll. `dry_run` answers 200, with the preview.

        The kind `auto` answers with `sheets`, `previews` and `imports`.
        """
        self.check_creation()
        given = self.body(NewImportSerializer)
        site = given["site"]
        kind = given["kind"]
        choices = _choices(given)
        content, name = content_of(given["file"])
        if kind == AUTO:
            return self._load_every_sheet(site, content, name, choices, dry_run=given["dry_run"])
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
            return _bad_rows(_preview(plan))
        return self.filed(committing.store_now(plan), is_new=True)

    def _load_every_sheet(
        self, site: Site, content: bytes, name: str, choices: Choices, *, dry_run: bool
    ) -> Response:
        is_later = len(content) > committing.STORED_AT_ONCE and not dry_run
        if is_later:
            batch = load_all_later(self.user, site, content, name, choices)
        else:
            batch = load_all(self.user, site, content, name, choices, dry_run=dry_run)
        answer = _batch_preview(batch) | {"imports": self.get_serializer(batch.imports, many=True).data}
        if dry_run:
            return Response(answer)
        if is_later:
            last = reverse("api-import-detail", args=[batch.imports[-1].pk])
            return Response(answer, status.HTTP_202_ACCEPTED, headers={"Location": last})
        return _bad_rows(answer) if batch.has_bad_rows else Response(answer, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["get"], detail=True)
    def changes(self, request: Request, pk: int) -> Response:
        """What it changed in stored records, old and new."""
        return Response({"changes": [asdict(change) for change in changes_of(self.get_object())]})

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: int) -> Response:
        return self.shown(undo_import(self.user, self.get_object()))
