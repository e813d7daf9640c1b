"""Audit entries in the reader's language."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db.models import DateField, DecimalField, Field, Model, QuerySet
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core import formats
from core.access.roles import Role
from core.audit.models import Entry
from core.audit.trail import ACTIONS
from core.money import AMOUNTS
from core.text import shorten

ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+[-+][\d:]+")


def entries_about(subject: Model, former_ids: Iterable[int] = ()) -> QuerySet[Entry]:
    """`former_ids` are those of the records that were merged into it."""
    entries = Entry.objects.filter(
        record_type=subject._meta.label_lower, record_id__in=[subject.pk, *former_ids]
    )
    return entries.select_related("actor", "site")


def action_of(entry: Entry) -> str:
    return str(ACTIONS[entry.action].label) if entry.action in ACTIONS else entry.action


def actor_of(entry: Entry) -> str:
    return str(entry.actor) if entry.actor else _("System")


def _field(entry: Entry, name: str) -> "Field[Any, Any] | None":
    try:
        field = apps.get_model(entry.record_type)._meta.get_field(name)
    except (LookupError, FieldDoesNotExist):
        return None
    return field if isinstance(field, Field) else None


def _shown(value: Any, name: str, field: "Field[Any, Any] | None", currency: str) -> str:
    if value is None or value == "":
        return formats.BLANK
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if name == "roles":
        return ", ".join(str(Role(role).label) for role in value.split(", "))
    if field and field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, str) and ISO_MOMENT.fullmatch(value):
        return formats.moment(timezone.localtime(datetime.fromisoformat(value)))
    if isinstance(value, str) and isinstance(field, DecimalField):
        return formats.exact(Decimal(value), formats.currency_sign(currency) if name in AMOUNTS else "")
    if isinstance(value, str) and isinstance(field, DateField):
        return formats.day(date.fromisoformat(value))
    return formats.number(value, 6) if isinstance(value, float) else shorten(str(value), 200)


def changes_of(entry: Entry) -> list[str]:
    lines = []
    currency = entry.site.currency if entry.site else ""
    for name, (old, new) in entry.changes.items():
        field = _field(entry, name)
        if name == "roles":
            label = _("Roles")
        elif field:
            label = capfirst(str(field.verbose_name))
        else:
            label = _(name)
        # The opposite of a yes or a no goes without saying.
        before = (
            "" if old in (None, "") or isinstance(old, bool) else f"{_shown(old, name, field, currency)} → "
        )
        after = _shown(new, name, field, currency)
        lines.append(_("%(label)s: %(value)s") % {"label": label, "value": before + after})
    return lines


def story_of(subject: Model, most: int = 50, former_ids: Iterable[int] = ()) -> list[dict[str, Any]]:
    """What happened to one record, the latest first."""
    return [
        {"at": entry.at, "actor": actor_of(entry), "action": action_of(entry), "changes": changes_of(entry)}
        for entry in entries_about(subject, former_ids)[:most]
    ]
