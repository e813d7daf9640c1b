from typing import Any

from core.access.models import Site
from core.access.roles import Right
from core.api.views import Creatable, RecordSerializer, Removable
from core.ui.lists import SiteFilter
from workorders.services.settings import SETTINGS, remove_figure, set_figure


class _FigureViewSet(Removable[Any], Creatable[Any]):
    """Posting the same key again replaces its figure."""

    model: Any
    filterset_class = SiteFilter
    read_right = Right.PLAN_WORK
    owner = ("site", Site.objects.all())

    def add(self, values: dict[str, Any]) -> Any:
        return set_figure(self.user, self.model, **values)

    def remove_record(self, record: Any) -> None:
        remove_figure(self.user, record)


def viewset_of(model: Any) -> type:
    right, key, figure = SETTINGS[model]
    options = {
        "model": model,
        "fields": ["id", "site", *key, figure],
        "extra_kwargs": {figure: {"required": True, "allow_null": False}},
    }
    serializer = type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": type("Meta", (), options)})
    attributes = {
        "model": model,
        "queryset": model.objects.all(),
        "serializer_class": serializer,
        "write_right": right,
    }
    return type(f"{model.__name__}ViewSet", (_FigureViewSet,), attributes)
