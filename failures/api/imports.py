from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Creatable, RecordSerializer, ScopedRelation
from core.records import refuse
from failures.filters import ImportFilters
from failures.importing.commit import commit_import
from failures.importing.plan import plan_import, read_for_site
from failures.importing.uploads import content_of
from failures.models import Import
from failures.reading.options import ReadOptions

YEARS = [MinValueValidator(date(1901, 1, 1)), MaxValueValidator(date(2199, 12, 31))]


class ImportSerializer(RecordSerializer[Import]):
    class Meta:
        model = Import
        fields = read_only_fields = [
            "id", "site", "kind", "file_name", "created_at", "columns", "rows", "findings", "failures_created",
            "already_stored", "assets_created",
        ]  # fmt: skip


def _pairs(example: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.RegexField(r"^[^=]+="), default=list, help_text=example)


class NewImportSerializer(serializers.Serializer[Any]):
    """The options are those of `cmms import`."""

    site = ScopedRelation(queryset=Site.objects.all())
    file = serializers.FileField(allow_empty_file=True)
    asset = ScopedRelation(
        queryset=Asset.objects.all(), default=None, help_text="For the rows that name none."
    )
    skip_bad_rows = serializers.BooleanField(default=False)
    sheet = serializers.CharField(default=None)
    map = _pairs("FIELD=COLUMN")
    only = _pairs("COLUMN=VALUE")
    dates = serializers.ChoiceField(["dmy", "mdy"], default=None)
    decimal = serializers.ChoiceField([",", "."], default=None)
    unit = serializers.ChoiceField(["h", "min", "d"], default=None)
    start = serializers.DateField(default=None, validators=YEARS)
    until = serializers.DateField(default=None, validators=YEARS)
    uptime_from = serializers.ChoiceField(["column", "dates"], default="column")


class ImportViewSet(Creatable[Import]):
    queryset = Import.objects.all()
    serializer_class = ImportSerializer
    filterset_class = ImportFilters
    parser_classes = [MultiPartParser]
    read_right = write_right = Right.IMPORT
    owner = ("site", Site.objects.all())

    @extend_schema(request=NewImportSerializer, responses={201: ImportSerializer})
    def create(self, request: Request) -> Response:
        self.check_creation()
        given = self.valid(NewImportSerializer(data=request.data, context={"request": request}))
        site, target = given["site"], given["asset"]
        if target and target.site_id != site.pk:
            raise refuse("asset", _("This asset belongs to another site."))
        options = ReadOptions(
            columns=dict(pair.split("=", 1) for pair in given["map"]),
            only=tuple(tuple(pair.split("=", 1)) for pair in given["only"]),
            **{
                name: given[name]
                for name in ("sheet", "dates", "decimal", "unit", "start", "until", "uptime_from")
            },
        )
        file = read_for_site(site, *content_of(given["file"]), options)
        if file.rows.rejected and not given["skip_bad_rows"]:
            rejected = [
                {"row": f.row, "message": f.message} for f in file.findings if f.code == "row_rejected"
            ]
            reason = _("Some rows cannot be read. Fix them, or choose to leave them out.")
            return Response(
                {"skip_bad_rows": [reason], "rejected": rejected[:100]}, status.HTTP_400_BAD_REQUEST
            )
        source = commit_import(self.user, plan_import(site, file, options, target), skip_bad_rows=True)
        return Response(self.get_serializer(source).data, status.HTTP_201_CREATED)
