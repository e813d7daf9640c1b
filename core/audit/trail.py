"""Writing the audit trail. Services call `record` in the transaction of the change."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Model

from core.access.models import Site
from core.access.scope import Actor
from core.audit.models import Entry
from core.records import Changes, search_text

ACTIONS: dict[str, "Action"] = {}


@dataclass(frozen=True)
class Action:
    code: str
    label: object

    def __post_init__(self) -> None:
        ACTIONS[self.code] = self


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | float | list | dict):
        return value
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return value.isoformat() if isinstance(value, date) else str(value)


def _site_id_of(subject: Model) -> int | None:
    return subject.pk if isinstance(subject, Site) else getattr(subject, "site_id", None)


def _entry(actor: Actor, action: Action, subject: Model, changes: Changes | None, site: Site | None) -> Entry:
    label = str(subject)[:300]
    linked = [new for _old, new in (changes or {}).values() if isinstance(new, Model)]
    return Entry(
        actor=actor,
        site_id=site.pk if site else _site_id_of(subject),
        action=action.code,
        record_type=subject._meta.label_lower,
        record_id=subject.pk,
        label=label,
        changes={name: [_plain(old), _plain(new)] for name, (old, new) in (changes or {}).items()},
        search=search_text(label, actor, actor and actor.username, *linked),
    )


def record(
    actor: Actor, action: Action, subject: Model, changes: Changes | None = None, site: Site | None = None
) -> None:
    _entry(actor, action, subject, changes, site).save()


def record_each(
    actor: Actor, action: Action, subjects: Iterable[Model], changes: Changes | None = None
) -> None:
    Entry.objects.bulk_create((_entry(actor, action, s, changes, None) for s in subjects), batch_size=500)
