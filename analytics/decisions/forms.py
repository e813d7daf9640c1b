from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.decisions.applying import Proposal
from analytics.models import Exclusion, FrozenStudy
from core import formats
from core.ui.forms import DateInput, RecordForm
from workorders.scheduling.recurrence import Interval
from workorders.scheduling.wording import intervals_in_words


class ExclusionForm(RecordForm[Exclusion]):
    class Meta:
        model = Exclusion
        fields = ["treatment", "reason"]
        widgets = {"treatment": forms.RadioSelect}


class FreezeForm(RecordForm[FrozenStudy]):
    class Meta:
        model = FrozenStudy
        fields = ["title", "conclusion"]
        widgets = {"conclusion": forms.Textarea({"rows": 4})}


class ApplyForm(forms.Form):
    aim = forms.ChoiceField(
        label=_("Interval"),
        widget=forms.RadioSelect,
        error_messages={
            "invalid_choice": _(
                "The records have changed, and the advice with them. Check it, and confirm again."
            )
        },
    )
    title = forms.CharField(label=_("Title of the plan"), max_length=300, required=False)
    first_due = forms.DateField(
        label=_("First due on"),
        required=False,
        widget=DateInput,
        help_text=_("Left empty, when the present life reaches the interval."),
    )
    needs_stop = forms.BooleanField(
        label=_("The work needs the asset to be stopped"), required=False, initial=True
    )
    add = forms.BooleanField(label=_("Add a new plan, and leave the existing one as it is"), required=False)

    def __init__(self, data: Any, *, proposal: Proposal) -> None:
        # Each value holds the interval that was shown, so that nobody confirms one that they did not see.
        aims = {
            count: aim for aim, count in reversed(proposal.choices.items()) if not proposal.is_in_force(count)
        }
        choices = [
            (f"{aim} {count}", self._label(proposal, aim, count)) for count, aim in reversed(aims.items())
        ]
        titles = {plan.title for plan in proposal.existing.values()} or {proposal.usual_title}
        super().__init__(
            data,
            initial={
                "aim": choices[0][0] if choices else "",
                "title": titles.pop() if len(titles) == 1 else "",
            },
        )
        self.fields["aim"].choices = choices  # type: ignore[attr-defined]
        unused = {
            "add": not proposal.existing,
            "first_due": proposal.on_meter,
            "needs_stop": not proposal.unplanned,
        }
        if proposal.existing:
            self.fields["title"].help_text = _("Change it if it names the former interval.")
        self.fields = {
            name: field for name, field in self.fields.items() if not (unused.get(name) or proposal.is_pause)
        }

    @staticmethod
    def _label(proposal: Proposal, aim: str, count: int) -> str:
        study = proposal.study
        words = (
            intervals_in_words(None, formats.quantity(count, study.unit))
            if proposal.on_meter
            else intervals_in_words(Interval(count, "day"), "")
        )
        if aim == "cost" and study.optimum:
            return _("%(frequency)s: it costs least, and saves %(saving)s") % {
                "frequency": words,
                "saving": formats.percent(study.optimum.saving),
            }
        return _("%(frequency)s: it keeps a reliability of %(reliability)s") % {
            "frequency": words,
            "reliability": formats.setting_percent(study.options.reliability),
        }

    def clean_aim(self) -> str:
        return str(self.cleaned_data["aim"].split()[0])
