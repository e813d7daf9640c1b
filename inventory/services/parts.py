"""Parts, their suppliers' terms and the assets' parts lists."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import chunks, refuse
from inventory.models import MergedPart, Offer, Part, PartsListLine, Store
from inventory.services.balances import lock_stores, mark_stale, open_stock, reopen, settle
from inventory.services.editing import edited, set_members, store_changes
from inventory.services.ledger import price_stock
from inventory.services.purchase_lines import follow_terms
from inventory.services.terms import check_offer_currency, reconcile_prices, with_worded_prices
from inventory.services.units import change_unit

ADDED = Action("part.added", _("Part added"))
CHANGED = Action("part.changed", _("Part changed"))
OFFERED = Action("offer.set", _("Supplier's terms set"))
LISTED = Action("parts_list.set", _("Parts list changed"))
REMOVED = Action("part.unlinked", _("Supplier or parts list line removed"))


@transaction.atomic
def save_part(actor: Actor, part: Part, *, was_mistake: bool = False, **values: Any) -> Part:
    """`part` is a stored one, or a new one that has only its site."""
    substitutes = values.pop("substitutes", None)
    part, changes = edited(actor, Right.KEEP_STOCK, part, values)
    part.derive()
    _check_part(part, substitutes or ())
    changes |= change_unit(part, changes, was_mistake=was_mistake)
    action = CHANGED if part.pk else ADDED
    # It needs an id before it can have substitutes.
    part.save()
    changes |= set_members(part, "substitutes", substitutes)
    store_changes(actor, action, part, changes)
    if "price" in changes:
        follow_terms(actor, part)
    _place_in_only_store(part)
    _settle_stocks(actor, part)
    return part


def _check_part(part: Part, substitutes: Iterable[Part]) -> None:
    if Part.objects.filter(site=part.site, key=part.key).exclude(pk=part.pk).exists():
        raise refuse("code", _("Another part has this code."))
    merged = MergedPart.objects.filter(site=part.site, key=part.key).first()
    if merged and merged.part != part:
        raise refuse("code", _("This code was merged into %(part)s."), part=merged.part)
    if part.is_serialised and not part.component:
        raise refuse("component", _("Say what kind of component it is."))
    if any(other.site_id != part.site_id or other == part for other in substitutes):
        raise refuse("substitutes", _("A substitute is another part of the same site."))


def _place_in_only_store(part: Part) -> None:
    """So that a part whose usage is known gets a reorder point before its first movement."""
    stores = list(Store.open_in(part.site)[:2])
    if len(stores) == 1 and part.yearly_usage:
        open_stock(part, stores[0])


def _settle_stocks(actor: Actor, part: Part) -> None:
    for stored in part.stocks.all():
        stock = reopen(stored)
        if part.price is not None:
            price_stock(actor, stock, part.price)
        settle(stock)


@transaction.atomic
def save_offer(actor: Actor, offer: Offer, *, keeps_prices: bool = False, **values: Any) -> Offer:
    """`keeps_prices` confirms that its price was in the new currency all along."""
    if values.get("currency") == offer.site.currency:
        values["currency"] = ""
    offer, changes = edited(actor, Right.KEEP_STOCK, offer, values, fixed=["part"])
    if not keeps_prices:
        check_offer_currency(offer, changes)
    changes |= reconcile_prices(offer, changes)
    others = Offer.objects.filter(part=offer.part).exclude(pk=offer.pk)
    if others.filter(supplier=offer.supplier).exists():
        raise refuse("supplier", _("This supplier already has terms for this part."))
    if offer.is_preferred:
        others.update(is_preferred=False)
    store_changes(actor, OFFERED, offer, with_worded_prices(changes, offer.currency))
    follow_terms(actor, offer.part)
    mark_stale(offer.part.stocks.all())
    return offer


@transaction.atomic
def save_list_line(actor: Actor, line: PartsListLine, **values: Any) -> PartsListLine:
    line, changes = edited(actor, Right.KEEP_STOCK, line, values, fixed=["asset"])
    twins = PartsListLine.objects.filter(asset=line.asset, part=line.part, item_number=line.item_number)
    if twins.exclude(pk=line.pk).exists():
        raise refuse("part", _("This part is already on the list, under this item number."))
    store_changes(actor, LISTED, line, changes)
    mark_stale(line.part.stocks.all())
    return line


@transaction.atomic
def unlink(actor: Actor, link: Offer | PartsListLine) -> None:
    require(actor, Right.KEEP_STOCK, link.site_id)
    lock_stores(link.site_id)
    record(actor, REMOVED, link)
    type(link).objects.filter(pk=link.pk).delete()
    if isinstance(link, Offer):
        follow_terms(actor, link.part)
    mark_stale(link.part.stocks.all())


def copy_parts_lists(_actor: Actor, copies: dict[int, int]) -> None:
    """`copies` gives the id of each asset's copy, by the id of the original."""
    for originals in chunks(list(copies)):
        lines = list(PartsListLine.objects.filter(asset__in=originals))
        for line in lines:
            line.pk = None
            line.asset_id = copies[line.asset_id]
        PartsListLine.objects.bulk_create(lines, batch_size=500)
