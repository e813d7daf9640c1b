"""Repairable spares: removed, sent for repair, and back in stock or scrapped.

Every step and correction changes the repair's fields, and `_store` then brings the rest in line with them.
"""

from copy import copy
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.catalogues.models import Company
from core.money import in_currency
from core.numbering.services import next_number
from core.records import (
    Conflict,
    as_new,
    assign,
    check_past,
    check_same_site,
    check_years,
    filed_once,
    locked,
    no_earlier_than,
    refuse,
)
from core.text import name_key, tidy
from inventory.models import Movement, Part, SpareRepair, Stock, Store
from inventory.services.allowances import check_whole_pieces
from inventory.services.balances import lock_stores, open_stock, reopen, settle
from inventory.services.ledger import check_quantity, post, post_reversal
from inventory.services.repair_items import follow_repair, item_named, release_item
from inventory.services.repricing import present_value, set_value

Status = SpareRepair.Status
REMOVED = Action("spare.removed", _("Spare removed for repair"))
SENT = Action("spare.sent", _("Spare sent for repair"))
RETURNED = Action("spare.returned", _("Spare back in stock"))
SCRAPPED = Action("spare.scrapped", _("Spare scrapped"))
CORRECTED = Action("spare.corrected", _("Repair corrected"))
UNDONE = Action("spare.undone", _("Last step undone"))
SPLIT = Action("spare.split", _("Repair split in two"))
REMOVAL_FIELDS = ("serial_number", "quantity", "asset", "removed_at", "fault")
SENDING_FIELDS = ("sent_at", "repairer", "due_on")
RETURN_FIELDS = ("returned_at", "cost", "outcome")
SCRAPPING_FIELDS = ("scrapped_at", "outcome")


@transaction.atomic
def remove_spare(
    actor: Actor,
    part: Part,
    store: Store,
    *,
    quantity: Decimal = Decimal(1),
    serial_number: str = "",
    asset: Asset | None = None,
    removed_at: datetime | None = None,
    fault: str = "",
    client_id: UUID | None = None,
) -> tuple[SpareRepair, bool]:
    """The repair, and whether it is new. A serialised component that is still fitted leaves its asset."""
    require(actor, Right.TAKE_PARTS, part.site_id)
    stock = open_stock(part, store)

    def create() -> SpareRepair:
        number = next_number(part.site_id, "spare repairs")
        repair = SpareRepair(site=stock.site, stock=stock, number=number, client_id=client_id)
        values = {
            "quantity": quantity,
            "item": item_named(actor, stock.part, serial_number),
            "asset": asset,
            "removed_at": removed_at or timezone.now(),
            "fault": tidy(fault),
        }
        return _store(actor, REMOVED, repair, values)

    return filed_once(SpareRepair.objects.filter(site=part.site_id), client_id, create)


@transaction.atomic
def send_spare(
    actor: Actor,
    repair: SpareRepair,
    *,
    sent_at: datetime | None = None,
    repairer: Company | None = None,
    due_on: date | None = None,
) -> SpareRepair:
    """With no `repairer`, it goes to the site's own workshop."""
    repair = _open(actor, repair, Status.REMOVED)
    values = {"sent_at": sent_at or timezone.now(), "repairer": repairer, "due_on": due_on}
    return _store(actor, SENT, repair, values)


@transaction.atomic
def return_spare(
    actor: Actor,
    repair: SpareRepair,
    *,
    cost: Decimal,
    returned_at: datetime | None = None,
    outcome: str = "",
    quantity: Decimal | None = None,
) -> SpareRepair:
    """It enters the stock at the cost of its repair. What `quantity` leaves out stays under repair."""
    repair = _open(actor, repair, *SpareRepair.UNDER_WAY)
    _split(actor, repair, quantity)
    values = {"returned_at": returned_at or timezone.now(), "cost": cost, "outcome": tidy(outcome)}
    return _store(actor, RETURNED, repair, values)


