from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _

from core.access.models import Site
from core.text import fold
from core.ui.lists import IdFilter


def offer_entries(form: forms.BaseForm, site: Site, name: str, group_by: str = "", **only: Any) -> None:
    """Narrow a form's choice to the site's entries in use, and the one that the record already has."""
    field: Any = form.fields[name]
    kept = form.initial.get(name)
    offered = Q(is_retired=False, **only) | Q(pk=getattr(kept, "pk", kept))
    field.queryset = field.queryset.model.objects.filter(offered, site=site)
    groups: dict[str | None, list[tuple[int, str]]] = {}
    for entry in sorted(field.queryset, key=lambda entry: fold(str(entry))):
        title = getattr(entry, f"get_{group_by}_display")() if group_by else None
        groups.setdefault(title, []).append((entry.pk, str(entry)))
    field.choices = [("", "–"), *groups.pop(None, []), *sorted(groups.items())]


def entry_field(model: Any, site: Site, label: Any, blank: Any = None) -> forms.Field:
    """For a filter, which also offers the entries that are no longer in use."""
    field = forms.ModelChoiceField(model.objects.filter(site=site), label=label, required=False)
    entries = sorted(field.queryset or (), key=lambda entry: fold(str(entry)))
    field.choices = [("", blank or _("All")), *((entry.pk, str(entry)) for entry in entries)]
    return field


class EntryFilter(IdFilter):
    """A list of the site's entries on a page, and a plain id in the API, which spans sites."""

    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(**options)
        self.entries = model

    @property
    def field(self) -> forms.Field:
        field: forms.Field = super().field
        if site := getattr(self.parent.request, "site", None):
            entries = sorted(self.entries.objects.filter(site=site), key=lambda entry: fold(str(entry)))
            field.widget = forms.Select(
                choices=[("", _("All")), *((entry.pk, str(entry)) for entry in entries)]
            )
        return field
