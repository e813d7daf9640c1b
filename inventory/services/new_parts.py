"""Adding a part together with its supplier and what is already on the shelf."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.scope import Actor
from core.catalogues.models import Company
from core.catalogues.services import save_entry
from core.money import in_currency
from core.records import check_past, refuse
from core.text import name_key
from inventory.models import Movement, Offer, Part, Store
from inventory.models.columns import ZERO
from inventory.services.allowances import check_whole_pieces
from inventory.services.balances import check_open, open_stock, settle
from inventory.services.ledger import check_quantity, post
from inventory.services.parts import save_offer, save_part
from inventory.services.stores import set_reordering


@transaction.atomic
def create_part(
    actor: Actor,
    site: Site,
    *,
    supplier: Company | None = None,
    new_supplier: str = "",
    supplier_reference: str = "",
    lead_days: int | None = None,
    store: Store | None = None,
    bin: str = "",
    opening_quantity: Decimal | None = None,
    opening_at: datetime | None = None,
    **values: Any,
) -> Part:
    """`values` are the part's own fields. The opening stock is valued at its price. All is stored, or nothing."""
    part = save_part(actor, Part(site=site), **values)
    if name_key(new_supplier):
        if supplier:
            raise refuse("new_supplier", _("Choose a supplier or name a new one, not both."))
        supplier = _supplier_named(actor, site, new_supplier)
    if supplier:
        save_offer(
            actor,
            Offer(site=site),
            part=part,
            supplier=supplier,
            reference=supplier_reference,
            lead_days=lead_days,
        )
    elif supplier_reference or lead_days:
        raise refuse("supplier", _("Say which supplier these terms are for."))
    if opening_at and opening_quantity is None:
        raise refuse("opening_quantity", _("Give the quantity that was on the shelf on that date."))
    if store is None and (bin or opening_quantity is not None):
        store = _only_store(site)
    if store is None:
        return part
    check_open(store)
    if opening_quantity is not None:
        _open_shelf(actor, part, store, opening_quantity, opening_at)
    set_reordering(actor, part, store, bin=bin)
    return part


def _supplier_named(actor: Actor, site: Site, name: str) -> Company:
    known = Company.objects.filter(site=site, key=name_key(name)).first()
    return known or save_entry(actor, Company(site=site), name=name, is_supplier=True)


def _only_store(site: Site) -> Store:
    stores = list(Store.open_in(site)[:2])
    if len(stores) != 1:
        raise refuse("store", _("Say which store holds it."))
    return stores[0]


def _open_shelf(actor: Actor, part: Part, store: Store, quantity: Decimal, at: datetime | None) -> None:
    check_quantity(quantity, "opening_quantity", ZERO)
    check_past(opening_at=at)
    if not quantity:
        return
    stock = open_stock(part, store)
    value = None if part.price is None else in_currency(part.price * quantity, part.site)
    try:
        check_whole_pieces(part, quantity)
        post(actor, stock, Movement.Kind.OPENING, change=quantity, value=value, at=at)
    except ValidationError as refusal:
        raise ValidationError({"opening_quantity": refusal.messages}) from None
    settle(stock)
