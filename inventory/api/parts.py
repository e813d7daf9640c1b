from typing import Any

from rest_framework import serializers

from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, RecordSerializer, Removable, ScopedRelation
from core.attachments.api import WithAttachments
from core.catalogues.models import Company
from inventory import filters
from inventory.api.fields import quantity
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
    class Meta:
        model = Part
        exclude = ["key", "search"]
        read_only_fields = ["awaits_revaluation"]


class NewPartSerializer(PartSerializer):
    supplier = ScopedRelation(queryset=Company.objects.all(), write_only=True, required=False)
    new_supplier = serializers.CharField(max_length=200, write_only=True, required=False)
    supplier_reference = serializers.CharField(max_length=100, write_only=True, required=False)
    lead_days = serializers.IntegerField(min_value=1, max_value=3650, write_only=True, required=False)
    store = ScopedRelation(queryset=Store.objects.all(), write_only=True, required=False)
    bin = serializers.CharField(max_length=40, write_only=True, required=False)
    opening_quantity = quantity(write_only=True, required=False, help_text="It is valued at `price`.")
    opening_at = serializers.DateTimeField(write_only=True, required=False)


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
