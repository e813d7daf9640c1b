"""Template tags for the pages."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from django import forms, template
from lucide.templatetags.lucide import lucide

from core.ui.forms import AskedTick, Group
from core.ui.rows import rows_of

register = template.Library()
register.simple_tag(rows_of, takes_context=True)


@register.simple_tag
@lru_cache
def icon(name: str, size: int = 18) -> str:
    return lucide(name, size=size, aria_hidden="true", **{"class": "icon"})


@register.simple_tag
def groups_of(form: Any) -> list[tuple[Group, list[forms.BoundField]]]:
    """A folded group opens when it holds an error, or something that was just typed."""
    shown = []
    for group in getattr(form, "groups", None) or [
        Group("", [field.name for field in form.visible_fields()])
    ]:
        fields = [form[name] for name in group.fields if name in form.fields and _is_shown(form[name])]
        touched = form.is_bound and any(field.errors or field.name in form.changed_data for field in fields)
        if fields or group.id:
            shown.append((replace(group, is_open=touched or group.is_open), fields))
    return shown


def _is_shown(field: forms.BoundField) -> bool:
    return not isinstance(field.field, AskedTick) or bool(field.errors or field.data)
