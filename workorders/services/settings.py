"""Labour rates, capacities and budgets. Each is a figure under a key; giving none removes it."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.numbering.services import hold_series
from core.records import assign, check_same_site, check_years, locked
from workorders.models import Budget, Capacity, Charge, Rate, WorkOrder
from workorders.services.charges import reprice
from workorders.services.instructions import check_workers

SET = Action("figure.set", _("Rate, capacity or budget set"))
# Who may set each, the fields that are its key, and its figure.
SETTINGS: dict[Any, tuple[Right, list[str], str]] = {
    Rate: (Right.MANAGE_SITE, ["person", "valid_from"], "hourly"),
    Capacity: (Right.PLAN_WORK, ["person"], "weekly_hours"),
    Budget: (Right.PLAN_WORK, ["cost_account", "year"], "amount"),
}


@transaction.atomic
def set_figure(actor: Actor, model: Any, site: Site, **values: Any) -> Any:
    right, names, figure = SETTINGS[model]
    require(actor, right, site.pk)
    hold_series(site.pk, "settings")
    key = {name: values.get(name) for name in names}
    entry = model.objects.filter(site=site, **key).first() or model(site=site, **key)
    changes = assign(entry, {figure: values.get(figure)})
    entry.clean_fields()
    if entry.pk is None:
        check_workers(site.pk, "person", [key.get("person")])
        check_years(valid_from=key.get("valid_from"))
        check_same_site(entry, *{"cost_account"} & key.keys())
    if changes:
        entry.save()
        record(actor, SET, entry, changes)
        if getattr(entry, figure) is None:
            model.objects.filter(pk=entry.pk).delete()
        if model is Rate:
            _reprice(actor, entry)
    return entry


def remove_figure(actor: Actor, entry: Any) -> None:
    set_figure(
        actor, type(entry), entry.site, **{name: getattr(entry, name) for name in SETTINGS[type(entry)][1]}
    )


def _reprice(actor: Actor, rate: Rate) -> None:
    """Closed orders too: their hours cost what they would have, had the rate been there in time."""
    labour = Charge.objects.filter(site=rate.site, kind=Charge.Kind.LABOUR, day__gte=rate.valid_from)
    if rate.person_id:
        labour = labour.filter(person=rate.person_id)
    later = Rate.objects.filter(site=rate.site, person=rate.person_id, valid_from__gt=rate.valid_from)
    if following := later.order_by("valid_from").first():
        labour = labour.filter(day__lt=following.valid_from)
    for order in WorkOrder.objects.filter(pk__in=labour.values("order")).order_by("pk"):
        reprice(actor, locked(order), labour)
