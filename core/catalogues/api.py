from typing import Any

from core.access.models import Site
from core.access.roles import Right
from core.api.views import Editable, RecordSerializer
from core.catalogues.registry import Catalogue
from core.catalogues.services import save_entry
from core.ui.lists import IdFilter, SearchFilters


class NamedSerializer(RecordSerializer[Any]):
    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return shown | {"name": str(instance)} if instance.is_standard else shown


class EntryFilters(SearchFilters):
    site = IdFilter()


class _EntryViewSet(Editable[Any]):
    model: Any
    filterset_class = EntryFilters
    read_right = Right.VIEW_ASSETS
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> Any:
        return save_entry(self.user, self.model(site=values["site"]), **values)

    def change(self, record: Any, values: dict[str, Any]) -> Any:
        return save_entry(self.user, record, **values)


def viewset_of(catalogue: Catalogue) -> type:
    model = catalogue.model
    meta = type(
        "Meta", (), {"model": model, "fields": ["id", "site", "name", *catalogue.fields, "is_retired"]}
    )
    attributes = {
        "model": model,
        "queryset": model.objects.all(),
        "serializer_class": type(f"{model.__name__}Serializer", (NamedSerializer,), {"Meta": meta}),
        "write_right": catalogue.right,
    }
    return type(f"{model.__name__}ViewSet", (_EntryViewSet,), attributes)
