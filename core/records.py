"""What services share when they write a record."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from core.text import fold

Record = TypeVar("Record", bound=models.Model)
Item = TypeVar("Item")
Changes = dict[str, tuple[Any, Any]]


def locked(record: Record) -> Record:
    """A fresh copy, held until the transaction ends. SQLite already lets one writer in at a time."""
    return record.__class__._default_manager.select_for_update(no_key=True).get(pk=record.pk)


def assign(record: models.Model, values: Mapping[str, Any]) -> Changes:
    """Set the fields, and give each that changed with its old and new value."""
    changes = {}
    for name, value in values.items():
        old = getattr(record, name, None)
        if old != value:
            changes[name] = (old, value)
            setattr(record, name, value)
    return changes


def as_new(changes: Changes) -> Changes:
    """A new record's defaults are no former values."""
    return {name: (None, new) for name, (_default, new) in changes.items()}


def refuse(field: str, message: object, **values: object) -> ValidationError:
    """A refusal that a form shows beside its field, and the API under its key."""
    return ValidationError({field: str(message) % values if values else str(message)})


def search_text(*parts: object) -> str:
    """For a record's `search` column: SQLite cannot compare accented letters without case."""
    return fold(" ".join(str(part) for part in parts if part))


def matching(words: str, *columns: str) -> Q:
    """Every word is in one of the search columns."""
    found = Q()
    for word in fold(words).split()[:10]:
        found &= Q(*((f"{column}__contains", word) for column in columns or ("search",)), _connector=Q.OR)
    return found


def chunks(items: Sequence[Item], size: int = 900) -> Iterator[Sequence[Item]]:
    """Few enough at a time for the parameters of one query."""
    for start in range(0, len(items), size):
        yield items[start : start + size]
