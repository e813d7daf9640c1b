from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from core import formats
from core.ui.facts import in_words
from core.ui.figures import day, moment
from core.ui.lists import Export, FigureColumn, ListTable, columns_of, text_column
from inventory.backtesting import NAMES
from inventory.models import Movement, Offer, Part, PartsListLine, Purchase, PurchaseLine, Stock
from inventory.past_value import Held
from inventory.policies.backtest import Score

FIGURE = {"cell": {"class": "figure-cell"}}


def _in_all_stores(part: Part, name: str) -> Any:
    values = [getattr(stock, name) for stock in part.stocks.all()]
    return None if None in values else sum(values, Decimal(0))


class PartTable(ListTable):
    code = tables.Column(_("Code"), linkify=True, order_by="key")
    name = text_column(_("Name"))
    bins = text_column(_("Bin"), empty_values=(), orderable=False)
    on_hand = tables.Column(_("On hand"), empty_values=(), orderable=False, attrs=FIGURE)
    on_order = tables.Column(_("On order"), empty_values=(), orderable=False, attrs=FIGURE)
    price = FigureColumn(_("Unit price"))

    def render_bins(self, record: Part) -> str:
        return ", ".join(stock.bin for stock in record.stocks.all() if stock.bin) or formats.BLANK

    def render_on_hand(self, record: Part) -> str:
        return formats.exact(_in_all_stores(record, "on_hand"), record.unit)

    def render_on_order(self, record: Part) -> str:
        return formats.exact(_in_all_stores(record, "on_order"), record.unit)

    def render_price(self, record: Part) -> str:
        return formats.unit_price(record.price, record.site.currency)


CATALOGUE_EXPORT: Export[Part] = [
    (_("Code"), lambda part: part.code),
    (_("Name"), lambda part: part.name),
    (_("Maker's reference"), lambda part: part.maker_reference),
    (_("Material"), lambda part: part.material),
    (_("Unit"), lambda part: part.unit),
    (_("Unit price"), lambda part: part.price),
    (_("Stated yearly usage"), lambda part: part.yearly_usage),
    (_("Kind of component"), lambda part: str(part.component or "")),
    (_("Each has a serial number"), lambda part: in_words(part.is_serialised)),
    (_("No longer reordered"), lambda part: in_words(part.is_retired)),
    (_("Notes"), lambda part: part.notes),
    *columns_of(Part, "service_level", "order_cost", "holding_rate"),
]
PART_EXPORT: Export[Part] = [
    *CATALOGUE_EXPORT,
    (_("On hand"), lambda part: _in_all_stores(part, "on_hand")),
    (_("Reserved"), lambda part: _in_all_stores(part, "reserved")),
    (_("On order"), lambda part: _in_all_stores(part, "on_order")),
    (_("Stock value"), lambda part: _in_all_stores(part, "value")),
]


class MovementTable(ListTable):
    at = tables.Column(_("Date"))
    part = text_column(_("Part"), accessor="stock__part", linkify=True, order_by="stock__part__key")
    store = text_column(_("Store"), accessor="stock__store")
    kind = tables.TemplateColumn(template_name="inventory/movement_kind.html", verbose_name=_("Kind"))
    change = FigureColumn(_("Quantity"))
    balance = FigureColumn(_("Balance"))
    value = FigureColumn(_("Amount"), empty_values=())

    def render_at(self, record: Movement) -> str:
        return moment(record.at)

    def render_change(self, record: Movement) -> str:
        return ("+" if record.change > 0 else "") + formats.exact(record.change, record.stock.part.unit)

    def render_balance(self, record: Movement) -> str:
        return formats.exact(record.balance, record.stock.part.unit)

    def render_value(self, record: Movement) -> str:
        return formats.money(record.value, record.site.currency)


HELD_EXPORT: Export[Held] = [
    (_("Code"), lambda held: held.stock.part.code),
    (_("Name"), lambda held: held.stock.part.name),
    (_("Store"), lambda held: held.stock.store.name),
    (_("Quantity"), lambda held: held.quantity),
    (_("Unit"), lambda held: held.stock.part.unit),
    (_("Stock value"), lambda held: held.value),
]

MOVEMENT_EXPORT: Export[Movement] = [
    (_("Date"), lambda movement: movement.at),
    (_("Code"), lambda movement: movement.stock.part.code),
    (_("Name"), lambda movement: movement.stock.part.name),
    (_("Store"), lambda movement: movement.stock.store.name),
    (_("Kind"), lambda movement: movement.get_kind_display()),
    (_("Quantity"), lambda movement: movement.change),
    (_("Balance"), lambda movement: movement.balance),
    (_("Amount"), lambda movement: movement.value),
    (_("Work order"), lambda movement: movement.purpose),
    (_("Who"), lambda movement: str(movement.by or "")),
    (_("Note"), lambda movement: movement.note),
]


class PurchaseTable(ListTable):
    reference = tables.Column(_("Purchase order"), linkify=True, order_by="number")
    supplier = text_column(_("Supplier"))
    store = text_column(_("Store"))
    created_at = tables.Column(_("Date"))
    status = tables.Column(_("Status"))
    total = tables.Column(_("Amount"), empty_values=(), orderable=False, attrs=FIGURE)

    def render_status(self, record: Purchase) -> str:
        return record.standing

    def render_created_at(self, record: Purchase) -> str:
        return day(record.created_at)

    def render_total(self, record: Purchase) -> str:
        return formats.money(record.total, record.currency_code)


