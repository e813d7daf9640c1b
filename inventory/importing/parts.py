"""A file of parts, perhaps with their suppliers and what is on the shelves, and a file of parts lists."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.importing.fields import ASSET_FIELD
from assets.importing.register import Register, asset_keys, asset_pickers
from assets.models import Asset, ComponentType
from core import formats
from core.access.models import Site
from core.catalogues.models import Company
from core.imports.entries import Entries, added_entries
from core.imports.plans import ImportJob, ImportPlan
from core.imports.records import Line, Records, fill
from core.imports.related_sheets import fields_of
from core.imports.signs import Signs
from core.imports.staging import Staged
from core.records import chunks, refuse
from core.spreadsheets import likeness
from core.spreadsheets.fields import Field
from core.spreadsheets.headers import Header
from core.spreadsheets.matching import Matching
from core.spreadsheets.naming import Names
from core.spreadsheets.table import Table, in_each_language
from core.text import name_key
from inventory.importing import fields
from inventory.importing.balances import Shelves, StoresImporter, check_worth
from inventory.importing.part_rows import one_line_a_stock
from inventory.importing.terms import COMPANIONS, complete_new_parts
from inventory.importing.updating import OFFERS, PARTS, STOCKS, PartUpdates
from inventory.models import Movement, Offer, Part, PartsListLine, Stock
from inventory.services.balances import mark_stale
from inventory.services.ledger import check_quantity

NAMING = {"name": fields.NAME, "code": fields.CODE, "material": fields.MATERIAL}
PART_FIELDS = NAMING | {
    "maker_reference": Field(
        _("Maker's reference"),
        patterns="mpn",
        names=Names(usual="maker reference|number|code", beside="part"),
    ),
    "unit": fields.UNIT,
    "price": fields.PRICE,
    "yearly_usage": Field(
        _("Stated yearly usage"), "number", names=Names(usual="usage|quantity yearly|year", beside="mean")
    ),
    "on_hand": Field(
        _("On hand"),
        "number",
        names=replace(fields.ON_HAND, also="quantity", hints="count, total, amount, unit"),
        likeness=likeness.whole_quantity,
        is_key=True,
    ),
    "store": fields.STORE,
    "bin": Field(
        _("Bin"), names=Names(usual="bin", also="location", beside="location store stock code number")
    ),
    "manual_point": Field(
        _("Reorder point, set by hand"),
        "number",
        names=Names(
            usual="reorder, minimum stock|quantity", also="minimum, limit", beside="stock level limit"
        ),
        accepts=lambda column, _evidence: (
            not (column.wording.says("reorder") and column.wording.says("quantity"))
        ),
    ),
    "supplier": Field(_("Supplier"), "name", names=Names(usual="supplier", beside="name")),
    "lead_days": Field(
        _("Lead time, in days"), "hours", names=Names(usual="lead_time", beside="time_unit week")
    ),
    "pack_size": Field(_("Pack size"), "number", names=Names(usual="pack")),
    "component": Field(_("Kind of component"), "name"),
    "is_serialised": Field(_("Each has a serial number"), "yes_no"),
    "is_retired": Field(_("No longer reordered"), "yes_no"),
    "notes": Field(_("Notes"), "prose", names=fields.NOTES),
    **fields_of(Part, "service_level", "order_cost", "holding_rate"),
}
SHELF = ["on_hand", "store", "bin", "manual_point"]


class _Catalogue:
    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.shelves = Shelves(job)
        self.records = Records(job, ["name", "code"], units={"lead_days": 24})
        self.companies = Entries(job, Company)
        self.components = Entries(job, ComponentType)
        self.codes = {name_key(line.get("code", "")) for line in self.records.lines}
        # In a whole site's workbook, the movements say where each part is kept.
        is_site = set(in_each_language(_("Stock movements"))) & set(job.table.sheet_names)
        self.has_one_store = len(self.shelves.stores) < 2 and not is_site
        self.updates = PartUpdates(self.records, self.shelves, self.companies, self.components)
        self.names: Counter[str] = Counter()

    def _stored(self, line: Line) -> Part | None:
        """With no codes, two rows of one name are two parts."""
        if code := name_key(line.get("code", "")):
            return self.shelves.by_code.get(code)
        key = name_key(line.need("name"))
        self.names[key] += 1
        return next(iter(self.shelves.by_name[key][self.names[key] - 1 :]), None)

    def take(self, line: Line) -> None:
        shelves = self.shelves
        part = self._stored(line)
        if part and part.pk > 0:
            if self.job.choices.update:
                self.updates.take(line, part)
            self.records.count_known(line)
            return
        is_new = part is None
        if is_new:
            self.updates.warn_of_namesakes(line, shelves.by_name.get(name_key(line.get("name", "")), []))
        part = part or shelves.new_part(line.values, fields.PLAIN, self.codes)
        offer = Offer(site=self.job.site)
        sample = Stock()
        fill(offer, line.values, ["lead_days", "pack_size"])
        fill(sample, line.values, ["bin", "manual_point", "on_hand"])
        if part.is_serialised and (sample.on_hand % 1 or not line.get("component", part.component)):
            raise refuse(
                "is_serialised", _("A serialised part needs its kind of component, and whole units.")
            )
        is_placed = any(line.get(name) for name in SHELF) or (part.yearly_usage and self.has_one_store)
        store = shelves.store(line.get("store", "")) if is_placed else None
        if sample.on_hand:
            check_quantity(sample.on_hand, "on_hand")
            check_worth(sample.on_hand * (part.price or 1))
        if is_new:
            part.component = self.components.get(line.get("component"))
            shelves.add_part(part)
            if supplier := self.companies.get(line.get("supplier")):
                offer.part = part
                offer.supplier = supplier
                self.job.writes.add(offer)
        if store:
            stock = shelves.stock(part, store)
            stock.bin = sample.bin
            stock.manual_point = sample.manual_point
            if sample.on_hand:
                shelves.post(stock, Movement.Kind.OPENING, sample.on_hand, None, timezone.now())
        self.records.keep(line)


class PartImporter(StoresImporter):
    code = "parts"
    route = "parts"
    title = _("Parts")
    summary = _("The catalogue, with prices, suppliers and what is on the shelves.")
    guide = _(
        "One row a part, with a name or a code, or one row for each store that holds it. A quantity on "
        "hand becomes the opening balance of a new part."
    )
    fields = PART_FIELDS
    signs = Signs(
        needs=[("name", "code")],
        fields={
            "on_hand": 0.5,
            "manual_point": 0.5,
            "price": 0.3,
            "yearly_usage": 0.3,
            "bin": 0.1,
            "unit": 0.2,
        },
        words="part stock",
    )
    companions = COMPANIONS
    editors = [PARTS, STOCKS, OFFERS]
    watches = [*StoresImporter.watches, Offer]
    models = [Movement, Offer, Stock, Part]

    def needs_sheet_name(self, headers: Sequence[Header], sheets: Sequence[str]) -> bool:
        has_store = any(header.wording.says("store") for header in headers)
        return not has_store and all(map(fields.names_a_store, sheets))

    def plan(self, job: ImportJob) -> ImportPlan:
        catalogue = _Catalogue(job)
        for line in one_line_a_stock(catalogue.records):
            with catalogue.records.checking(line):
                catalogue.take(line)
        catalogue.updates.try_out()
        catalogue.records.columns.findings += complete_new_parts(catalogue.shelves, catalogue.companies)
        plan = catalogue.updates.complete(catalogue.records.plan(**catalogue.shelves.close()))
        plan.additions += added_entries(catalogue.companies, catalogue.components)
        if stocks := catalogue.shelves.moved:
            worth = formats.money(sum(stock.book_value for stock in stocks), job.site.currency)
            is_whole = not any(stock.is_unpriced for stock in stocks)
            plan.totals = [(_("Stock value"), worth if is_whole else formats.unknown())]
        return plan


class ListImporter(StoresImporter):
    code = "parts-lists"
    route = "parts"
    title = _("Parts lists")
    summary = _("Which parts each asset is made of.")
    guide = _("One row for each part of an asset. A part that the site lacks is added.")
    fields = {
        "asset": ASSET_FIELD,
        "item_number": Field(
            _("Item number"), patterns="repere|rep|item|n|no", names=Names(usual="position")
        ),
        **NAMING,
        "code": fields.RECURRING_CODE,
        "quantity": Field(
            _("Quantity"),
            "number",
            names=Names(usual="quantity", also="count", beside="part asset total"),
            likeness=likeness.whole_quantity,
            is_key=True,
        ),
    }
    signs = Signs(
        needs=[("asset",), ("code", "name"), ("quantity",)], fields={"asset": 0.9, "item_number": 0.4}
    )
    models = [PartsListLine]
    watches = [*StoresImporter.watches, Asset]

    def resemblance(self, table: Table, matching: Matching) -> float:
        # With a date on every row, it is more likely a log of the parts that each asset used.
        is_log = any(column.dated >= 0.8 and column.filled >= 0.9 for column in table.profiles[:100])
        score = super().resemblance(table, matching)
        if is_log:
            return score / 2
        if score and matching.columns["asset"] == table.sheet_column:
            says_stock = any(header.wording.says("stock") for header in table.headers)
            return 0.0 if says_stock or all(map(fields.names_a_store, table.joined)) else score + 0.7
        return score

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        return {**super().known(site), "asset": asset_keys(site)}

    def needs_sheet_name(self, headers: Sequence[Header], sheets: Sequence[str]) -> bool:
        return not any(header.wording.says("asset") for header in headers)

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        return asset_pickers(site)

    def plan(self, job: ImportJob) -> ImportPlan:
        register = Register(job)
        shelves = Shelves(job)
        records = Records(job, ["code", "name"], *[["asset"]] * (not register.target))
        stored = set(PartsListLine.objects.filter(site=job.site).values_list("asset", "part", "item_number"))
        rows: dict[tuple[Any, ...], int] = {}
        for line in records.lines:
            with records.checking(line):
                entry = PartsListLine(site=job.site)
                part = shelves.find_part(line.get("code", ""), line.get("name", ""))
                fill(entry, line.values, ["item_number", "quantity"])
                part = part or shelves.new_part(line.values, ["material"])
                if asset := register.get(line.get("asset", "")):
                    entry.asset = asset
                    entry.part = part if part.pk else shelves.add_part(part)
                    key = (asset.pk, part.pk, entry.item_number)
                    if (first := rows.setdefault(key, line.row.number)) != line.row.number:
                        message = _("Row %(row)s already puts this part on the list, under this item number.")
                        raise ValidationError(message % {"row": job.table.label_of(first)})
                    if key in stored:
                        records.count_known(line)
                    else:
                        job.writes.add(entry)
                        records.keep(line)

        def finish(_staging: Staged) -> None:
            register.settle()
            for some in chunks([part for _asset, part, _item in rows if part > 0]):
                mark_stale(Stock.objects.filter(part__in=some))

        return register.complete(records.plan(additions=shelves.new_parts, finish=finish))
