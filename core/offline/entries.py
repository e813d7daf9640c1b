"""Entries of a phone's queue that change an existing record, which may itself have changed meanwhile."""

from datetime import datetime
from typing import Any, ClassVar

from django import forms

from core.access.models import Site, User
from core.access.roles import Right
from core.ui.figures import moment


class EntryForm(forms.Form):
    """With no site it is for the offline page."""

    title: ClassVar[object]
    right: ClassVar[Right]

    client_id = forms.UUIDField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.site = site

    @property
    def subject(self) -> Any:
        """The record that a valid form is about."""
        raise NotImplementedError

    def apply(self, author: User, *, is_settled: bool) -> None:
        """A `Conflict` or a `PermissionDenied` sends it to a supervisor, whose decision then gives `is_settled`."""
        raise NotImplementedError

    def details(self) -> list[tuple[str, str]]:
        entered = []
        for field in self.visible_fields():
            value = self.cleaned_data[field.name]
            if value is None or value is False or value in ("", []):
                continue
            entered.append((str(field.label), _in_words(field, value)))
        return entered


def _in_words(field: forms.BoundField, value: Any) -> str:
    if value is True:
        return "✓"
    if isinstance(value, datetime):
        return str(moment(value))
    if isinstance(value, list):
        return ", ".join(file.name for file in value)
    if isinstance(field.field, forms.ChoiceField):
        return str(dict(field.field.choices)[value])  # type: ignore[arg-type]
    typed = field.data
    return typed if isinstance(typed, str) else str(value)


# By a name that is stored, on phones and in held entries. Each app adds its own when it is ready.
ENTRY_KINDS: dict[str, type[EntryForm]] = {}
