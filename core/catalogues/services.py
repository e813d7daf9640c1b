from collections.abc import Iterable
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.catalogues.models import Named
from core.catalogues.registry import CATALOGUES, catalogue_of
from core.records import Changes, as_new, assign, locked, refuse
from core.text import name_key, tidy

ADDED = Action("catalogue.added", _("Catalogue entry added"))
CHANGED = Action("catalogue.changed", _("Catalogue entry changed"))

Entry = TypeVar("Entry", bound=Named)


def standard_entries(model: type[Entry], rows: Iterable[dict[str, Any]], **shared: Any) -> None:
    entries = [model(is_standard=True, **shared, **values) for values in rows]
    for entry in entries:
        entry.derive()
    model._default_manager.bulk_create(entries)


def add_standard_entries(site: Site) -> None:
    for catalogue in CATALOGUES.values():
        standard_entries(catalogue.model, catalogue.standard, site=site)


@transaction.atomic
def save_entry(actor: Actor, entry: Entry, **values: Any) -> Entry:
    """`entry` is a stored one, or a new one that has only its site."""
    catalogue = catalogue_of(entry)
    require(actor, catalogue.right, entry.site_id)
    if values.pop("site", entry.site) != locked(entry.site):
        raise refuse("site", _("This belongs to another site."))
    entry = locked(entry) if entry.pk else entry
    changes = apply_names(entry, values, type(entry)._default_manager.filter(site=entry.site))
    store(actor, entry, changes)
    if changes.get("name", [""])[0] and catalogue.when_renamed:
        catalogue.when_renamed(entry.site)
    return entry


def apply_names(entry: Entry, values: dict[str, Any], siblings: QuerySet[Entry]) -> Changes:
    if "name" in values:
        values["name"] = tidy(values["name"])
        if entry.is_standard and values["name"] in entry.spellings:
            del values["name"]
        else:
            entry.is_standard = False
    changes = assign(entry, values)
    entry.clean_fields()
    entry.derive()
    rivals = siblings.exclude(pk=entry.pk).filter(Q(key=entry.key) | Q(is_standard=True))
    if "name" in changes and any(entry.key in map(name_key, rival.spellings) for rival in rivals):
        raise refuse("name", _("This name is already in the list."))
    return changes


def store(actor: Actor, entry: Named, changes: Changes) -> None:
    action, changes = (CHANGED, changes) if entry.pk else (ADDED, as_new(changes))
    if changes:
        entry.save()
        record(actor, action, entry, changes)
