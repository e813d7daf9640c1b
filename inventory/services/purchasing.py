"""Purchase orders, from the draft to the last delivery. Only an approved one counts as on order."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, may, require, supervisors_of
from core.audit.trail import Action, record
from core.columns import LARGEST_AMOUNT
from core.money import in_currency
from core.notifications.models import Notice
from core.notifications.services import notify
from core.numbering.services import next_number
from core.records import Conflict, assign, check_past, check_years, locked, refuse, search_text
from core.text import shorten, tidy
from inventory.models import Alert, Movement, Part, Purchase, PurchaseLine, StockSettings
from inventory.models.columns import SMALLEST, ZERO
from inventory.reordering.history import lead_time_of
from inventory.reordering.needs import need_of
from inventory.services.balances import (
    check_open,
    keepers_of,
    lock_stores,
    mark_stale,
    open_stock,
    pass_review,
    reopen,
    settle,
)
from inventory.services.editing import edited, store_changes
from inventory.services.ledger import check_quantity, count_as_received, post

Status = Purchase.Status
SAVED = Action("purchase.saved", _("Purchase order drafted or changed"))
MOVED = Action("purchase.moved", _("Purchase order approved or cancelled"))
ASKED = Action("purchase.asked", _("Approval of a purchase asked for"))
SENT_BACK = Action("purchase.sent_back", _("Purchase order sent back"))
RECEIVED = Action("purchase.received", _("Delivery received"))
TO_APPROVE = Notice("purchase.pending", _("The purchase order %(purchase)s awaits your approval."))
TO_CORRECT = Notice("purchase.to_correct", _("The purchase order %(purchase)s is sent back: %(reason)s"))
APPROVED = Notice("purchase.approved", _("The purchase order %(purchase)s is approved: send it."))


def _open(actor: Actor, purchase: Purchase, *statuses: str) -> Purchase:
    require(actor, Right.KEEP_STOCK, purchase.site_id)
    lock_stores(purchase.site_id)
    purchase = locked(purchase)
    if purchase.status not in statuses:
        message = _("This purchase order is “%(status)s”, which does not allow this.")
        raise Conflict(message % {"status": purchase.get_status_display()})
    return purchase


@transaction.atomic
def save_purchase(actor: Actor, purchase: Purchase, **values: Any) -> Purchase:
    lines = values.pop("lines", ())
    if purchase.pk:
        _open(actor, purchase, Status.DRAFT, *(() if values else Purchase.AWAITED))
    else:
        lock_stores(purchase.site_id)
        purchase.number = next_number(purchase.site_id, "purchase")
        purchase.created_by = actor
    purchase, changes = edited(actor, Right.KEEP_STOCK, purchase, values, fixed=["store"])
    check_open(purchase.store)
    purchase.search = search_text(purchase.reference, purchase.supplier)
    store_changes(actor, SAVED, purchase, changes)
    for line in lines:
        set_line(actor, purchase, **line)
    return purchase


@transaction.atomic
def set_line(actor: Actor, purchase: Purchase, part: Part, **values: Any) -> None:
    """A quantity of zero removes the line. Once the order is approved, only its date can change."""
    purchase = _open(actor, purchase, Status.DRAFT, *Purchase.AWAITED)
    stock = open_stock(part, purchase.store)
    line = purchase.lines.filter(stock=stock).first()
    if line is None:
        offer = part.offers.filter(supplier=purchase.supplier, price__isnull=False).first()
        line = PurchaseLine(site=purchase.site, purchase=purchase, stock=stock, quantity=ZERO)
        values["price"] = (offer or part).price if values.get("price") is None else values["price"]
    changes = assign(line, values)
    if purchase.is_awaited and (changes.keys() - {"due_on"} or not line.due_on):
        raise Conflict(_("This purchase order is approved: only its delivery dates can change."))
    check_quantity(line.quantity, least=ZERO if line.pk else SMALLEST)
    check_years(due_on=line.due_on)
    if not line.quantity:
        record(actor, SAVED, purchase, {"Part": (part, None)})
        line.delete()
    elif changes:
        line.clean_fields()
        line.save()
        terms = {"Unit price": changes.get("price"), "Delivery expected on": changes.get("due_on")}
        record(actor, SAVED, purchase, {"Part": (None, line)} | {k: v for k, v in terms.items() if v})
    settle(stock)


@transaction.atomic
def draft_purchases(actor: Actor, alerts: Iterable[Alert]) -> list[Purchase]:
    """One draft a supplier and store. A part that is on a draft already stays as it is there."""
    drafts: dict[int, Purchase] = {}
    for alert in alerts:
        require(actor, Right.KEEP_STOCK, alert.site_id)
        stock = reopen(alert.stock)
        need = need_of(stock, stock.site.now().date())
        unsent = Purchase.objects.filter(status=Status.DRAFT)
        purchase = unsent.filter(lines__stock=stock).first()
        if not purchase and need and need.quantity:
            terms = {
                "store": stock.store,
                "supplier": offer.supplier if (offer := stock.part.offer) else None,
            }
            purchase = unsent.filter(**terms).first() or save_purchase(
                actor, Purchase(site=stock.site), **terms
            )
            set_line(actor, purchase, stock.part, quantity=need.quantity)
        if purchase:
            drafts[purchase.pk] = purchase
    return list(drafts.values())


def may_approve(actor: Actor, purchase: Purchase) -> bool:
    if may(actor, Right.APPROVE_STOCK, purchase.site_id):
        return True
    limit = StockSettings.of(purchase.site).approval_limit
    total = purchase.total
    return (
        may(actor, Right.KEEP_STOCK, purchase.site_id)
        and limit is not None
        and total is not None
        and total <= limit
    )


def _ready(actor: Actor, purchase: Purchase) -> Purchase:
    purchase = _open(actor, purchase, Status.DRAFT)
    if not purchase.supplier or not purchase.lines.exists():
        raise Conflict(_("A purchase order needs a supplier and at least one part."))
    if purchase.supplier.is_retired:
        message = _("%(supplier)s is no longer offered. Choose another supplier.")
        raise Conflict(message % {"supplier": purchase.supplier})
    purchase.reason = ""
    return purchase


@transaction.atomic
def ask_approval(actor: Actor, purchase: Purchase) -> Purchase:
    purchase = _ready(actor, purchase)
    if not purchase.asked_at:
        store_changes(actor, ASKED, purchase, assign(purchase, {"asked_at": timezone.now()}))
    url = purchase.get_absolute_url()
    people = supervisors_of(purchase.site_id)
    occasion = str(purchase.asked_at.timestamp())
    notify(people, TO_APPROVE, purchase.site, url, but=actor, occasion=occasion, purchase=purchase)
    return purchase


@transaction.atomic
def send_back(actor: Actor, purchase: Purchase, reason: str) -> Purchase:
    require(actor, Right.APPROVE_STOCK, purchase.site_id)
    purchase = _open(actor, purchase, Status.DRAFT)
    reason = shorten(tidy(reason), 300)
    if not purchase.asked_at:
        raise Conflict(_("Nobody has asked for its approval."))
    if not reason:
        raise refuse("reason", _("Give the reason."))
    people = {*keepers_of(purchase.store), purchase.created_by}
    occasion = str(purchase.asked_at.timestamp())
    store_changes(actor, SENT_BACK, purchase, assign(purchase, {"asked_at": None, "reason": reason}))
    notify(
        filter(None, people), TO_CORRECT, purchase.site, purchase.get_absolute_url(),
        but=actor, occasion=occasion, purchase=purchase, reason=reason,
    )  # fmt: skip
    return purchase


@transaction.atomic
def approve_purchase(
    actor: Actor, purchase: Purchase, at: datetime | None = None, seen: str = ""
) -> Purchase:
    """`seen` is its digest on the page that was read."""
    purchase = _ready(actor, purchase)
    if seen and seen != purchase.digest:
        raise Conflict(_("It has changed since you opened it, and is not approved. Check it again."))
    if not may_approve(actor, purchase):
        raise PermissionDenied(_("This purchase order needs a supervisor's approval."))
    purchase.approved_by = actor
    purchase.approved_at = at or timezone.now()
    store_changes(actor, MOVED, purchase, assign(purchase, {"status": Status.APPROVED}))
    today = purchase.approved_at.astimezone(purchase.site.zone).date()
    settings = StockSettings.of(purchase.site)
    for line in purchase.lines.all():
        stock = reopen(line.stock)
        lead = lead_time_of(stock.part, settings, purchase.supplier_id)
        line.due_on = line.due_on or today + timedelta(round(lead.days))
        line.save()
        pass_review(stock, today)
        settle(stock)
    url = purchase.get_absolute_url()
    notify(keepers_of(purchase.store), APPROVED, purchase.site, url, but=actor, purchase=purchase)
    return purchase


@transaction.atomic
def cancel_purchase(actor: Actor, purchase: Purchase, reason: str) -> Purchase:
    """What was received stays. The rest is no longer awaited."""
    purchase = _open(actor, purchase, Status.DRAFT, *Purchase.AWAITED)
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    was_awaited = purchase.status == Status.APPROVED
    changes = assign(purchase, {"status": Status.CANCELLED, "reason": shorten(tidy(reason), 300)})
    store_changes(actor, MOVED, purchase, changes)
    for line in purchase.lines.all():
        stock = reopen(line.stock)
        if was_awaited and stock.is_dated:
            # The date that this order had answered is open again.
            answered = stock.next_review - timedelta(stock.review_days)
            if answered <= purchase.approved_at.astimezone(purchase.site.zone).date():
                stock.next_review = answered
        settle(stock)
    return purchase


@transaction.atomic
def receive(
    actor: Actor,
    purchase: Purchase,
    quantities: Mapping[int, Decimal] | None = None,
    at: datetime | None = None,
    note: str = "",
    prices: Mapping[int, Decimal | None] | None = None,
    **details: Any,
) -> Purchase:
    """`quantities` and `prices` go by the id of each line. Without them, all has come, and as ordered."""
    purchase = _open(actor, purchase, *Purchase.AWAITED)
    lines = purchase.lines.in_bulk()
    given = {pk: line.outstanding for pk, line in lines.items()} if quantities is None else quantities
    if given.keys() - lines.keys() or not any(given.values()):
        raise refuse("lines", _("Say how much came, on at least one line of this purchase order."))
    check_past(at=at)
    if at and at < purchase.approved_at.replace(second=0, microsecond=0):
        raise refuse("at", _("This is before the order was approved."))
    for line, quantity in ((lines[pk], quantity) for pk, quantity in given.items() if quantity):
        check_quantity(quantity, "lines")
        stock = reopen(line.stock)
        if quantity > line.outstanding:
            message = _(
                "Only %(quantity)s of %(part)s is still awaited. Enter any surplus as a plain receipt."
            )
            raise Conflict(
                {"lines": message % {"quantity": stock.units(line.outstanding), "part": stock.part}}
            )
        price = next((each for each in ((prices or {}).get(line.pk), line.price) if each is not None), None)
        if price is not None and not 0 <= price * quantity < LARGEST_AMOUNT:
            raise refuse("lines", _("The price of %(part)s is negative or too large."), part=stock.part)
        value = None if price is None else in_currency(price * quantity, stock.site)
        post(
            actor, stock, Movement.Kind.RECEIPT, quantity, value,
            purchase_line=line, at=at or timezone.now(), note=tidy(note), **details,
        )  # fmt: skip
        count_as_received(line, quantity)
        record(actor, RECEIVED, purchase, {"Part": (None, f"{stock.units(quantity)} × {stock.part}")})
        settle(stock)
        mark_stale(stock.part.stocks.all())
    return locked(purchase)
