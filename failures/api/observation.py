from typing import Any, TypeVar

from assets.models import Asset
from core.access.roles import Right
from core.api.views import Creatable, RecordSerializer, Removable
from failures.filters import AssetEntryFilters
from failures.models import ObservationPeriod, Renewal
from failures.services.observation import add_period, add_renewal, remove

Entry = TypeVar("Entry", ObservationPeriod, Renewal)


class PeriodSerializer(RecordSerializer[ObservationPeriod]):
    class Meta:
        model = ObservationPeriod
        read_only_fields = ["id", "site", "source"]
        fields = [*read_only_fields, "asset", "start", "end"]


class RenewalSerializer(RecordSerializer[Renewal]):
    class Meta:
        model = Renewal
        read_only_fields = ["id", "site", "source"]
        fields = [*read_only_fields, "asset", "at", "note"]


class _EntryViewSet(Removable[Entry], Creatable[Entry]):
    filterset_class = AssetEntryFilters
    read_right = Right.VIEW_FAILURES
    write_right = Right.CURATE_HISTORY
    owner = ("asset", Asset.objects.all())

    def remove_record(self, record: Entry) -> None:
        remove(self.user, record)


class PeriodViewSet(_EntryViewSet[ObservationPeriod]):
    queryset = ObservationPeriod.objects.all()
    serializer_class = PeriodSerializer

    def add(self, values: dict[str, Any]) -> ObservationPeriod:
        return add_period(self.user, **values)


class RenewalViewSet(_EntryViewSet[Renewal]):
    queryset = Renewal.objects.all()
    serializer_class = RenewalSerializer

    def add(self, values: dict[str, Any]) -> Renewal:
        return add_renewal(self.user, **values)