PURCHASE_EXPORT: Export[Purchase] = [
    (_("Reference"), lambda purchase: purchase.reference),
    (_("Supplier"), lambda purchase: str(purchase.supplier or "")),
    (_("Store"), lambda purchase: purchase.store.name),
    (_("Date"), lambda purchase: purchase.created_at),
    (_("Status"), lambda purchase: purchase.get_status_display()),
    (_("Amount"), lambda purchase: purchase.site_total),
    (_("Ordered on"), lambda purchase: purchase.order_day),
    (_("Currency"), lambda purchase: purchase.currency_code),
    (_("Amount in that currency"), lambda purchase: purchase.total),
    *columns_of(Purchase, "exchange_rate"),
]
PURCHASE_LINE_EXPORT: Export[PurchaseLine] = [
    (_("Reference"), lambda line: line.purchase.reference),
    (_("Supplier"), lambda line: str(line.purchase.supplier or "")),
    (_("Date"), lambda line: line.purchase.created_at),
    (_("Status"), lambda line: line.purchase.get_status_display()),
    (_("Store"), lambda line: line.stock.store.name),
    (_("Code"), lambda line: line.stock.part.code),
    (_("Quantity"), lambda line: line.quantity),
    (_("Unit price"), lambda line: line.price),
    (_("Quantity in"), lambda line: line.received),
    *columns_of(PurchaseLine, "returned"),
    (_("Still awaited"), lambda line: line.awaited),
    (_("Currency"), lambda line: line.purchase.currency_code),
    (_("Exchange rate"), lambda line: line.purchase.exchange_rate),
    *columns_of(PurchaseLine, "pack_size", "pack_name", "pack_price"),
]
STOCK_EXPORT: Export[Stock] = [
    (_("Code"), lambda stock: stock.part.code),
    (_("Name"), lambda stock: stock.part.name),
    (_("Store"), lambda stock: stock.store.name),
    (_("Bin"), lambda stock: stock.bin),
    (_("On hand"), lambda stock: stock.on_hand),
    (_("Amount"), lambda stock: stock.value),
    (_("Reserved"), lambda stock: stock.reserved),
    (_("On order"), lambda stock: stock.on_order),
    (_("Under repair"), lambda stock: stock.under_repair),
    (_("Policy"), lambda stock: stock.get_policy_display()),
    (_("Reorder point"), lambda stock: stock.reorder_point),
    *columns_of(Stock, "rule", "manual_point", "manual_quantity", "review_days", "next_review"),
]
OFFER_EXPORT: Export[Offer] = [
    (_("Code"), lambda offer: offer.part.code),
    (_("Supplier"), lambda offer: str(offer.supplier)),
    (_("Reference"), lambda offer: offer.reference),
    *columns_of(
        Offer, "price", "lead_days", "pack_size", "is_preferred", "currency", "pack_name", "pack_price"
    ),
]
LIST_EXPORT: Export[PartsListLine] = [
    (_("Asset code"), lambda line: line.asset.code),
    (_("Item number"), lambda line: line.item_number),
    (_("Code"), lambda line: line.part.code),
    (_("Name"), lambda line: line.part.name),
    (_("Material"), lambda line: line.part.material),
    (_("Quantity"), lambda line: line.quantity),
]
ERRAND_EXPORT: Export[Any] = [
    (_("Code"), lambda errand: errand.stock.part.code),
    (_("Name"), lambda errand: errand.stock.part.name),
    (_("Store"), lambda errand: errand.stock.store.name),
    (
        _("Supplier"),
        lambda errand: str(errand.stock.part.offer.supplier) if errand.stock.part.offer else None,
    ),
    (_("Why"), lambda errand: errand.alert.get_reason_display()),
    (_("On hand"), lambda errand: errand.stock.on_hand),
    (_("On order"), lambda errand: errand.stock.on_order),
    (_("Under repair"), lambda errand: errand.stock.under_repair),
    (_("Reorder point"), lambda errand: errand.stock.reorder_point),
    (_("Suggested"), lambda errand: errand.need.quantity),
]


HOLDING_EXPORT: Export[Any] = [
    (_("Code"), lambda holding: holding.part.code),
    (_("Name"), lambda holding: holding.part.name),
    (_("Class"), lambda holding: holding.rank),
    (_("On hand"), lambda holding: holding.on_hand),
    (_("Unit price"), lambda holding: holding.price),
    (_("Yearly usage"), lambda holding: holding.yearly_usage),
    (_("Yearly value"), lambda holding: holding.yearly_value),
    (_("Stock value"), lambda holding: holding.value),
    (_("Turnover"), lambda holding: holding.turnover),
]
BACKTEST_EXPORT: Export[tuple[str, Score]] = [
    (_("Rule"), lambda row: str(NAMES[row[0]])),
    (_("Demand covered"), lambda row: row[1].coverage),
    (_("Mean reorder point"), lambda row: row[1].mean_reorder_point),
    (_("Loss"), lambda row: row[1].loss),
]
