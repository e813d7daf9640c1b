"""Handing everything that refers to one record over to another. The links are read from the models."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.apps import apps
from django.db.models import Model, Q, QuerySet, UniqueConstraint
from django.utils.translation import gettext as _

from core.access.scope import Actor
from core.audit.models import Entry
from core.records import Conflict
from inventory.registries import TWIN_RULES


@dataclass(frozen=True)
class Link:
    model: Any
    name: str
    # For a link that is a type and an id, and no foreign key.
    scope: Q = field(default_factory=Q)

    @property
    def label(self) -> str:
        return str(self.model._meta.label_lower)

    def rows_of(self, record: Model) -> QuerySet[Any]:
        # The ledger's own manager refuses any update. Here only the link changes: no date, quantity or value.
        rows: QuerySet[Any] = self.model._base_manager.filter(self.scope, **{self.name: record.pk})
        return rows.order_by("pk")

    def unique_keys(self) -> Iterator[tuple[list[str], Q]]:
        """For each rule of uniqueness that the link is part of: its other fields, and its condition."""
        meta = self.model._meta
        rules = [(names, Q()) for names in meta.unique_together]
        rules += [(c.fields, c.condition or Q()) for c in meta.constraints if isinstance(c, UniqueConstraint)]
        if meta.get_field(self.name).unique:
            rules.append(([self.name], Q()))
        for names, condition in rules:
            if self.name in names:
                yield [meta.get_field(name).attname for name in names if name != self.name], condition

    def twins(self, *, kept: Model, duplicate: Model) -> Iterator[tuple[Any, Any]]:
        """Pairs of rows, the kept record's first, that could not both belong to one record."""
        for names, condition in self.unique_keys():
            for row in self.rows_of(duplicate).filter(condition):
                key = {name: getattr(row, name) for name in names}
                if None not in key.values() and (twin := self.rows_of(kept).filter(condition, **key).first()):
                    yield twin, row


def links_to(model: Any) -> Iterator[Link]:
    """Audit entries never change, so they stay under the duplicate's id."""
    for relation in model._meta.get_fields(include_hidden=True):
        # A many-to-many relation comes as the foreign keys of its own table.
        if relation.auto_created and not relation.concrete and not relation.many_to_many:
            yield Link(relation.related_model, relation.field.name)
    for other in apps.get_models():
        if other is not Entry and {"record_type", "record_id"} <= {each.name for each in other._meta.fields}:
            yield Link(other, "record_id", Q(record_type=model._meta.label_lower))


def absorb(actor: Actor, *, kept: Model, duplicate: Model) -> list[str]:
    """The duplicate is then deleted. Gives what the person should know of the choices that were made."""
    notes = []
    for link in links_to(type(kept)):
        for kept_row, row in link.twins(kept=kept, duplicate=duplicate):
            if note := _reconcile(actor, link, kept=kept_row, duplicate=row):
                notes.append(note)
            notes += absorb(actor, kept=kept_row, duplicate=row)
        link.rows_of(duplicate).update(**{link.name: kept.pk})
    type(duplicate)._base_manager.filter(pk=duplicate.pk).delete()
    return notes


def _reconcile(actor: Actor, link: Link, *, kept: Any, duplicate: Any) -> str:
    if link.model._meta.auto_created:
        return ""
    if link.label not in TWIN_RULES:
        message = _("“%(first)s” and “%(second)s” cannot become one. Remove one of them first.")
        raise Conflict(message % {"first": kept, "second": duplicate})
    return TWIN_RULES[link.label](actor, kept, duplicate)
