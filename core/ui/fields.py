"""Fields that take dates, durations and amounts as people type them."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.formats import current_locale
from core.spreadsheets.dates import Moment
from core.spreadsheets.durations import read_duration
from core.spreadsheets.numbers import DecimalMark, read_number
from core.spreadsheets.problems import CellError
from core.ui.forms import DateInput


def _decimal_mark() -> DecimalMark:
    return "," if current_locale().language == "fr" else "."


def _mark_in(text: str) -> DecimalMark:
    """French sets thousands apart with spaces, so a lone point is a phone keypad's decimal mark."""
    return _decimal_mark() if "," in text else "."


def _typed(value: object) -> object:
    if not isinstance(value, float | Decimal):
        return value
    # An exchange rate has nine decimals. Those of a float past the sixth are noise.
    places = 9 if isinstance(value, Decimal) else 6
    return f"{value:.{places}f}".rstrip("0").rstrip(".").replace(".", _decimal_mark())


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
        # An hour that the clocks repeat is taken the first time: a sheet filed then must not be refused.
        return Moment(timezone.make_aware(datetime.combine(day, values[1] or time())), values[1] is None)


class InstantField(MomentField):
    """For records that keep no precision: a bare date is its first minute."""

    def prepare_value(self, value: Any) -> Any:
        return Moment(value, False) if isinstance(value, datetime) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)

    def compress(self, values: Sequence[Any]) -> Any:
        moment = super().compress(values)
        return moment and moment.value


class _TypedNumber(forms.Field):
    """Read by the same rules as a spreadsheet's cell, with the decimal mark of the user's language."""

    def __init__(self, *, max_digits: int = 0, decimal_places: int = 0, **options: Any) -> None:
        # A model form passes a column's digits, which the service checks.
        super().__init__(**options)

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
        return ("" if initial is None else str(_typed(initial))) != str(data or "").strip()


class HoursField(_TypedNumber):
    default_error_messages = {"invalid": _("Give a duration such as 2, 1h30 or 45 min.")}

    def read(self, text: str) -> float:
        return read_duration(text, _mark_in(text)).amount


class PlannedHoursField(HoursField):
    """To the hundredth, as its column keeps it."""

    def to_python(self, value: Any) -> Decimal | None:
        hours = super().to_python(value)
        return None if hours is None else Decimal(repr(round(hours, 2)))


class AmountField(_TypedNumber):
    widget = forms.TextInput({"inputmode": "decimal"})
    default_error_messages = {"invalid": _("Give a number.")}

    def read(self, text: str) -> Decimal:
        return Decimal(repr(read_number(text, _mark_in(text))))


class BoundedField(AmountField):
    """For a number that no column stores. Its own validators set its limits, and say what they are."""

    def read(self, text: str) -> Decimal:
        return Decimal(repr(read_number(text, _mark_in(text), below=math.inf)))


class SignedField(AmountField):
    """A phone's decimal keypad may have no minus sign."""

    widget = forms.TextInput()


class YesNoField(forms.TypedChoiceField):
    """Left empty, it is unknown."""

    def __init__(self, **options: Any) -> None:
        choices = [("", "–"), (True, _("Yes")), (False, _("No"))]
        options |= {"coerce": lambda value: str(value) == "True", "empty_value": None, "required": False}
        super().__init__(choices=choices, **options)


class SuggestingInput(forms.TextInput):
    """Free text, with the names already in use offered so that one thing keeps one spelling."""

    template_name = "ui/suggesting_input.html"
    # A function is called only if the field is drawn.
    suggestions: Iterable[str] | Callable[[], Iterable[str]] = ()

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        attrs = {**(attrs or {}), "list": f"{name}-suggestions", "autocomplete": "off", "dir": "auto"}
        return super().get_context(name, value, attrs) | {"suggestions": self.suggestions}
