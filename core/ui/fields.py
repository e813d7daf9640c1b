"""Fields that take dates, durations and amounts as people type them."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.utils import from_current_timezone
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.formats import current_locale
from core.tables.dates import Moment
from core.tables.durations import read_duration
from core.tables.numbers import DecimalMark, read_number
from core.tables.problems import CellError
from core.ui.forms import DateInput


def _decimal_mark() -> DecimalMark:
    return "," if current_locale().language == "fr" else "."


def _typed(value: object) -> object:
    if not isinstance(value, float | Decimal):
        return value
    return f"{value:.6f}".rstrip("0").rstrip(".").replace(".", _decimal_mark())


class MomentInput(forms.MultiWidget):
    template_name = "ui/moment_input.html"

    def __init__(self) -> None:
        clock = forms.TimeInput({"type": "time", "aria-label": _("Time of day")}, "%H:%M")
        super().__init__({"date": DateInput({"aria-label": _("Date")}), "time": clock})

    def decompress(self, value: Moment | None) -> list[Any]:
        if not value:
            return [None, None]
        local = timezone.localtime(value.value)
        return [local.date(), None if value.date_only else time(local.hour, local.minute)]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        context["widget"]["subwidgets"][1]["attrs"].pop("required", None)
        return context


class MomentField(forms.MultiValueField):
    """A date, with its time of day if that is known."""

    def __init__(self, **options: Any) -> None:
        fields = [forms.DateField(required=False), forms.TimeField(required=False)]
        super().__init__(fields, widget=MomentInput(), require_all_fields=False, **options)

    def compress(self, values: Sequence[Any]) -> Moment | None:
        day: date | None = values[0] if values else None
        if day is None:
            if values and values[1] is not None:
                raise ValidationError(_("Give the date as well as the time."))
            return None
        if day.year <= 1900 or day.year > 2200:
            raise ValidationError(_("Check the year."))
        return Moment(from_current_timezone(datetime.combine(day, values[1] or time())), values[1] is None)


class _TypedNumber(forms.Field):
    """Read by the same rules as a spreadsheet's cell, with the decimal mark of the user's language."""

    def read(self, text: str) -> Any:
        raise NotImplementedError

    def prepare_value(self, value: Any) -> Any:
        return _typed(value)

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip()
        try:
            return self.read(text) if text else None
        except CellError:
            raise ValidationError(self.error_messages["invalid"]) from None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return str(_typed(initial) or "") != str(data or "").strip()


class HoursField(_TypedNumber):
    default_error_messages = {"invalid": _("Give a duration such as 2, 1h30 or 45 min.")}

    def read(self, text: str) -> float:
        return read_duration(text, _decimal_mark()).amount


class AmountField(_TypedNumber):
    widget = forms.TextInput({"inputmode": "decimal"})
    default_error_messages = {"invalid": _("Give a number.")}

    def read(self, text: str) -> Decimal:
        return Decimal(repr(read_number(text, _decimal_mark())))


class SuggestingInput(forms.TextInput):
    """Free text, with the names already in use offered so that one thing keeps one spelling."""

    template_name = "ui/suggesting_input.html"
    suggestions: Iterable[str] = ()

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        attrs = {**(attrs or {}), "list": f"{name}-suggestions", "autocomplete": "off", "dir": "auto"}
        return super().get_context(name, value, attrs) | {"suggestions": self.suggestions}
