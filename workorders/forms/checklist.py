import hashlib
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.attachments.fields import FilesField
from core.ui.fields import SignedField
from core.ui.forms import Chips
from workorders.models import Step
from workorders.models.instructions import StepKind
from workorders.models.orders import Outcome
from workorders.services.checklists import Answer

PARTS = ("outcome", "value", "note", "photos", "is_confirmed")


def _digest(outcome: str, value: Any, note: str) -> str:
    return hashlib.sha256(f"{outcome}|{'' if value is None else float(value)}|{note}".encode()).hexdigest()[
        :8
    ]


class ChecklistForm(forms.Form):
    """Each step carries a digest of the answer that it showed, so that only what was changed is saved."""

    saved_at = forms.DateTimeField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, steps: Sequence[Step], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.steps = steps
        for step in steps:
            self.fields.update((f"{part}_{step.pk}", field) for part, field in _fields_of(step).items())

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "step": step,
                **{
                    part: self[name]
                    for part in (*PARTS, "seen")
                    if (name := f"{part}_{step.pk}") in self.fields
                },
            }
            for step in self.steps
        ]

    @property
    def answers(self) -> dict[int, Answer]:
        answers = {}
        for step in self.steps:
            answer = Answer(
                **{
                    part: self.cleaned_data[name]
                    for part in PARTS
                    if (name := f"{part}_{step.pk}") in self.fields
                }
            )
            seen = self.cleaned_data[f"seen_{step.pk}"]
            given = _digest(answer.outcome, answer.value, answer.note)
            # A step that the phone never had has no digest.
            if seen and (answer.photos or given != seen):
                answers[step.pk] = answer
        return answers


def _fields_of(step: Step) -> dict[str, forms.Field]:
    if step.is_safety:
        offered = [(Outcome.OK.value, _("In place"))]
    elif step.kind == StepKind.TICK:
        offered = list(Outcome.choices)
    else:
        # Its value, note or photo says that it is done, and a measurement's limits whether all is well.
        offered = list(Outcome.choices)[2 if step.kind == StepKind.MEASUREMENT else 1 :]
    outcome = step.outcome if step.outcome in dict(offered) else ""
    fields: dict[str, forms.Field] = {
        "seen": forms.CharField(
            widget=forms.HiddenInput, required=False, initial=_digest(outcome, step.value, step.note)
        ),
        "outcome": forms.ChoiceField(
            label=step.text, choices=offered, widget=Chips, required=False, initial=outcome
        ),
        "note": forms.CharField(label=_("Note"), max_length=1000, required=False, initial=step.note),
    }
    if step.kind == StepKind.MEASUREMENT:
        fields["value"] = SignedField(
            label=f"{_('Value')} ({step.unit})" if step.unit else _("Value"),
            required=False,
            initial=step.value,
        )
    if step.meter_name:
        fields["is_confirmed"] = forms.BooleanField(
            label=_("I have checked this unusual value"), required=False
        )
    if step.kind == StepKind.PHOTO:
        fields["photos"] = FilesField(label=_("Photo"), photos=True, required=False)
    return fields
