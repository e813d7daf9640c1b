"""The lines of a purchase order. Callers have checked the right and hold the stores' lock."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.records import Changes, Conflict, assign, check_years, refuse
from core.text import tidy
from inventory.models import Part, Purchase, PurchaseLine
from inventory.models.columns import SMALLEST, ZERO
from inventory.services.balances import open_stock, settle
from inventory.services.ledger import check_quantity
from inventory.services.terms import has_stated_price, reconcile_prices, usual_terms

SAVED = Action("purchase.saved", _("Purchase order drafted or changed"))
PRICES = ("price", "pack_price")
PACK = ("pack_size", "pack_name")
# A purchase order's history does not know the names of a line's fields.
AUDITED = {
    "price": "Unit price",
    "pack_price": gettext_noop("Price of a pack"),
    "pack_size": "Pack size",
    "due_on": "Delivery expected on",
}


def pair_with_lines(
    purchase: Purchase, given: Iterable[Mapping[str, Any]], *, is_new: bool = False
) -> list[tuple[PurchaseLine | None, dict[str, Any]]]:
    """Each set of values with the stored line that it is for, or None for a new one. No two get the same.

    A line is told by its `id`, then by its part and date, then by its place among those of its part.
    """
    entries = [dict(values) for values in given]
    free: dict[int, PurchaseLine] = {}
    if entries and not is_new:
        free = purchase.lines.select_related("stock").in_bulk()
    paired: dict[int, PurchaseLine | None] = {}

    def free_lines(part: Part) -> list[PurchaseLine]:
        return [line for line in free.values() if line.stock.part_id == part.pk]

    for place, entry in enumerate(entries):
        if "id" not in entry:
            continue
        pk = entry.pop("id")
        if pk is None or is_new:
            paired[place] = None
        elif pk in free and free[pk].stock.part_id == entry["part"].pk:
            paired[place] = free.pop(pk)
        else:
            raise refuse("lines", _("This line is not on this purchase order."))
    for place, entry in enumerate(entries):
        if place not in paired and entry.get("due_on"):
            same_day = [line for line in free_lines(entry["part"]) if line.due_on == entry["due_on"]]
            if len(same_day) == 1:
                paired[place] = free.pop(same_day[0].pk)
    for part in {entry["part"] for entry in entries}:
        places = [place for place, entry in enumerate(entries) if entry["part"] == part]
        unpaired = [place for place in places if place not in paired]
        if unpaired and len(free_lines(part)) > len(unpaired):
            raise refuse("lines", _("%(part)s is on several lines. Say which one."), part=part)
        paired.update(zip(unpaired, free_lines(part), strict=False))
    return [(paired.get(place), entry) for place, entry in enumerate(entries)]


def write_line(
    actor: Actor,
    purchase: Purchase,
    line: PurchaseLine | None,
    *,
    part: Part,
    packs: Decimal | None = None,
    **values: Any,
) -> None:
    """`packs` gives the quantity as a number of packs. An emptied price is the supplier's again."""
    stock = open_stock(part, purchase.store)
    if line is None:
        line = PurchaseLine(site=purchase.site, purchase=purchase, stock=stock, quantity=ZERO)
        line.is_price_stated = False
        values = {name: value for name, value in values.items() if value not in (None, "")}
    if "pack_name" in values:
        values["pack_name"] = tidy(values["pack_name"])
    before = {name: getattr(line, name) for name in ("quantity", *AUDITED, "pack_name")}
    changes = assign(line, values)
    if purchase.is_ordered:
        _check_only_date_changes(line, changes, packs)
    else:
        _set_terms(line, purchase, changes)
        _set_packs(line, packs, changes)
    if "due_on" in changes:
        line.is_due_computed = False
    # Zero removes a line, so it means nothing for a new one.
    check_quantity(line.quantity, least=ZERO if line.pk else SMALLEST)
    check_years(due_on=line.due_on)
    changes = {name: (old, getattr(line, name)) for name, old in before.items() if old != getattr(line, name)}
    if line.quantity:
        _store(actor, line, changes)
    else:
        record(actor, SAVED, purchase, {"Part": (part, None)})
        line.delete()
    settle(stock)


