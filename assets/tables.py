from decimal import Decimal

import django_tables2 as tables
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from assets.characteristics import by_code
from assets.models import Asset, Item, Reading
from core import formats
from core.ui.figures import moment
from core.ui.lists import Export, FigureColumn, ListTable, columns_of, text_column


class AssetTable(ListTable):
    name = text_column(_("Name"), linkify=True)
    code = text_column(_("Code"), order_by="code_key")
    parent = text_column(_("Part of"), accessor="parent__name")
    family = text_column(_("Family"), order_by="family__key")
    location_code = text_column(_("Location code"))
    state = tables.TemplateColumn(template_name="assets/state.html", verbose_name=_("State"))


def _characteristics(asset: Asset) -> str | None:
    values = by_code(asset) if asset.characteristics else {}
    return "\n".join(f"{code} = {value}" for code, value in values.items() if value is not None) or None


def asset_export() -> Export[Asset]:
    return [
        *columns_of(Asset, "code", "name"),
        (_("Part of"), lambda asset: asset.parent.code if asset.parent else None),
        *columns_of(Asset, "commissioned_on", "retired_at", "notes", "state", "family", "function", "maker"),
        *columns_of(Asset, "type", "model", "serial_number", "drawing_number", "supplier", "order_number"),
        *columns_of(Asset, "cost_account", "location_code", "criticality", "serves_production", "made_on"),
        *columns_of(Asset, "warranty_until", "price_new", "downtime_cost", "latitude", "longitude"),
        *columns_of(
            Asset, "availability_target", "weekly_hours", "effect", "redundancy_group", "is_unattended"
        ),
        (_("Values of the characteristics"), _characteristics),
        (
            capfirst(_("counter of its lives")),
            lambda asset: asset.time_meter.name if asset.time_meter else None,
        ),
        (_("Unit of the meter"), lambda asset: asset.time_meter.unit if asset.time_meter else None),
    ]


class ReadingTable(ListTable):
    at = tables.Column(_("Read on"), initial_sort_descending=True)
    value = FigureColumn(_("Value"))
    total = FigureColumn(_("Total"))
    taken_by = text_column(_("Who"))
    note = tables.TemplateColumn(
        template_name="assets/reading_note.html", verbose_name=_("Note"), orderable=False
    )

    def render_at(self, record: Reading) -> str:
        return moment(record.at)

    def render_value(self, record: Reading) -> str:
        return str(record)

    def render_total(self, value: Decimal, record: Reading) -> str:
        return formats.exact(value, record.meter.unit)


class GaugeReadingTable(ReadingTable):
    total = None  # type: ignore[assignment]


READING_EXPORT: Export[Reading] = [
    (_("Asset code"), lambda reading: reading.meter.asset.code),
    (_("Meter"), lambda reading: reading.meter.name),
    (_("Date"), lambda reading: reading.at),
    (_("Value"), lambda reading: reading.value),
    (_("Unit"), lambda reading: reading.meter.unit),
    (_("The counter was"), lambda reading: reading.get_change_display()),
    (_("The new counter started from"), lambda reading: reading.started_from),
    (_("Total"), lambda reading: reading.total),
    (_("Who"), lambda reading: str(reading.taken_by or "")),
    (_("Note"), lambda reading: reading.note),
]


class ItemTable(ListTable):
    serial_number = text_column(_("Serial number"), linkify=True, order_by="key")
    component = text_column(_("Component"), order_by="component__key")
    model = text_column(_("Maker and model"))
    asset = text_column(_("Fitted on"), empty_values=(), order_by="asset__code_key")
    age = FigureColumn(_("Age in service"), shown_as=formats.age, orderable=False)

    def render_asset(self, record: Item) -> str:
        return str(record.asset or (_("Scrapped") if record.scrapped_at else _("Not fitted")))


ITEM_EXPORT: Export[Item] = [
    (_("Serial number"), lambda item: item.serial_number),
    (_("Component"), lambda item: item.component.name),
    (_("Maker and model"), lambda item: item.model),
    (_("Asset code"), lambda item: item.asset.code if item.asset else None),
    (_("Age in service (h)"), lambda item: round(item.age, 1)),
    (_("Scrapped on"), lambda item: item.scrapped_at),
]