@transaction.atomic
def scrap_spare(
    actor: Actor,
    repair: SpareRepair,
    *,
    scrapped_at: datetime | None = None,
    outcome: str = "",
    quantity: Decimal | None = None,
) -> SpareRepair:
    """What `quantity` leaves out stays under repair."""
    repair = _open(actor, repair, *SpareRepair.UNDER_WAY)
    _split(actor, repair, quantity)
    values = {"scrapped_at": scrapped_at or timezone.now(), "outcome": tidy(outcome)}
    return _store(actor, SCRAPPED, repair, values)


def correctable_fields(repair: SpareRepair) -> list[str]:
    """Those of the steps that it has been through."""
    names = list(REMOVAL_FIELDS)
    if repair.sent_at:
        names += SENDING_FIELDS
    if repair.returned_at:
        names += RETURN_FIELDS
    if repair.scrapped_at:
        names += SCRAPPING_FIELDS
    return names


@transaction.atomic
def correct_repair(actor: Actor, repair: SpareRepair, **values: Any) -> SpareRepair:
    """It takes any of the repair's `correctable_fields`."""
    repair = _open(actor, repair, *SpareRepair.UNDER_WAY, Status.RETURNED, Status.SCRAPPED)
    for name, value in values.items():
        if name not in correctable_fields(repair):
            raise refuse(name, _("This belongs to a step that is not recorded yet, or cannot be changed."))
        if name.endswith("_at") and value is None:
            raise refuse(name, _("Give the date, or undo this step."))
    serial_number = values.pop("serial_number", repair.serial_number)
    if name_key(serial_number) != name_key(repair.serial_number):
        values["item"] = item_named(actor, repair.stock.part, serial_number)
        if repair.fitting:
            # That asset was the former component's.
            values.setdefault("asset", None)
    for name in values.keys() & {"fault", "outcome"}:
        values[name] = tidy(values[name])
    return _store(actor, CORRECTED, repair, values)


@transaction.atomic
def undo_step(actor: Actor, repair: SpareRepair, status: str | None = None) -> SpareRepair:
    """`status` is the one that the person saw, so that a second click does not undo a second step."""
    repair = _open(actor, repair, *SpareRepair.UNDER_WAY, Status.RETURNED, Status.SCRAPPED)
    if status and status != repair.status:
        raise Conflict(_("Someone else has changed this record since you opened it."))
    values: dict[str, Any]
    if repair.ended_at:
        values = {"returned_at": None, "scrapped_at": None, "cost": None, "outcome": ""}
    elif repair.sent_at:
        values = dict.fromkeys(SENDING_FIELDS)
    else:
        values = {"status": Status.CANCELLED}
    return _store(actor, UNDONE, repair, values)


def _open(actor: Actor, repair: SpareRepair, *statuses: str) -> SpareRepair:
    require(actor, Right.KEEP_STOCK, repair.site_id)
    lock_stores(repair.site_id)
    repair = locked(repair)
    if repair.status not in statuses:
        message = _("This repair is “%(status)s”, which does not allow this.")
        raise Conflict(message % {"status": repair.get_status_display()})
    return repair


def _split(actor: Actor, repair: SpareRepair, quantity: Decimal | None) -> None:
    if quantity is None or quantity == repair.quantity:
        return
    check_quantity(quantity)
    if quantity > repair.quantity:
        message = _("This repair is for only %(quantity)s.")
        raise refuse("quantity", message, quantity=repair.stock.units(repair.quantity))
    _check_pieces(repair, quantity)
    rest = SpareRepair.objects.get(pk=repair.pk)
    rest.pk = None
    rest.client_id = None
    rest.number = next_number(repair.site_id, "spare repairs")
    rest.quantity -= quantity
    rest.save()
    record(actor, SPLIT, rest, {"quantity": (None, rest.quantity), "Reference": (None, repair.reference)})
    record(
        actor, SPLIT, repair, {"quantity": (repair.quantity, quantity), "Reference": (None, rest.reference)}
    )
    repair.quantity = quantity


