"""A text box that suggests records from the server, and remembers the one that was picked."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access.models import Site

MOST_SUGGESTIONS = 12


class Picked(NamedTuple):
    pk: str
    text: str


class PickerInput(forms.Widget):
    template_name = "ui/picker.html"
    source = kept = ""

    def format_value(self, value: Any) -> Any:
        return value

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"source": self.source, "kept": self.kept}

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Picked:
        return Picked(*(str(data.get(key, "")).replace("\x00", "").strip() for key in (name, f"{name}_text")))


class PickerField(forms.Field):
    """With no site it is for the offline page, whose suggestions come from the phone's list named `kept`."""

    widget = PickerInput
    records: QuerySet[Any]
    route: str
    kept = ""
    placeholder: object = ""

    def __init__(self, site: Site | None, **options: Any) -> None:
        super().__init__(**options)
        self.site = site
        self.widget.source = reverse(self.route, args=[site.pk]) if site else ""
        self.widget.kept = self.kept
        self.widget.attrs["placeholder"] = self.placeholder

    @classmethod
    def suggestions(cls, site: Site, words: str) -> Sequence[Any]:
        raise NotImplementedError

    @classmethod
    def option(cls, record: Any) -> tuple[str, str]:
        """Its label, and a hint beside it."""
        return str(record), ""

    @classmethod
    def options_page(cls, request: HttpRequest, site: Site) -> HttpResponse:
        found: Iterable[Any] = cls.suggestions(site, request.GET.get("q", "").replace("\x00", ""))
        return render(request, "ui/picker_options.html", {"options": [(r.pk, *cls.option(r)) for r in found]})

    def exactly(self, site: Site, text: str) -> Any:
        return None

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Picked) and value.pk.isdecimal() and not value.text:
            # A link gives the id alone.
            value = int(value.pk[:18])
        if isinstance(value, int):
            value = self.records.filter(site=self.site, pk=value).first()
        return Picked(str(value.pk), self.option(value)[0]) if isinstance(value, Model) else value

    def to_python(self, value: Any) -> Any:
        """What was typed but not picked will do, if it can mean only one record."""
        if not value or not (value.pk or value.text) or self.site is None:
            return None
        if value.pk.isdecimal() and (
            found := self.records.filter(site=self.site, pk=int(value.pk[:18])).first()
        ):
            return found
        alike = self.suggestions(self.site, value.text) if value.text else []
        found = self.exactly(self.site, value.text) or (alike[0] if len(alike) == 1 else None)
        if found is None:
            raise ValidationError(
                _("Several match: pick one from the list.") if alike else _("Nothing in this site matches.")
            )
        return found

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (self.prepare_value(initial) or Picked("", "")) != data
