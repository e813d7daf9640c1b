from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.models import Meter
from assets.picker import AssetField
from core.access.models import Site
from core.catalogues.fields import offer_entries
from core.ui.fields import AmountField, SignedField, SuggestingInput
from core.ui.forms import Group
from core.ui.merging import SharedForm
from workorders.forms.instructions import NUMBERS, WIDGETS, offer_site_choices
from workorders.forms.members import AssetCodesField
from workorders.models import Plan
from workorders.models.instructions import HANDED_DOWN, TEXTS
from workorders.services.plans import coverable

# The fields that only some kinds of plan use.
SHOWN_FOR = {
    **dict.fromkeys(["every", "unit", "first_due"], "calendar either"),
    **dict.fromkeys(["meter_every", "first_total"], "meter either"),
    **dict.fromkeys(["limit", "limit_side"], "condition predictive"),
    "meter_name": "meter either condition predictive",
    "from_completion": "calendar meter",
    "from_renewal": "calendar meter either",
    "lead_days": "calendar meter either predictive",
    "as_round": "calendar",
}


class PlanForm(SharedForm[Plan]):
    class Meta:
        model = Plan
        fields = [
            "title",
            "family",
            "trigger",
            *SHOWN_FOR,
            "renews",
            "component",
            "covers",
            "assignees",
            "is_active",
            *HANDED_DOWN,
        ]
        widgets = {**WIDGETS, "meter_name": SuggestingInput, "covers": forms.CheckboxSelectMultiple}
        field_classes = {
            **NUMBERS,
            "meter_every": AmountField,
            "first_total": AmountField,
            "limit": SignedField,
        }

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        plan = self.instance
        fields = cast(dict[str, Any], self.fields)
        fields["asset"] = AssetField(site, label=_("Asset"), required=False)
        fields["only_assets"] = AssetCodesField(
            site,
            label=_("Only these assets of the family"),
            help_text=_("Their codes, separated by commas. Left empty, the whole family."),
        )
        offer_site_choices(self, site)
        offer_entries(self, site, "component")
        if plan.pk:
            fields["was_mistake"] = forms.BooleanField(
                label=_("The former schedule was a mistake"),
                required=False,
                help_text=_("The new one then applies from when the former was entered, not from today."),
            )
            self.initial.update(
                asset=plan.asset, meter_name=plan.meter.name if plan.meter else plan.meter_name
            )
            self.initial["only_assets"] = list(plan.only_assets.all())
            fields["covers"].queryset = coverable(plan).filter(
                pk__in=[o.pk for o in coverable(plan) if o.interval.days < plan.interval.days]
            )
        else:
            self.initial.update(first_due=site.now().date(), every=1, unit="month")
            del fields["is_active"]
        if not plan.pk or not fields["covers"].queryset:
            del fields["covers"]
        asset = self.initial.get("asset")
        meters = Meter.objects.filter(site=site, is_retired=False, **({"asset": asset} if asset else {}))
        fields["meter_name"].widget.suggestions = (
            meters.order_by("name").values_list("name", flat=True).distinct()[:100]
        )
        fields["planned_hours"].label = _("Person-hours for each asset")
        for name, triggers in SHOWN_FOR.items():
            fields[name].widget.attrs["data-shown-for"] = f"trigger {triggers}"
        self.groups = [
            Group("", ["title", "is_active"]),
            Group("", ["asset", "family"], paired=True),
            Group(_("When"), ["trigger"]),
            Group(
                "",
                [
                    "every",
                    "unit",
                    "first_due",
                    "meter_name",
                    "meter_every",
                    "first_total",
                    "limit",
                    "limit_side",
                    "lead_days",
                ],
                paired=True,
            ),
            Group("", ["from_completion", "as_round", "covers", "was_mistake"]),
            Group(
                _("The work"),
                ["operation", "level", "planned_hours", "cost_account", "crew", "contractor"],
                paired=True,
            ),
            Group("", ["needs_stop", "renews", "component", "urgency", "assignees"]),
            Group(
                _("Count from a renewal, or limit to some assets"),
                ["from_renewal", "only_assets"],
                folded=True,
                is_open=plan.from_renewal or bool(self.initial.get("only_assets")),
            ),
            Group(_("Instructions"), TEXTS, folded=True),
        ]
