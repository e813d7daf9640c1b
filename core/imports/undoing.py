"""Taking an import back, while nothing depends on it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.attachments.models import Attachment
from core.audit.models import Entry
from core.audit.trail import Action, record
from core.imports.committing import require_importer
from core.imports.models import Import
from core.imports.plans import IMPORTERS
from core.imports.updates import take_back
from core.records import Conflict, locked

UNDONE = Action("import.undone", _("Import undone"))
# Each says what should be known before an import is undone, and does not prevent it.
CAUTIONS: list[Callable[[Import], Iterable[str]]] = []


def check_undoable(source: Import) -> None:
    if source.state != Import.State.DONE:
        raise Conflict(_("Only an import that is stored can be undone."))
    later = Import.objects.filter(
        site=source.site, kind=source.kind, state=Import.State.DONE, pk__gt=source.pk
    )
    if source.stored and (overlapping := later.filter(already_stored__gt=0).first()):
        message = _("The later import “%(name)s” left out rows that were already stored. Undo it first.")
        raise Conflict(message % {"name": overlapping})


def obstacle_to_undoing(source: Import) -> str:
    """What would refuse it, to be said before it is confirmed."""
    try:
        check_undoable(source)
        with transaction.atomic():
            # A changed record may depend on a new one, and be freed only by going back.
            take_back(None, source, IMPORTERS[source.kind].editors)
            for model in IMPORTERS[source.kind].models:
                _check_unused(source, model)
            transaction.set_rollback(True)
    except Conflict as obstacle:
        return " ".join(obstacle.messages)
    return ""


@transaction.atomic
def undo_import(actor: Actor, source: Import) -> Import:
    """What only came along with its records, such as a new supplier, stays if it has been used since."""
    importer = IMPORTERS[source.kind]
    require_importer(actor, importer, source.site_id)
    importer.lock(locked(source.site))
    source = locked(source)
    check_undoable(source)
    take_back(actor, source, importer.editors)
    with importer.undoing(actor, source):
        for model in importer.models:
            _check_unused(source, model)
            _remove(source.made(model))
    others = [model for model in map(apps.get_model, source.created) if model not in importer.models]
    # One may refer to another, and so be freed only by its going.
    while sum(_remove(_unused(source.made(model))) for model in others):
        pass
    source.state = Import.State.UNDONE
    source.save()
    counts = {"stored": source.stored, "updated": source.updated}
    record(
        actor,
        UNDONE,
        source,
        {name: (count, 0) for name, count in counts.items() if count or name == "stored"},
    )
    return source


def _relations(model: Any, on_delete: Any) -> Iterator[Any]:
    for relation in model._meta.get_fields(include_hidden=True):
        if (
            relation.auto_created
            and not relation.concrete
            and getattr(relation, "on_delete", None) is on_delete
        ):
            yield relation


def _traces(model: Any) -> list[QuerySet[Any]]:
    """An import leaves none of its own on each record."""
    return [kind.objects.filter(record_type=model._meta.label_lower) for kind in (Entry, Attachment)]


def _check_unused(source: Import, model: Any) -> None:
    made = source.made(model)
    for traces in _traces(model):
        if trace := traces.filter(record_id__in=made.values("pk")).first():
            raise Conflict(
                _("“%(name)s” has been changed since this import.") % {"name": made.get(pk=trace.record_id)}
            )
    for relation in _relations(model, models.PROTECT):
        users = relation.related_model._default_manager.filter(**{f"{relation.field.name}__in": made})
        if user := users.exclude(pk__in=source.made(relation.related_model)).order_by().first():
            message = _("“%(name)s” comes from this import, and “%(other)s” now depends on it.")
            raise Conflict(message % {"name": getattr(user, relation.field.name), "other": user})


def _unused(records: QuerySet[Any]) -> QuerySet[Any]:
    for traces in _traces(records.model):
        records = records.filter(~Exists(traces.filter(record_id=OuterRef("pk"))))
    for relation in _relations(records.model, models.PROTECT):
        users = relation.related_model._default_manager.filter(**{relation.field.name: OuterRef("pk")})
        records = records.filter(~Exists(users))
    return records


def _remove(records: QuerySet[Any]) -> int:
    """In a few statements, whereas Django would load every record first."""
    for relation in _relations(records.model, models.SET_NULL):
        name = relation.field.name
        relation.related_model._base_manager.filter(**{f"{name}__in": records}).update(**{name: None})
    for relation in _relations(records.model, models.CASCADE):
        _remove(relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": records}))
    meta = records.model._meta
    selection, parameters = records.order_by().values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {meta.db_table} WHERE {meta.pk.column} IN ({selection})", parameters)
        return int(cursor.rowcount)