def _check_only_date_changes(line: PurchaseLine, changes: Changes, packs: Decimal | None) -> None:
    if changes.keys() - {"due_on"} or not line.due_on or packs not in (None, line.packs):
        raise Conflict(_("This purchase order is approved: only its delivery dates can change."))


def _set_terms(line: PurchaseLine, purchase: Purchase, changes: Changes) -> None:
    line.clean_fields(exclude=["quantity"])
    if changes.keys() & PRICES:
        line.is_price_stated = any(getattr(line, name) is not None for name in changes.keys() & PRICES)
    if not line.pk:
        usual = usual_terms(line.part, purchase)
        assign(line, {name: usual[name] for name in PACK if name not in changes})
    if changes.keys() & PACK:
        line.is_pack_stated = line.pack_size is not None
    if line.pack_name and not line.pack_size and "pack_name" in changes:
        raise refuse("pack_size", _("Say how much a pack holds."))
    if line.is_price_stated:
        reconcile_prices(line, changes)
    if line.is_price_stated and line.pack_price is not None:
        # That price means nothing for another pack.
        line.is_pack_stated = True
    if not line.pk or changes.keys() & {*PRICES, *PACK}:
        _take_usual_terms(line, purchase)


def _set_packs(line: PurchaseLine, packs: Decimal | None, changes: Changes) -> None:
    if packs is None:
        return
    check_quantity(packs, "packs", least=ZERO)
    if packs % 1:
        raise refuse("packs", _("Give a whole number of packs."))
    if not line.pack_size:
        raise refuse("pack_size", _("Say how much a pack holds."))
    quantity = int(packs) * line.pack_size
    if "quantity" in changes and line.quantity != quantity:
        raise refuse("packs", _("Give the quantity or the number of packs, not both."))
    line.quantity = quantity


def _take_usual_terms(line: PurchaseLine, purchase: Purchase) -> Changes:
    """For all that nobody has typed on the line."""
    usual = usual_terms(line.part, purchase)
    values = {}
    if not line.is_pack_stated:
        values.update({name: usual[name] for name in PACK})
    if line.is_price_stated is False:
        values.update({name: usual[name] for name in PRICES})
        if line.is_pack_stated and line.pack_size != usual["pack_size"]:
            values["pack_price"] = None
    return assign(line, values)


def _store(actor: Actor, line: PurchaseLine, changes: Changes) -> None:
    line.clean_fields()
    line.save()
    if changes:
        audited = {AUDITED[name]: change for name, change in changes.items() if name in AUDITED}
        record(actor, SAVED, line.purchase, {"Part": (None, line), **audited})


def move_lines(actor: Actor, purchase: Purchase, *, former: Purchase) -> None:
    """After a draft's supplier, store or currency has changed. Quantities stay, in the part's own unit."""
    for line in purchase.lines.select_related("stock__part"):
        line.is_price_stated = has_stated_price(line, former)
        line.stock = open_stock(line.part, purchase.store)
        _store(actor, line, _take_usual_terms(line, purchase))


def take_terms(actor: Actor, line: PurchaseLine) -> None:
    """Give a draft's line its supplier's price, whatever it had."""
    line.is_price_stated = False
    _store(actor, line, _take_usual_terms(line, line.purchase))


def follow_terms(actor: Actor, part: Part) -> None:
    """After its price or its suppliers' terms have changed. What was approved keeps the price agreed."""
    lines = PurchaseLine.objects.filter(stock__part=part, purchase__status=Purchase.Status.DRAFT)
    for line in lines.exclude(is_price_stated=None).select_related("purchase__site", "stock__part"):
        if changes := _take_usual_terms(line, line.purchase):
            _store(actor, line, changes)
