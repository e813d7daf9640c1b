from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.text import name_key, shorten, tidy
from core.ui.fields import SuggestingInput
from failures.coding.fields import CodedField
from failures.coding.services import LONGEST_NAME, shown_text
from failures.coding.suggested import suggested
from failures.models import Failure

LONGEST_LISTED_TEXT = 300
SLIP_LIKENESS = 0.8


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

    def __init__(
        self, *args: Any, coded: CodedField, failures: Sequence[Failure], name: str, known: Sequence[str]
    ) -> None:
        super().__init__(*args)
        self.known = {name_key(each): each for each in known}
        # New names that look like slips. Sent a second time, they are taken as they are.
        self.doubted: list[str] = []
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

    def clean(self) -> None:
        already_doubted = self.data.getlist("doubted")  # type: ignore[attr-defined]
        for box, name in list(self.cleaned_data.items()):
            key = name_key(name)
            if key in self.known or not (close := get_close_matches(key, self.known, 1, SLIP_LIKENESS)):
                continue
            self.doubted.append(key)
            if key not in already_doubted:
                message = _("Did you mean “%(name)s”? Confirm again to keep what you typed.")
                self.add_error(box, message % {"name": self.known[close[0]]})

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


class CauseNameForm(forms.Form):
    value = forms.CharField(
        label=_("Name"),
        max_length=LONGEST_NAME,
        widget=SuggestingInput,
        help_text=_(
            "Every failure with this typed cause takes the new name. If it is in use, the two become one."
        ),
    )
