"""For those who have a law's parameters, and no history."""

from dataclasses import asdict, dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analytics.populations.forms import PercentField, amount_field
from analytics.report import curves
from analytics.report.blocks import Figure, Section
from analytics.report.economics import replacement_advice, replacement_section
from analytics.report.other_models import chance_of
from analytics.stats.fitting import FitOptions
from analytics.stats.replacement import optimal_age
from analytics.stats.weibull import Weibull
from analytics.study.results import Costs
from core import formats


@dataclass(frozen=True)
class Calculation:
    law: Weibull
    unit: str
    reliability: float
    age: float | None
    ahead: float | None
    costs: Costs

    @property
    def headline(self) -> str:
        if by_cost := replacement_advice(self.law, self.costs, self.unit):
            return by_cost
        if self.law.beta <= 1 and not self.law.gamma:
            return _("With β at 1 or under it does not wear: scheduled replacement will not help.")
        return _("It wears out: intervene every %(interval)s to keep its reliability at %(reliability)s.") % {
            "interval": self._length(self.law.age_at(self.reliability)),
            "reliability": formats.setting_percent(self.reliability),
        }

    def _length(self, value: float) -> str:
        return formats.quantity(value, self.unit, 4)

    @property
    def figures(self) -> list[Figure]:
        law = self.law
        figures = [
            Figure(
                _("Mean life"),
                self._length(law.mean),
                _("Standard deviation %(sd)s") % {"sd": self._length(law.sd)},
            ),
            Figure(_("Median life"), self._length(law.age_at(0.5))),
            Figure(_("B10 life"), self._length(law.age_at(0.9))),
            Figure(
                f"R = {formats.setting_percent(self.reliability)}", self._length(law.age_at(self.reliability))
            ),
        ]
        if self.age:
            figures.append(
                Figure(f"R({self._length(self.age)})", chance_of(float(law.reliability(self.age))))
            )
        if self.ahead:
            values = {"ahead": self._length(self.ahead), "age": self._length(self.age or 0)}
            chance = chance_of(law.survival(self.age or 0, self.ahead))
            figures.append(
                Figure(_("Chance of no failure"), chance, _("For %(ahead)s more, from %(age)s") % values)
            )
        return figures

    def sections(self, currency: str) -> list[Section]:
        reach = self.law.age_at(0.01 if self.law.beta >= 0.5 else 0.2)
        charts = curves.charts_of_law(self.law, self.unit, reach, ([], []))
        grid = curves.grid_of_law(self.law, self.unit, reach)
        costs = [replacement_section(self.law, self.costs, self.unit, currency)] if self.costs.failure else []
        return [*costs, Section("reliability", _("Reliability"), charts=charts, grid=grid, folded=True)]

    def as_json(self) -> dict[str, Any]:
        law = self.law
        costs = self.costs
        optimum = (
            optimal_age(law, costs.preventive, costs.failure) if costs.preventive and costs.failure else None
        )
        return {
            **asdict(law),
            "unit": self.unit,
            "mean": law.mean,
            "sd": law.sd,
            "b10": law.age_at(0.9),
            "interval": law.age_at(self.reliability) if law.beta > 1 or law.gamma else None,
            "reliability_at_age": None if self.age is None else float(law.reliability(self.age)),
            "survival": self.ahead and law.survival(self.age or 0, self.ahead),
            "optimal_age": optimum and optimum.age,
            "cost_rate": optimum and optimum.rate,
            "saving": optimum and optimum.saving,
        }


class CalculatorForm(forms.Form):
    beta = amount_field(gettext_lazy("Shape β"), "0.1", "50", required=True)
    eta = amount_field(gettext_lazy("Scale η"), "0.001", "1e12", required=True)
    gamma = amount_field(gettext_lazy("Threshold γ"), "0", "1e12")
    unit = forms.CharField(
        label=gettext_lazy("Unit"),
        max_length=20,
        required=False,
        widget=forms.TextInput({"placeholder": "h"}),
    )
    reliability = PercentField(gettext_lazy("Reliability to keep, in percent"), FitOptions.reliability)
    age = amount_field(gettext_lazy("Present age"), "0", "1e12")
    ahead = amount_field(gettext_lazy("Time ahead"), "0", "1e12")
    cost_preventive = amount_field(gettext_lazy("Cost of a preventive replacement"))
    cost_failure = amount_field(gettext_lazy("Cost of a failure"))

    @property
    def calculation(self) -> Calculation:
        given: dict[str, Any] = {
            name: value if name == "unit" or value is None else float(value)
            for name, value in self.cleaned_data.items()
        }
        return Calculation(
            Weibull(given["beta"], given["eta"], given["gamma"] or 0),
            given["unit"] or "h",
            given["reliability"],
            given["age"],
            given["ahead"] or None,
            Costs(given["cost_preventive"], given["cost_failure"]),
        )
