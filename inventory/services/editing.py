"""The steps that editing any of the stores' records shares."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from core.access.models import SiteRecord
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Changes, as_new, assign, check_same_site, locked, refuse
from core.text import tidy
from inventory.services.balances import lock_stores

Record = TypeVar("Record", bound=SiteRecord)


def edited(
    actor: Actor, right: Right, entry: Record, values: dict[str, Any], fixed: Sequence[str] = ()
) -> tuple[Record, Changes]:
    """A checked copy with the values set, not yet saved. The `fixed` fields are given once."""
    require(actor, right, entry.site_id)
    lock_stores(entry.site_id)
    if entry.pk:
        entry = locked(entry)
    changes = assign(entry, {name: _tidied(name, value) for name, value in values.items()})
    _check_fixed(changes, ["site", *fixed])
    entry.clean_fields()
    new_links = [name for name, (_old, new) in changes.items() if isinstance(new, SiteRecord)]
    check_same_site(entry, *new_links)
    if not entry.pk:
        changes = as_new(changes)
    return entry, changes


def _tidied(name: str, value: object) -> object:
    # Notes keep their line breaks.
    if isinstance(value, str) and name != "notes":
        return tidy(value)
    return value


def _check_fixed(changes: Changes, names: Iterable[str]) -> None:
    for name in names:
        old, _new = changes.get(name, (None, None))
        if old:
            raise refuse(name, _("This cannot be changed."))


def set_members(entry: SiteRecord, name: str, members: Iterable[Any] | None) -> Changes:
    """For a many-to-many field. None leaves it as it is."""
    if members is None:
        return {}
    relation = getattr(entry, name)
    former = set(relation.all())
    if set(members) == former:
        return {}
    relation.set(members)
    return {name: (_listed(former), _listed(members))}


def _listed(members: Iterable[object]) -> str:
    names = sorted(str(member) for member in members)
    return ", ".join(names)


def store_changes(actor: Actor, action: Action, entry: SiteRecord, changes: Changes) -> None:
    entry.save()
    if changes:
        record(actor, action, entry, changes)
