import re
from typing import Any

import django_filters
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.catalogues.fields import EntryFilter
from core.catalogues.models import Company
from core.records import matching
from core.ui.lists import IdFilter, SearchFilters, SiteFilter
from inventory.models import Alert, Count, Movement, Purchase, Store
from inventory.models.purchases import TO_APPROVE


def _choice(label: object, choices: Any) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(label=label, choices=choices.choices, empty_label=_("All"))


class StoreFilters(SearchFilters):
    site = IdFilter()


class PartFilters(SearchFilters):
    site = IdFilter()
    asset = IdFilter(field_name="uses__asset", distinct=True)
    store = EntryFilter(Store, field_name="stocks__store", label=_("Store"))


class StockFilters(SearchFilters):
    search_columns = ("part__search",)
    site = IdFilter()
    part = IdFilter()
    store = EntryFilter(Store, label=_("Store"))


class _OfStock(SearchFilters):
    search_columns = ("stock__part__search",)
    site = IdFilter()
    part = IdFilter(field_name="stock__part")
    store = EntryFilter(Store, field_name="stock__store", label=_("Store"))


class MovementFilters(_OfStock):
    asset = IdFilter()
    purchase = IdFilter(field_name="purchase_line__purchase")
    kind = _choice(_("Kind"), Movement.Kind)

    def search_words(self, records: Any, _name: str, words: str) -> Any:
        """Or a delivery note, a work order or a purchase order."""
        found = matching(words, *self.search_columns) | Q(note__icontains=words) | Q(purpose__iexact=words)
        if ordered := re.fullmatch(r"(?i)BC-?([0-9]{1,9})", words):
            found |= Q(purchase_line__purchase__number=ordered[1])
        return records.filter(found)


class AlertFilters(_OfStock):
    status = _choice(_("Status"), Alert.Status)


class CountFilters(_OfStock):
    status = _choice(_("Status"), Count.Status)


class PurchaseFilters(SearchFilters):
    site = IdFilter()
    part = IdFilter(field_name="lines__stock__part", distinct=True)
    supplier = EntryFilter(Company, label=_("Supplier"))
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("to_approve", TO_APPROVE), *Purchase.Status.choices],
        empty_label=_("All"),
        method="in_status",
    )

    def in_status(self, purchases: Any, _name: str, status: str) -> Any:
        if status == "to_approve":
            return purchases.filter(status=Purchase.Status.DRAFT, asked_at__isnull=False)
        return purchases.filter(status=status)


class OfferFilters(SiteFilter):
    part = IdFilter()
    supplier = IdFilter()


class ListLineFilters(SiteFilter):
    part = IdFilter()
    asset = IdFilter()
