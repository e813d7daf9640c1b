from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.text import shorten, tidy
from core.ui.fields import SuggestingInput
from failures.coding.fields import CodedField
from failures.coding.services import LONGEST_NAME, shown_text
from failures.coding.suggested import suggested
from failures.models import Failure

LONGEST_LISTED_TEXT = 300


class AnswerForm(forms.Form):
    failure = forms.ModelChoiceField(Failure.objects.none())
    offer = forms.CharField(required=False)
    other = forms.CharField(required=False)

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["failure"].queryset = Failure.objects.filter(site=site)  # type: ignore[attr-defined]

    @property
    def name(self) -> str:
        """A button that was pressed comes before what was half typed."""
        if "skip" in self.data:
            return ""
        return tidy(self.cleaned_data["offer"] or self.cleaned_data["other"])


class ConfirmationForm(forms.Form):
    """One box for each text, filled with its suggestion."""

    def __init__(self, *args: Any, coded: CodedField, failures: Sequence[Failure], name: str) -> None:
        super().__init__(*args)
        self.coded = coded
        self.failures = failures
        for failure in failures:
            self.fields[f"value-{failure.pk}"] = forms.CharField(
                label=shorten(shown_text(coded, failure), LONGEST_LISTED_TEXT),
                initial=name,
                required=False,
                max_length=LONGEST_NAME,
                widget=forms.TextInput({"list": "known-names", "autocomplete": "off", "dir": "auto"}),
            )

    @property
    def rows(self) -> list[tuple[Failure, forms.BoundField, object]]:
        return [
            (failure, self[f"value-{failure.pk}"], suggested(failure, self.coded.name))
            for failure in self.failures
        ]

    @property
    def answers(self) -> list[tuple[Failure, str]]:
        return [(failure, self.cleaned_data[f"value-{failure.pk}"]) for failure in self.failures]


class RenameForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=LONGEST_NAME, widget=SuggestingInput)
    merge = forms.BooleanField(
        label=_("Merge it into the component that has this name"),
        required=False,
        help_text=_("Its failures, plans and parts then belong to that one. This cannot be undone."),
    )
