from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.characteristics import by_code
from assets.documents import INVENTORY, LABELS, asset_document, technical_sheet
from assets.filters import AssetFilters, CharacteristicFilters, RetirementFilters
from assets.models import Asset, Characteristic, Family, Retirement
from assets.services.assets import create_asset, update_asset
from assets.services.copying import copy_branch
from assets.services.families import save_characteristic
from assets.services.merging import merge_assets, preview_merge
from assets.services.retiring import reinstate_asset, remove_retirement, retire_asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, RecordRoute, RecordSerializer, Removable, ScopedRelation, mistake_field
from core.attachments.api import WithAttachments
from core.catalogues.api import NamedSerializer
from core.documents.api import PDF, PDF_OR_LATER, pdf_or_location
from core.documents.kinds import DocumentKind


class AssetSerializer(RecordSerializer[Asset]):
    redundancy_group = serializers.CharField(
        required=False, allow_null=True, allow_blank=True, max_length=100, help_text="The group's name."
    )
    characteristics = serializers.DictField(
        required=False, help_text="By the codes of its family's. Those left out keep their value."
    )
    was_mistake = mistake_field("With a new `family`: the former was wrong, so its plans never applied.")

    class Meta:
        model = Asset
        fields = [
            "id", "site", "parent", "code", "name", "state", "notes", "commissioned_on", "effect", "redundancy_group",
            "recorded_since", "retired_at", "family", "characteristics", "function", "maker", "type", "model",
            "serial_number", "order_number", "drawing_number", "made_on", "supplier", "warranty_until", "price_new",
            "downtime_cost", "cost_account", "location_code", "latitude", "longitude", "criticality",
            "serves_production", "is_unattended",
            "availability_target", "time_base", "weekly_hours", "time_meter", "was_mistake",
        ]  # fmt: skip
        read_only_fields = ["state", "retired_at"]

    def to_representation(self, instance: Asset) -> dict[str, Any]:
        return super().to_representation(instance) | {"characteristics": by_code(instance)}


class RetirementSerializer(serializers.Serializer[Any]):
    retired_at = serializers.DateTimeField(required=False, help_text="Now by default.")


class ReinstatementSerializer(serializers.Serializer[Any]):
    reinstated_at = serializers.DateTimeField(default=None, help_text="Now by default.")
    was_mistake = serializers.BooleanField(
        default=False, help_text="True undoes the retirement, as if the asset had never left."
    )


class CopySerializer(serializers.Serializer[Any]):
    code = serializers.CharField(max_length=60)
    name = serializers.CharField(max_length=200)
    parent = ScopedRelation(
        queryset=Asset.objects.all(),
        required=False,
        allow_null=True,
        help_text="That of the original by default.",
    )  # type: ignore[assignment]
    count = serializers.IntegerField(default=1)


class AssetMergeSerializer(serializers.Serializer[Any]):
    duplicate = ScopedRelation(queryset=Asset.objects.all(), help_text="It is removed.")
    dry_run = serializers.BooleanField(
        default=False, help_text="True gives the same answer, and changes nothing."
    )


class AssetMergeResultSerializer(serializers.Serializer[Any]):
    asset = serializers.IntegerField()
    moved = serializers.DictField(
        child=serializers.IntegerField(), help_text="Counts, by the name of their kind."
    )
    taken = serializers.DictField(child=serializers.CharField(), help_text="From the duplicate's dossier.")
    left_behind = serializers.DictField(
        child=serializers.CharField(), help_text="Its values that are not kept."
    )
    cautions = serializers.ListField(child=serializers.CharField())


