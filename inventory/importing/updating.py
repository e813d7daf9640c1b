"""Changing stored parts to match their rows. A quantity changes only through a movement."""

from collections import defaultdict
from copy import copy
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core import formats
from core.access.scope import Actor
from core.imports.editors import Editor
from core.imports.entries import Entries
from core.imports.records import Line, Records, fill
from core.imports.updates import Updates
from core.records import refuse
from core.spreadsheets.problems import Finding
from inventory.importing.balances import Shelves
from inventory.importing.fields import PLAIN
from inventory.models import Offer, Part, Stock
from inventory.services.parts import save_offer, save_part
from inventory.services.stores import set_reordering

SHELF = ["bin", "manual_point"]
TERMS = ["lead_days", "pack_size"]


def _save_stock(actor: Actor, stock: Stock, **values: Any) -> None:
    set_reordering(actor, stock.part, stock.store, **values)


PARTS = Editor(Part, ["name", "component", *PLAIN], save_part, label="unit")
STOCKS = Editor(Stock, SHELF, _save_stock)
OFFERS = Editor(Offer, TERMS, save_offer)


class PartUpdates(Updates):
    def __init__(self, records: Records, shelves: Shelves, companies: Entries, components: Entries) -> None:
        super().__init__(records)
        self.shelves = shelves
        self.companies = companies
        self.components = components
        self.offers: dict[int, list[Offer]] = defaultdict(list)
        self.stocks: dict[int, list[Stock]] = defaultdict(list)
        if self.job.choices.update:
            for offer in Offer.objects.filter(site=self.job.site):
                self.offers[offer.part_id].append(offer)
            for stock in shelves.stocks.values():
                self.stocks[stock.part_id].append(stock)

    def take(self, line: Line, part: Part) -> None:
        values = self._values(line, PARTS, part, PLAIN) | self.emptied(
            line, PARTS, {"component": "component"}
        )
        if line.get("code") and line.get("name"):
            values |= self._values(line, PARTS, part, ["name"])
        if line.get("component"):
            values["component"] = self.components.get(line.get("component"))
        self._take_stock(line, part)
        self._take_offer(line, part)
        self.propose(line, PARTS, part, values)

    def _values(self, line: Line, editor: Editor, record: Any, names: list[str]) -> dict[str, Any]:
        edited = copy(record)
        fill(edited, line.values, names)
        given = {name: getattr(edited, name) for name in names if name in line.values}
        return self.emptied(line, editor, {name: name for name in names}) | given

    def _take_stock(self, line: Line, part: Part) -> None:
        stocks = self.stocks[part.pk]
        if line.get("store"):
            store = self.shelves.store(line.get("store"))
            stocks = [stock for stock in stocks if stock.store_id == store.pk]
        self._compare_quantity(line, stocks)
        is_given = any(name in line.values for name in SHELF)
        if len(stocks) > 1 and is_given:
            raise refuse("store", _("The site has several stores. Say which in a column."))
        if len(stocks) == 1:
            self.propose(line, STOCKS, stocks[0], self._values(line, STOCKS, stocks[0], SHELF))
        elif is_given:
            stock = self.shelves.stock(part, self.shelves.store(line.get("store", "")))
            self.propose_new(line, STOCKS, stock, self._values(line, STOCKS, stock, SHELF))

    def _compare_quantity(self, line: Line, stocks: list[Stock]) -> None:
        held = sum(stock.on_hand for stock in stocks)
        if line.get("on_hand", held) != held:
            message = _(
                "The file has %(given)s on hand, and the site has %(held)s. An import does not change a quantity: "
                "count the part, or import its movements."
            )
            words = {"given": formats.exact(line.get("on_hand")), "held": formats.exact(Decimal(held))}
            self.records.columns.findings.append(Finding("stock_unchanged", line.row.number, message % words))

    def _take_offer(self, line: Line, part: Part) -> None:
        offers = self.offers[part.pk]
        if supplier := self.companies.get(line.get("supplier")):
            offers = [offer for offer in offers if offer.supplier_id == supplier.pk]
        if supplier and not offers:
            offer = Offer(site=self.job.site, part=part, supplier=supplier)
            values = self._values(line, OFFERS, offer, TERMS)
            self.offers[part.pk].append(self.job.writes.add(offer))
            self.note(line, part, _("Supplier"), new=str(supplier))
            self.propose_new(line, OFFERS, offer, values)
        elif len(offers) == 1 and offers[0].pk > 0:
            self.propose(line, OFFERS, offers[0], self._values(line, OFFERS, offers[0], TERMS))
        elif not supplier and any(name in line.values for name in TERMS) and offers:
            raise refuse("supplier", _("This part has several suppliers. Say which in a column."))
