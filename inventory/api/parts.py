from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_serializer, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, RecordSerializer, Removable, ScopedRelation, mistake_field
from core.attachments.api import WithAttachments
from core.catalogues.models import Company
from inventory import filters
from inventory.api.fields import optional_price, price_confirmation, quantity, total
from inventory.merging.service import merge_parts, preview_merge
from inventory.models import Offer, Part, PartsListLine, Store
from inventory.services import parts
from inventory.services.new_parts import create_part
from inventory.services.stores import save_store


class KeptRecords(Editable[Any]):
    """`save` is the service, which takes a stored record or a new one that has only its site."""

    read_right = Right.VIEW_STOCK
    write_right = Right.KEEP_STOCK
    owner: tuple[str, Any] = ("site", Site.objects.all())
    save: Any

    def add(self, values: dict[str, Any]) -> Any:
        owner = values[self.owner[0]]
        return self.change(self.get_queryset().model(site=getattr(owner, "site", owner)), values)

    def change(self, record: Any, values: dict[str, Any]) -> Any:
        return type(self).save(self.user, record, **values)


class PartSerializer(RecordSerializer[Part]):
    price = optional_price()
    was_mistake = mistake_field()

    class Meta:
        model = Part
        exclude = ["key", "search"]
        read_only_fields = ["awaits_revaluation"]


# In the schema it is the request that creates a part, under the name that programs know.
@extend_schema_serializer(component_name="Part")
class NewPartSerializer(PartSerializer):
    supplier = ScopedRelation(queryset=Company.objects.all(), write_only=True, required=False)
    new_supplier = serializers.CharField(max_length=200, write_only=True, required=False)
    supplier_reference = serializers.CharField(max_length=100, write_only=True, required=False)
    lead_days = serializers.IntegerField(min_value=1, max_value=3650, write_only=True, required=False)
    store = ScopedRelation(queryset=Store.objects.all(), write_only=True, required=False)
    bin = serializers.CharField(max_length=40, write_only=True, required=False)
    opening_quantity = quantity(write_only=True, required=False, help_text="It is valued at `price`.")
    opening_at = serializers.DateTimeField(write_only=True, required=False)


class PartMergingSerializer(serializers.Serializer[Any]):
    duplicate = ScopedRelation(queryset=Part.objects.all(), help_text="It is deleted.")
    counts_cover_both = serializers.BooleanField(
        default=None, allow_null=True, help_text="Needed if a count of one may have seen the goods of both."
    )
    dry_run = serializers.BooleanField(
        default=False, help_text="The answer is the same, and nothing changes."
    )


class MergedHoldingSerializer(serializers.Serializer[Any]):
    on_hand = total()
    value = total()
    movements = serializers.IntegerField()


class PartMergeSerializer(serializers.Serializer[Any]):
    kept = MergedHoldingSerializer()
    duplicate = MergedHoldingSerializer()
    merged = MergedHoldingSerializer()
    revalued = serializers.IntegerField(help_text="How many movements change value.")
    notes = serializers.ListField(child=serializers.CharField())


@extend_schema_view(create=extend_schema(responses={201: PartSerializer}))
class PartViewSet(WithAttachments[Part], KeptRecords):
    """A part needs only `{site, code, name}`."""

    queryset = Part.objects.prefetch_related("substitutes")
    serializer_class = PartSerializer
    filterset_class = filters.PartFilters
    save = parts.save_part

    def get_serializer_class(self) -> type[PartSerializer]:
        return NewPartSerializer if self.action == "create" else PartSerializer

    def add(self, values: dict[str, Any]) -> Part:
        return create_part(self.user, **values)

    @extend_schema(request=PartMergingSerializer, responses=PartMergeSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, pk: int) -> Response:
        """This part takes the stock and the history of a duplicate. It cannot be undone."""
        kept = self.get_object()
        values = self.body(PartMergingSerializer)
        run = preview_merge if values["dry_run"] else merge_parts
        merge = run(
            self.user, kept, duplicate=values["duplicate"], counts_cover_both=values["counts_cover_both"]
        )
        return Response(PartMergeSerializer(merge).data)


class StoreSerializer(RecordSerializer[Store]):
    class Meta:
        model = Store
        exclude = ["search"]


class StoreViewSet(KeptRecords):
    queryset = Store.objects.prefetch_related("keepers")
    serializer_class = StoreSerializer
    filterset_class = filters.StoreFilters
    save = save_store


class _Links(Removable[Any], KeptRecords):
    def remove_record(self, record: Any) -> None:
        parts.unlink(self.user, record)


class OfferSerializer(RecordSerializer[Offer]):
    price = optional_price()
    pack_price = optional_price()
    keeps_prices = price_confirmation()

    class Meta:
        model = Offer
        fields = serializers.ALL_FIELDS
        read_only_fields = ["site"]


class OfferViewSet(_Links):
    """A supplier's price, lead time and pack size for a part. Suppliers are `companies/`."""

    queryset = Offer.objects.all()
    owner = ("part", Part.objects.all())
    serializer_class = OfferSerializer
    filterset_class = filters.OfferFilters
    save = parts.save_offer


class ListLineSerializer(RecordSerializer[PartsListLine]):
    class Meta:
        model = PartsListLine
        fields = serializers.ALL_FIELDS
        read_only_fields = ["site"]


class ListLineViewSet(_Links):
    queryset = PartsListLine.objects.all()
    owner = ("asset", Asset.objects.all())
    serializer_class = ListLineSerializer
    filterset_class = filters.ListLineFilters
    save = parts.save_list_line
