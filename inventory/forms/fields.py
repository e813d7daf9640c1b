from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.records import matching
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
