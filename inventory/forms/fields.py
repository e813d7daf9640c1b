from datetime import datetime
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.forms import currency_choices
from core.access.models import Site
from core.records import matching
from core.spreadsheets.dates import Moment
from core.text import name_key
from core.ui.picker import MOST_SUGGESTIONS, PickerField
from inventory.models import Part, Store


class PartField(PickerField):
    records = Part.objects.all()
    route = "part-suggestions"
    placeholder = _("Code or name")

    def __init__(self, site: Site | None, **options: Any) -> None:
        super().__init__(site, **{"label": _("Part"), **options})

    @classmethod
    def suggestions(cls, site: Site, words: str) -> list[Part]:
        found = Part.objects.filter(matching(words), site=site).prefetch_related("stocks__store")
        return list(found.order_by("is_retired", "key")[:MOST_SUGGESTIONS])

    @classmethod
    def option(cls, record: Part) -> tuple[str, str]:
        return str(record), " · ".join(
            f"{stock.store} ({stock.units(stock.on_hand)})" for stock in record.stocks.all()
        )

    def exactly(self, site: Site, text: str) -> Any:
        key = name_key(text)
        return Part.objects.filter(Q(key=key) | Q(merged_parts__key=key), site=site).first()


def store_field(site: Site, label: Any = None, empty_label: str | None = None) -> forms.Field:
    return forms.ModelChoiceField(Store.open_in(site), label=label or _("Store"), empty_label=empty_label)


def currency_field(usual: Any) -> forms.Field:
    """`usual` words what it means when it is left empty."""
    return forms.ChoiceField(label=_("Currency"), choices=[("", usual), *currency_choices()], required=False)


def price_confirmation() -> forms.Field:
    """It is only shown once a change of currency has been refused."""
    return forms.BooleanField(
        label=_("Only the currency was wrong: keep the prices as typed"), required=False
    )


def once_asked(form: forms.BaseForm, name: str) -> list[str]:
    """For a group: the name of a confirmation, if a refusal has asked for it."""
    return [name] if form.has_error(name) or form.data.get(name) else []


def time_of_movement(given: Moment | None) -> datetime | None:
    """With no time, today means now, and an earlier day its noon."""
    if given is None:
        return None
    if not given.date_only:
        return given.value
    return None if given.value.date() == timezone.localdate() else given.value.replace(hour=12)
