"""Parts on the offline page, where a part and its store are picked as one."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import Site, User
from core.access.roles import Right
from core.offline.entries import EntryForm
from core.records import matching
from core.text import name_key
from core.ui.fields import AmountField, InstantField
from core.ui.picker import MOST_SUGGESTIONS, PickerField
from inventory.models import Stock
from inventory.services.counting import count_shelf


def open_stocks(site: Site) -> QuerySet[Stock]:
    return Stock.objects.filter(site=site, store__is_closed=False).select_related("part", "store")


class StockField(PickerField):
    records = Stock.objects.select_related("part", "store")
    route = "part-suggestions"
    kept = "stocks"
    placeholder = _("Code, name or bin")

    def __init__(self, site: Site | None) -> None:
        super().__init__(site, label=_("Part"))

    @classmethod
    def suggestions(cls, site: Site, words: str) -> list[Stock]:
        return list(open_stocks(site).filter(matching(words, "part__search"))[:MOST_SUGGESTIONS])

    @classmethod
    def option(cls, record: Stock) -> tuple[str, str]:
        """No balance, so that a count is of the shelf and not of the screen."""
        return " · ".join(filter(None, [str(record.part), record.store.name, record.bin])), record.part.unit

    def exactly(self, site: Site, text: str) -> Stock | None:
        found = list(open_stocks(site).filter(part__key=name_key(text))[:2])
        return found[0] if len(found) == 1 else None


class ShelfCountForm(EntryForm):
    title = _("Count a shelf")
    right = Right.TAKE_PARTS

    counted = AmountField(label=_("Quantity counted"))
    at = InstantField(label=_("When"), initial=timezone.now)

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, site=site, **kwargs)
        self.fields = {"stock": StockField(site), **self.fields}

    @property
    def subject(self) -> Stock:
        stock: Stock = self.cleaned_data["stock"]
        return stock

    def apply(self, author: User, *, is_settled: bool) -> None:
        count_shelf(author, self.subject, self.cleaned_data["counted"], self.cleaned_data["at"])
