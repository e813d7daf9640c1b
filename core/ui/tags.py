"""Template tags for the pages."""

from dataclasses import dataclass
from typing import Any

from django import forms, template
from lucide.templatetags.lucide import lucide

from core.ui.forms import Group

register = template.Library()


@register.simple_tag
def icon(name: str, size: int = 18) -> str:
    return lucide(name, size=size, aria_hidden="true", **{"class": "icon"})


@dataclass(frozen=True)
class ShownGroup:
    title: object
    fields: list[forms.BoundField]
    folded: bool
    is_open: bool


@register.simple_tag
def groups_of(form: Any) -> list[ShownGroup]:
    """A folded group opens when it holds an error, or something that was just typed."""
    shown = []
    for group in getattr(form, "groups", None) or [
        Group("", [field.name for field in form.visible_fields()])
    ]:
        fields = [form[name] for name in group.fields if name in form.fields]
        touched = form.is_bound and any(field.errors or field.name in form.changed_data for field in fields)
        if fields:
            shown.append(ShownGroup(group.title, fields, group.folded, touched or group.is_open))
    return shown
