"""The sheets of a site's workbook that complete its parts: where each is kept and how, and who sells it."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core.imports.entries import Entries
from core.imports.records import Line, fill
from core.imports.related_sheets import Companion, fields_of
from core.records import refuse
from core.spreadsheets.fields import Field
from core.spreadsheets.problems import Finding
from core.text import name_key
from inventory.importing.balances import Shelves
from inventory.models import Offer, Part, Stock
from inventory.services.stores import check_policy
from inventory.services.terms import price_in_pack

KEEPING = ["bin", "policy", "rule", "manual_point", "manual_quantity", "review_days", "next_review"]
LATER_TERMS = ["currency", "pack_name", "pack_price"]
TERMS = ["price", "lead_days", "pack_size", "is_preferred", *LATER_TERMS]
CODE = {"code": Field(_("Code"))}
STOCKS = Companion(_("Stock"), CODE | {"store": Field(_("Store"))} | fields_of(Stock, *KEEPING))
OFFERS = Companion(
    _("Suppliers' terms"),
    CODE | {"supplier": Field(_("Supplier")), "reference": Field(_("Reference"))} | fields_of(Offer, *TERMS),
    optional=LATER_TERMS,
)
COMPANIONS = [STOCKS.title, OFFERS.title]


def complete_new_parts(shelves: Shelves, companies: Entries) -> list[Finding]:
    job = shelves.job
    offered = {(offer.part_id, offer.supplier_id) for offer in job.writes.new.get(Offer, [])}

    def new_part(line: Line) -> Part | None:
        part = shelves.by_code.get(name_key(line.need("code")))
        return part if part and part.pk < 0 else None

    def keep(line: Line) -> None:
        if part := new_part(line):
            stock = shelves.stock(part, shelves.store(line.need("store")))
            fill(stock, line.values, KEEPING)
            check_policy(stock)

    def offer(line: Line) -> None:
        if part := new_part(line):
            terms = Offer(site=job.site, part=part, supplier=companies.get(line.need("supplier")))
            if (part.pk, terms.supplier_id) in offered:
                raise refuse("supplier", _("This supplier already has terms for this part."))
            offered.add((part.pk, terms.supplier_id))
            fill(terms, line.values, ["reference", *TERMS])
            if terms.pack_price is not None:
                terms.price = price_in_pack(pack_price=terms.pack_price, pack_size=Decimal(terms.pack_size))
            job.writes.add(terms)

    return STOCKS.read(job, keep) + OFFERS.read(job, offer)
