from typing import Any

from django import forms
from django.db.models import Q

from core.access.models import Site, User
from core.catalogues.fields import offer_entries
from core.ui.fields import PlannedHoursField
from core.ui.forms import Chips, DateInput
from workorders.models.instructions import TEXTS
from workorders.services.instructions import workers_of

DATES = ["planned_start", "planned_end", "due_on", "prepare_by", "first_due"]
WIDGETS: dict[str, Any] = {
    **{name: forms.Textarea({"rows": 4 if name == "procedure" else 2}) for name in TEXTS},
    **dict.fromkeys(DATES, DateInput),
    "assignees": forms.CheckboxSelectMultiple,
    "urgency": Chips,
}
NUMBERS = {"planned_hours": PlannedHoursField}


def offer_site_choices(form: forms.BaseForm, site: Site) -> None:
    """Whichever of the usual fields the form has."""
    fields: dict[str, Any] = form.fields
    narrowing: dict[str, dict[str, Any]] = {
        "cost_account": {},
        "crew": {},
        "contractor": {"is_contractor": True},
        "family": {},
    }
    for name in narrowing.keys() & fields.keys():
        offer_entries(form, site, name, **narrowing[name])
    for name in {"assignees", "preparer", "person"} & fields.keys():
        kept = form.initial.get(name) or []
        kept = [getattr(each, "pk", each) for each in (kept if isinstance(kept, list) else [kept])]
        fields[name].queryset = User.objects.filter(Q(pk__in=workers_of(site.pk)) | Q(pk__in=kept))
