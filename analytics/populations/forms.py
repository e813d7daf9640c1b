from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Count, Model
from django.utils.translation import gettext_lazy as _

from analytics.indicators.selection import DateRange, Fleet, SpanForm
from analytics.populations.population import Population
from analytics.stats.fitting import FitOptions
from analytics.study.outlook import USUAL_DAYS
from assets.models import ComponentType, Family, TimeBase
from assets.picker import AssetField
from core.access.models import Site
from core.catalogues.fields import entry_field
from core.text import fold
from core.ui.fields import AmountField, BoundedField, SuggestingInput
from core.ui.forms import Group
from failures.models import Cause, Failure, Mode

SUBJECT = ["asset", "family", "component", "cause", "mode"]
COSTS = {"cost_preventive": "preventive", "cost_failure": "failure", "cost_new": "new"}


def amount_field(label: Any, low: str = "0.000001", high: str = "1e12", **options: Any) -> AmountField:
    limits = [
        MinValueValidator(Decimal(low)),
        MaxValueValidator(int(Decimal(high)) if "e" in high else Decimal(high)),
    ]
    return BoundedField(label=label, validators=limits, **{"required": False, **options})


class PercentField(AmountField):
    """Typed as 90, or as 0.9 like the command's options."""

    def __init__(self, label: Any, usual: float) -> None:
        super().__init__(label=label, required=False)
        self.usual = usual
        self.widget.attrs["placeholder"] = f"{100 * usual:g}"

    def clean(self, value: Any) -> float:
        given = super().clean(value)
        if given is None:
            share = self.usual
        elif given < 1:
            share = float(given)
        else:
            share = float(given / 100)
        if not 0.01 <= share <= 0.9999:
            raise forms.ValidationError(_("Give a percentage between 1 and 99.99."))
        return share


class SubjectForm(SpanForm):
    """What is studied."""

    cause = forms.CharField(
        label=_("Only this cause"), required=False, max_length=500, widget=SuggestingInput
    )

    def __init__(self, data: Any, *, site: Site, **options: Any) -> None:
        super().__init__(data, **options)
        self.site = site
        self.fields["asset"] = AssetField(site, label=_("Asset or branch"), required=False)
        self.fields["family"] = entry_field(Family, site, _("Family"))
        self.fields["component"] = entry_field(ComponentType, site, _("Component"))
        self.fields["mode"] = entry_field(Mode, site, _("Only this mode"))
        self.fields["cause"].widget.suggestions = self._causes
        self.order_fields(SUBJECT)

    def _causes(self) -> list[str]:
        failures = Failure.objects.standing().filter(site=self.site).order_by()
        typed = failures.filter(cause_type=None).exclude(cause="").values("cause").annotate(times=Count("pk"))
        listed = Cause.objects.filter(pk__in=failures.values("cause_type"))
        return sorted(
            {*typed.order_by("-times").values_list("cause", flat=True)[:100], *map(str, listed)}, key=fold
        )

    def clean(self) -> None:
        super().clean()
        if (
            self.cleaned_data.get("cause")
            and not Population(Fleet(self.site), cause=self.cleaned_data["cause"]).is_cause_known
        ):
            self.add_error("cause", _("No failure of this site has this cause."))
        if not self.errors and not any(self.cleaned_data.get(name) for name in SUBJECT):
            self.add_error(None, _("Choose an asset, a family, a component, a cause or a mode."))

    @property
    def population(self) -> Population:
        given = self.cleaned_data
        return Population(
            Fleet(self.site, given["asset"], given["family"]),
            given["component"],
            given["cause"],
            given["mode"],
            DateRange(given["since"], given["until"]),
        )


class StudyForm(SubjectForm):
    """What is studied, and how."""

    time_base = forms.ChoiceField(
        label=_("Time base"), required=False, choices=[("", _("Each asset's own")), *TimeBase.choices]
    )
    method = forms.ChoiceField(
        label=_("Method"),
        required=False,
        choices=[
            ("mle", _("Maximum likelihood")),
            ("rry", _("Rank regression on y")),
            ("rrx", _("Rank regression on x")),
        ],
    )
    ranks = forms.ChoiceField(
        label=_("Ranks"), required=False, choices=[("median", _("Median")), ("mean", _("Mean"))]
    )
    confidence = PercentField(_("Confidence, in percent"), FitOptions.confidence)
    reliability = PercentField(_("Reliability to keep, in percent"), FitOptions.reliability)
    horizon = forms.IntegerField(
        label=_("Days ahead"),
        required=False,
        min_value=1,
        max_value=36500,
        widget=forms.NumberInput({"placeholder": USUAL_DAYS}),
    )
    threshold = forms.BooleanField(label=_("Fit a threshold γ"), required=False)
    cost_preventive = amount_field(_("Cost of a preventive replacement"))
    cost_failure = amount_field(_("Cost of a failure"), help_text=_("Lost production included."))
    cost_new = amount_field(_("Price of a new one"))

    groups = [
        Group("", [*SUBJECT, "since", "until"]),
        Group(
            _("Method"),
            ["time_base", "method", "ranks", "confidence", "reliability", "horizon", "threshold"],
            folded=True,
        ),
        Group(_("Costs, if not those of its records"), list(COSTS), folded=True),
    ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, initial={"method": "mle", "ranks": "median"}, **options)

    @property
    def population(self) -> Population:
        given = self.cleaned_data
        population = super().population
        population.time_base = given["time_base"]
        population.days = given["horizon"] or USUAL_DAYS
        population.options = FitOptions(
            given["method"] or "mle",
            given["ranks"] or "median",
            given["reliability"],
            given["confidence"],
            given["threshold"],
        )
        population.costs = {cost: float(given[name]) for name, cost in COSTS.items() if given[name]}
        return population

    @property
    def query(self) -> dict[str, str]:
        """Data that gives this form again, in any language."""
        given = {
            name: value.pk if isinstance(value, Model) else value for name, value in self.cleaned_data.items()
        }
        return {name: str(value) for name, value in given.items() if value}
