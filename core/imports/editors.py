"""How an import changes a stored record: through its ordinary service, with a trace that can take it back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.text import capfirst

from core.access.scope import Actor
from core.ui.facts import fact_of

Item = TypeVar("Item")
# A record's values as JSON holds them, by field.
State = dict[str, Any]


class Editor:
    """For one model."""

    def __init__(
        self, model: type[Model], fields: Sequence[str], save: Callable[..., object], *, label: str = ""
    ) -> None:
        """`fields` are all that may change, whether a file sets them or they follow from another.

        `label` names the field, such as a unit, that `save` changes under figures only with `was_mistake`.
        """
        self.label_field = label
        self.model: Any = model
        self.fields = fields
        self._save = save

    def save(self, actor: Actor, record: Model, values: Mapping[str, Any]) -> None:
        self._save(actor, record, **values)

    def restore(self, actor: Actor, record: Model, values: Mapping[str, Any]) -> None:
        """When the import is undone."""
        self.save(actor, record, self.as_correction(values))

    def as_correction(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """With the confirmation that a label that they change was a mistake."""
        return {**values, "was_mistake": True} if self.label_field in values else values

    def name_of(self, record: Model) -> str:
        return str(record)

    def label(self, name: str) -> str:
        return str(capfirst(self.model._meta.get_field(name).verbose_name))

    def value(self, record: Model, name: str) -> Any:
        return getattr(record, name)

    def in_words(self, name: str, value: Any) -> str:
        if isinstance(value, Model):
            return str(value)
        return fact_of(self.model(**{name: value}), name).value

    def emptied(self, name: str) -> Any:
        """What the field holds when nothing is said of it."""
        return self.model._meta.get_field(name).get_default()

    def state_of(self, pk: int) -> State:
        record = self.model._default_manager.get(pk=pk)
        return {name: _plain(self.value(record, name)) for name in self.fields}

    def restored(self, name: str, stored: Any) -> Any:
        field = self.model._meta.get_field(name)
        if field.is_relation and stored is not None:
            return field.related_model._default_manager.filter(pk=stored).first()
        return field.to_python(stored)


def _plain(value: Any) -> Any:
    if isinstance(value, Model):
        return value.pk
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return value.isoformat() if isinstance(value, date) else value


def in_any_order(items: Iterable[Item], act: Callable[[Item], None]) -> list[tuple[Item, ValidationError]]:
    """Gives those that are refused whatever comes before them. One move in a tree may have to wait for another."""
    waiting = list(items)
    while True:
        refused = []
        for item in waiting:
            try:
                with transaction.atomic():
                    act(item)
            except ValidationError as error:
                refused.append((item, error))
        if len(refused) in (0, len(waiting)):
            return refused
        waiting = [item for item, _error in refused]