def _store(actor: Actor, action: Action, repair: SpareRepair, values: dict[str, Any]) -> SpareRepair:
    former = copy(repair)
    changes = assign(repair, values)
    repair.status = _status_of(repair)
    _check_figures(repair, is_new_quantity="quantity" in changes)
    _check_dates(repair)
    check_same_site(repair, "asset", "repairer")
    _follow_item(actor, repair, former)
    repair.clean_fields()
    # The ledger links to its page, so it needs an id first.
    repair.save()
    stock = reopen(repair.stock)
    _follow_ledger(actor, repair, stock)
    settle(stock)
    if former.pk is None:
        changes = as_new(changes)
    if changes:
        record(actor, action, repair, changes)
    return repair


def _status_of(repair: SpareRepair) -> str:
    if repair.status == Status.CANCELLED:
        return Status.CANCELLED
    if repair.returned_at:
        return Status.RETURNED
    if repair.scrapped_at:
        return Status.SCRAPPED
    return Status.SENT if repair.sent_at else Status.REMOVED


def _check_pieces(repair: SpareRepair, quantity: Decimal) -> None:
    if repair.item and quantity != 1:
        raise refuse("quantity", _("This part is serialised: record one at a time."))
    check_whole_pieces(repair.stock.part, quantity)


def _check_figures(repair: SpareRepair, *, is_new_quantity: bool) -> None:
    if is_new_quantity:
        check_quantity(repair.quantity)
    if is_new_quantity or repair.item:
        _check_pieces(repair, Decimal(repair.quantity))
    if repair.returned_at and repair.cost is None:
        raise refuse("cost", _("Give the cost, or 0 if the repair was free. You can correct it later."))
    if repair.cost is not None:
        repair.cost = in_currency(repair.cost, repair.site)


def _check_dates(repair: SpareRepair) -> None:
    latest = None
    for name in ("removed_at", "sent_at", "returned_at", "scrapped_at"):
        moment = getattr(repair, name)
        if moment is None:
            continue
        check_past(**{name: moment})
        moment = no_earlier_than(moment, latest)
        if latest and moment < latest:
            raise refuse(name, _("This is before the previous step of the repair."))
        setattr(repair, name, moment)
        latest = moment
    check_years(due_on=repair.due_on)
    if repair.due_on and repair.due_on < repair.sent_at.astimezone(repair.site.zone).date():
        raise refuse("due_on", _("This is before the previous step of the repair."))


def _follow_item(actor: Actor, repair: SpareRepair, former: SpareRepair) -> None:
    is_cancelled = repair.status == Status.CANCELLED
    is_same_item = former.item == repair.item
    if former.item and (is_cancelled or not is_same_item):
        release_item(actor, former)
        repair.fitting = None
    if repair.item and not is_cancelled:
        follow_repair(actor, repair, was_scrapped=is_same_item and former.scrapped_at is not None)


def _follow_ledger(actor: Actor, repair: SpareRepair, stock: Stock) -> None:
    entry = repair.movement
    if entry and (entry.at, entry.change) == (repair.returned_at, repair.quantity):
        if present_value(entry) != repair.cost:
            set_value(actor, stock, entry, repair.cost)
        return
    repair.movement = None
    # The right entry comes first, since the spare may already have left the shelf again.
    if repair.returned_at:
        repair.movement = post(
            actor,
            stock,
            Movement.Kind.REPAIRED,
            change=repair.quantity,
            value=repair.cost,
            at=repair.returned_at,
            purpose=repair.reference,
            url=repair.get_absolute_url(),
        )
        # The ledger gives the present minute its seconds.
        repair.returned_at = repair.movement.at
    if entry:
        post_reversal(actor, stock, entry, repair.reference)
    repair.save()