class AssetViewSet(WithAttachments[Asset], Editable[Asset]):
    queryset = Asset.objects.select_related("redundancy_group").prefetch_related("family__characteristics")
    serializer_class = AssetSerializer
    filterset_class = AssetFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.EDIT_ASSETS
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> Asset:
        return create_asset(self.user, **values)

    def change(self, record: Asset, values: dict[str, Any]) -> Asset:
        return update_asset(self.user, record, **values)

    @extend_schema(request=RetirementSerializer)
    @action(["post"], detail=True)
    def retire(self, request: Request, pk: int) -> Response:
        return self.shown(
            retire_asset(self.user, self.get_object(), self.body(RetirementSerializer).get("retired_at"))
        )

    @extend_schema(request=ReinstatementSerializer)
    @action(["post"], detail=True)
    def reinstate(self, request: Request, pk: int) -> Response:
        asset = self.get_object()
        given = self.body(ReinstatementSerializer)
        return self.shown(
            reinstate_asset(self.user, asset, at=given["reinstated_at"], was_mistake=given["was_mistake"])
        )

    @extend_schema(request=AssetMergeSerializer, responses=AssetMergeResultSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, pk: int) -> Response:
        """This asset is kept, and gets the records of its duplicate. It cannot be undone."""
        asset = self.get_object()
        given = self.body(AssetMergeSerializer)
        service = preview_merge if given["dry_run"] else merge_assets
        merge = service(self.user, asset, duplicate=given["duplicate"])
        return Response(
            {
                "asset": asset.pk,
                "moved": dict(merge.moved),
                "taken": {str(fact.label): fact.value for fact in merge.taken},
                "left_behind": {str(fact.label): fact.value for fact in merge.left_behind},
                "cautions": merge.cautions,
            }
        )

    @extend_schema(request=CopySerializer, responses={201: AssetSerializer(many=True)})
    @action(["post"], detail=True, filter_backends=[], pagination_class=None)
    def copy(self, request: Request, pk: int) -> Response:
        """With its whole branch. The answer lists the new roots."""
        asset = self.get_object()
        roots = copy_branch(self.user, asset, **{"parent": asset.parent, **self.body(CopySerializer)})
        return Response(self.get_serializer(roots, many=True).data, status.HTTP_201_CREATED)


class PastRetirementSerializer(RecordSerializer[Retirement]):
    class Meta:
        model = Retirement
        fields = ["id", "site", "asset", "start", "end"]


class RetirementViewSet(Removable[Retirement]):
    """The times for which assets were retired before being put back. They are not uptime."""

    queryset = Retirement.objects.all()
    serializer_class = PastRetirementSerializer
    filterset_class = RetirementFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.EDIT_ASSETS

    def remove_record(self, record: Retirement) -> None:
        remove_retirement(self.user, record)


class CharacteristicSerializer(NamedSerializer):
    was_mistake = mistake_field()

    class Meta:
        model = Characteristic
        fields = [
            "id",
            "site",
            "family",
            "code",
            "name",
            "kind",
            "unit",
            "choices",
            "is_retired",
            "was_mistake",
        ]
        read_only_fields = ["site"]


class CharacteristicViewSet(Editable[Characteristic]):
    queryset = Characteristic.objects.all()
    serializer_class = CharacteristicSerializer
    filterset_class = CharacteristicFilters
    read_right = Right.VIEW_ASSETS
    write_right = Right.EDIT_ASSETS
    owner = ("family", Family.objects.all())

    def add(self, values: dict[str, Any]) -> Characteristic:
        return save_characteristic(self.user, Characteristic(family=values["family"]), **values)

    def change(self, record: Characteristic, values: dict[str, Any]) -> Characteristic:
        return save_characteristic(self.user, record, **values)


class TechnicalSheet(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return technical_sheet(self.open(Asset.objects.all(), pk, Right.VIEW_ASSETS))


class AssetDocument(RecordRoute):
    @extend_schema(responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int, kind: DocumentKind) -> HttpResponse:
        """It takes the filters of `assets/`."""
        site = self.open(Site.objects.all(), pk, kind.right)
        return pdf_or_location(*asset_document(self.user, site, kind, request.query_params))


urlpatterns = [
    path("assets/<int:pk>/sheet.pdf", TechnicalSheet.as_view(), name="api-asset-sheet-pdf"),
    path(
        "sites/<int:pk>/inventory.pdf", AssetDocument.as_view(), {"kind": INVENTORY}, name="api-inventory-pdf"
    ),
    path("sites/<int:pk>/labels.pdf", AssetDocument.as_view(), {"kind": LABELS}, name="api-labels-pdf"),
]
