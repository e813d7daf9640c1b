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
    entry = locked(entry) if entry.pk else entry
    changes = assign(
        entry, {k: tidy(v) if isinstance(v, str) and k != "notes" else v for k, v in values.items()}
    )
    for name in ("site", *fixed):
        if changes.get(name, [None])[0]:
            raise refuse(name, _("This cannot be changed."))
    entry.clean_fields()
    check_same_site(entry, *(name for name, (_old, new) in changes.items() if isinstance(new, SiteRecord)))
    return entry, changes if entry.pk else as_new(changes)


def set_members(entry: SiteRecord, name: str, members: Iterable[Any] | None) -> Changes:
    relation = getattr(entry, name)
    if members is None or set(members) == (former := set(relation.all())):
        return {}
    relation.set(members)
    return {name: (", ".join(sorted(map(str, former))), ", ".join(sorted(map(str, members))))}


def store_changes(actor: Actor, action: Action, entry: SiteRecord, changes: Changes) -> None:
    entry.save()
    if changes:
        record(actor, action, entry, changes)
