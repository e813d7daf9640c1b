"""What all forms share: their look, their groups, and how a service's refusal reaches a field."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar, cast

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from core.formats import BLANK, in_money
from core.money import AMOUNTS

Record = TypeVar("Record", bound=Model)


@dataclass(frozen=True)
class Group:
    title: object
    fields: Sequence[str]
    folded: bool = False
    is_open: bool = False
    # For a group that is fetched again when another field changes.
    id: str = ""
    # Its fields stand two by two.
    paired: bool = False


class StyledField(forms.BoundField):
    def value(self) -> Any:
        if self.name in getattr(self.form, "refreshed", ()):
            return self.field.prepare_value(self.initial)
        return super().value()

    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        attrs = dict(super().build_widget_attrs(attrs, widget))
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect | forms.HiddenInput):
            return attrs
        attrs["class"] = "form-select" if isinstance(widget, forms.Select) else "form-control"
        if self.errors:
            attrs["class"] += " is-invalid"
        if type(widget) in (forms.TextInput, forms.Textarea):
            attrs["dir"] = "auto"
        return attrs


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"
    bound_field_class = StyledField


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, "%Y-%m-%d")


class DateTimeInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, "%Y-%m-%dT%H:%M")


class RecordForm(forms.ModelForm[Record]):
    """It takes its fields from a model but leaves the record alone: checking and saving are a service's job."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                field.empty_label = field.empty_label and BLANK
            elif isinstance(field, forms.ChoiceField):
                offered = cast(list[tuple[Any, Any]], field.choices)
                field.choices = [
                    (value, BLANK if str(label).startswith("---") else label) for value, label in offered
                ]

    def _post_clean(self) -> None:
        """A page shows minutes only. A time that comes back as it was shown keeps its seconds, and is no change."""
        for name, given in self.cleaned_data.items():
            shown = self.initial.get(name)
            if isinstance(shown, datetime) and given == shown.replace(second=0, microsecond=0):
                self.cleaned_data[name] = shown

    @property
    def changed_values(self) -> dict[str, Any]:
        """Only what the person changed, so that an edit does not undo a colleague's."""
        return {name: self.cleaned_data[name] for name in self.changed_data if name in self.cleaned_data}


class AskedTick(forms.BooleanField):
    """A question that a form shows only once a service has asked it."""


class LabelForm(RecordForm[Record]):
    """For a record with a unit or a currency: see `core.labels`."""

    was_mistake = AskedTick(
        label=_("The former label was a mistake, and the figures are right"), required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["was_mistake"]


class Chips(forms.RadioSelect):
    """A few short choices side by side, each a target for a gloved finger."""

    def __init__(self) -> None:
        super().__init__({"class": "chips"})


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300)


def bound(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


Form = TypeVar("Form", bound=forms.BaseForm)


def checked(form: Form) -> Form:
    """For a route or a job, which has no page to show a form's errors on."""
    if not form.is_valid():
        raise ValidationError({name: list(errors) for name, errors in form.errors.items()})
    return form


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        fields = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, reasons in fields.items():
            form.add_error(name if name in form.fields else None, ValidationError(reasons))


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    """For a button that has no form to show a refusal on."""
    try:
        yield
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))


def way_back(request: HttpRequest, usual: str) -> str:
    """The page of this site that the address says the person came from."""
    back = request.GET.get("back", "")
    return back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else usual


def done(request: HttpRequest, destination: Any) -> HttpResponse:
    messages.success(request, _("Saved."))
    return redirect(destination)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    title: object,
    *,
    template: str = "ui/form_page.html",
    **context: Any,
) -> HttpResponse:
    """`back` is where Cancel leads; `lead`, `cautions` and `submit` are optional wording."""
    if site := getattr(request, "site", None):
        # A form whose amounts are in another currency says so.
        currency = getattr(form, "amounts_in", site.currency)
        for name in AMOUNTS & form.fields.keys():
            form[name].label = in_money(form.fields[name].label, currency)
    return render(request, template, {"form": form, "title": title, **context})


def edit_page(
    request: HttpRequest,
    form: forms.BaseForm,
    title: object,
    save: Callable[..., Any],
    back: str,
    **context: Any,
) -> HttpResponse:
    """`save` takes the form's values. It leads to what it gives if that has a page, and otherwise back."""
    if form.is_valid():
        with refusals_on(form):
            is_stored = isinstance(form, RecordForm) and form.instance.pk
            saved = save(**(form.changed_values if is_stored else form.cleaned_data))  # type: ignore[attr-defined]
            return done(request, saved if hasattr(saved, "get_absolute_url") else back)
    return form_page(request, form, title, back=back, **context)
