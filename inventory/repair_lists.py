"""The list of repairs: its filters, its table and its export."""

import re
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core import formats
from core.catalogues.fields import EntryFilter
from core.records import matching
from core.ui.figures import day
from core.ui.lists import Export, FigureColumn, IdFilter, ListTable, SearchFilters, columns_of, text_column
from inventory.models import SpareRepair, Store


class RepairFilters(SearchFilters):
    site = IdFilter()
    part = IdFilter(field_name="stock__part")
    item = IdFilter()
    asset = IdFilter()
    store = EntryFilter(Store, field_name="stock__store", label=_("Store"))
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("under_repair", _("Under repair")), *SpareRepair.Status.choices],
        empty_label=_("All"),
        method="in_status",
    )

    def in_status(self, repairs: Any, _name: str, status: str) -> Any:
        if status == "under_repair":
            return repairs.filter(status__in=SpareRepair.UNDER_WAY)
        return repairs.filter(status=status)

    def search_words(self, records: Any, _name: str, words: str) -> Any:
        found = matching(words, "stock__part__search", "item__search")
        if reference := re.fullmatch(r"(?i)REP-?([0-9]{1,9})", words):
            found |= Q(number=reference[1])
        return records.filter(found)


class RepairTable(ListTable):
    reference = tables.Column(_("Reference"), linkify=True, order_by="number")
    part = text_column(_("Part"), accessor="stock__part", order_by="stock__part__key")
    serial_number = text_column(_("Serial number"), order_by="item__key")
    quantity = FigureColumn(_("Quantity"))
    removed_at = tables.Column(_("Removed on"))
    status = tables.TemplateColumn(template_name="inventory/repairs/status.html", verbose_name=_("Status"))
    cost = FigureColumn(_("Cost"))

    def render_quantity(self, record: SpareRepair) -> str:
        return str(record.stock.units(record.quantity))

    def render_removed_at(self, record: SpareRepair) -> str:
        return day(record.removed_at)

    def render_cost(self, record: SpareRepair) -> str:
        return formats.money(record.cost, record.site.currency)


REPAIR_EXPORT: Export[SpareRepair] = [
    (_("Reference"), lambda repair: repair.reference),
    (_("Code"), lambda repair: repair.stock.part.code),
    (_("Store"), lambda repair: repair.stock.store.name),
    (_("Serial number"), lambda repair: repair.serial_number),
    (_("Status"), lambda repair: repair.get_status_display()),
    (_("Removed from"), lambda repair: repair.asset and repair.asset.code),
    (_("Repairer"), lambda repair: str(repair.repairer or "")),
    *columns_of(SpareRepair, "quantity", "removed_at", "fault", "sent_at", "due_on"),
    *columns_of(SpareRepair, "returned_at", "scrapped_at", "cost", "outcome"),
]
