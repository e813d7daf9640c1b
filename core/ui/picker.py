"""A text box that suggests records from the server, and remembers the one that was picked."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms


class Picked(NamedTuple):
    pk: str
    text: str


class PickerInput(forms.Widget):
    template_name = "ui/picker.html"
    source = ""

    def format_value(self, value: Any) -> Any:
        return value

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"source": self.source}

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Picked:
        return Picked(*(str(data.get(key, "")).replace("\x00", "").strip() for key in (name, f"{name}_text")))
