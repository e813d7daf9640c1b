"""Purchase orders, from the draft to its approval or cancellation. Only an approved one counts as on order."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, may, require, supervisors_of
from core.audit.trail import Action, record
from core.notifications.models import Notice
from core.notifications.services import notify
from core.numbering.services import next_number
from core.records import Changes, Conflict, assign, check_years, locked, refuse, search_text
from core.text import shorten, tidy
from inventory.models import Alert, Part, Purchase, PurchaseLine, Stock, StockSettings
from inventory.models.columns import SMALLEST, ZERO
from inventory.reordering.history import lead_time_of
from inventory.reordering.needs import need_of
from inventory.services.alerts import keepers_of
from inventory.services.balances import (
    check_open,
    lock_stores,
    open_stock,
    pass_review,
    reopen,
    settle,
)
from inventory.services.editing import edited, store_changes
from inventory.services.ledger import check_quantity

Status = Purchase.Status
SAVED = Action("purchase.saved", _("Purchase order drafted or changed"))
MOVED = Action("purchase.moved", _("Purchase order approved or cancelled"))
ASKED = Action("purchase.asked", _("Approval of a purchase asked for"))
SENT_BACK = Action("purchase.sent_back", _("Purchase order sent back"))
TO_APPROVE = Notice("purchase.pending", _("The purchase order %(purchase)s awaits your approval."))
TO_CORRECT = Notice("purchase.to_correct", _("The purchase order %(purchase)s is sent back: %(reason)s"))
APPROVED = Notice("purchase.approved", _("The purchase order %(purchase)s is approved: send it."))


def open_purchase(actor: Actor, purchase: Purchase, *statuses: str) -> Purchase:
    """Take the lock, and give a fresh copy of a purchase order, which must have one of these statuses."""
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
    if not purchase.pk:
        lock_stores(purchase.site_id)
        purchase.number = next_number(purchase.site_id, "purchase")
        purchase.created_by = actor
    elif values:
        open_purchase(actor, purchase, Status.DRAFT)
    else:
        # Only lines are given, and their dates can still change after the approval.
        open_purchase(actor, purchase, Status.DRAFT, *Purchase.AWAITED)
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
    purchase = open_purchase(actor, purchase, Status.DRAFT, *Purchase.AWAITED)
    stock = open_stock(part, purchase.store)
    line = purchase.lines.filter(stock=stock).first()
    if line is None:
        line = PurchaseLine(site=purchase.site, purchase=purchase, stock=stock, quantity=ZERO)
        if values.get("price") is None:
            values["price"] = _usual_price(part, purchase)
    changes = assign(line, values)
    _check_line(purchase, line, changes)
    if not line.quantity:
        record(actor, SAVED, purchase, {"Part": (part, None)})
        line.delete()
    elif changes:
        line.clean_fields()
        line.save()
        record(actor, SAVED, purchase, _audited_changes(line, changes))
    settle(stock)


def _usual_price(part: Part, purchase: Purchase) -> Decimal | None:
    offer = part.offers.filter(supplier=purchase.supplier, price__isnull=False).first()
    price: Decimal | None = (offer or part).price
    return price


def _check_line(purchase: Purchase, line: PurchaseLine, changes: Changes) -> None:
    changes_terms = any(name != "due_on" for name in changes)
    if purchase.is_awaited and (changes_terms or not line.due_on):
        raise Conflict(_("This purchase order is approved: only its delivery dates can change."))
    # Zero removes a line, so it means nothing for a new one.
    least = ZERO if line.pk else SMALLEST
    check_quantity(line.quantity, least=least)
    check_years(due_on=line.due_on)


def _audited_changes(line: PurchaseLine, changes: Changes) -> Changes:
    """They go in the purchase order's history, which does not know the names of a line's fields."""
    audited: Changes = {"Part": (None, line)}
    if "price" in changes:
        audited["Unit price"] = changes["price"]
    if "due_on" in changes:
        audited["Delivery expected on"] = changes["due_on"]
    return audited


@transaction.atomic
def draft_purchases(actor: Actor, alerts: Iterable[Alert]) -> list[Purchase]:
    """One draft a supplier and store. A part that is on a draft already stays as it is there."""
    drafts: dict[int, Purchase] = {}
    for alert in alerts:
        require(actor, Right.KEEP_STOCK, alert.site_id)
        if draft := _put_on_draft(actor, reopen(alert.stock)):
            drafts[draft.pk] = draft
    return list(drafts.values())


def _put_on_draft(actor: Actor, stock: Stock) -> Purchase | None:
    drafts = Purchase.objects.filter(status=Status.DRAFT)
    if draft := drafts.filter(lines__stock=stock).first():
        return draft
    need = need_of(stock, stock.site.now().date())
    if not need or not need.quantity:
        return None
    offer = stock.part.offer
    supplier = offer.supplier if offer else None
    draft = drafts.filter(store=stock.store, supplier=supplier).first()
    if draft is None:
        draft = save_purchase(actor, Purchase(site=stock.site), store=stock.store, supplier=supplier)
    set_line(actor, draft, stock.part, quantity=need.quantity)
    return draft


def may_approve(actor: Actor, purchase: Purchase) -> bool:
    """A storekeeper may too, if the total is known and within the site's limit."""
    if may(actor, Right.APPROVE_STOCK, purchase.site_id):
        return True
    limit = StockSettings.of(purchase.site).approval_limit
    total = purchase.total
    if limit is None or total is None:
        return False
    return may(actor, Right.KEEP_STOCK, purchase.site_id) and total <= limit


def _open_complete_draft(actor: Actor, purchase: Purchase) -> Purchase:
    purchase = open_purchase(actor, purchase, Status.DRAFT)
    if not purchase.supplier or not purchase.lines.exists():
        raise Conflict(_("A purchase order needs a supplier and at least one part."))
    if purchase.supplier.is_retired:
        message = _("%(supplier)s is no longer offered. Choose another supplier.")
        raise Conflict(message % {"supplier": purchase.supplier})
    # Why it was last sent back no longer applies.
    purchase.reason = ""
    return purchase


@transaction.atomic
def ask_approval(actor: Actor, purchase: Purchase) -> Purchase:
    purchase = _open_complete_draft(actor, purchase)
    if not purchase.asked_at:
        changes = assign(purchase, {"asked_at": timezone.now()})
        store_changes(actor, ASKED, purchase, changes)
    url = purchase.get_absolute_url()
    people = supervisors_of(purchase.site_id)
    occasion = str(purchase.asked_at.timestamp())
    notify(people, TO_APPROVE, purchase.site, url, but=actor, occasion=occasion, purchase=purchase)
    return purchase


@transaction.atomic
def send_back(actor: Actor, purchase: Purchase, reason: str) -> Purchase:
    require(actor, Right.APPROVE_STOCK, purchase.site_id)
    purchase = open_purchase(actor, purchase, Status.DRAFT)
    reason = shorten(tidy(reason), 300)
    if not purchase.asked_at:
        raise Conflict(_("Nobody has asked for its approval."))
    if not reason:
        raise refuse("reason", _("Give the reason."))
    people = {*keepers_of(purchase.store), purchase.created_by}
    occasion = str(purchase.asked_at.timestamp())
    changes = assign(purchase, {"asked_at": None, "reason": reason})
    store_changes(actor, SENT_BACK, purchase, changes)
    notify(
        filter(None, people),
        TO_CORRECT,
        purchase.site,
        purchase.get_absolute_url(),
        but=actor,
        occasion=occasion,
        purchase=purchase,
        reason=reason,
    )
    return purchase


@transaction.atomic
def approve_purchase(
    actor: Actor, purchase: Purchase, at: datetime | None = None, seen: str = ""
) -> Purchase:
    """`seen` is its digest on the page that was read."""
    purchase = _open_complete_draft(actor, purchase)
    if seen and seen != purchase.digest:
        raise Conflict(_("It has changed since you opened it, and is not approved. Check it again."))
    if not may_approve(actor, purchase):
        raise PermissionDenied(_("This purchase order needs a supervisor's approval."))
    purchase.approved_by = actor
    purchase.approved_at = at or timezone.now()
    changes = assign(purchase, {"status": Status.APPROVED})
    store_changes(actor, MOVED, purchase, changes)
    _await_lines(purchase)
    url = purchase.get_absolute_url()
    notify(keepers_of(purchase.store), APPROVED, purchase.site, url, but=actor, purchase=purchase)
    return purchase


def _await_lines(purchase: Purchase) -> None:
    """Each gets a delivery date, and counts as on order."""
    approved_on = _day_of_approval(purchase)
    settings = StockSettings.of(purchase.site)
    for line in purchase.lines.all():
        stock = reopen(line.stock)
        if not line.due_on:
            lead_time = lead_time_of(stock.part, settings, purchase.supplier_id)
            line.due_on = approved_on + timedelta(days=round(lead_time.days))
        line.save()
        pass_review(stock, approved_on)
        settle(stock)


def _day_of_approval(purchase: Purchase) -> date:
    day: date = purchase.approved_at.astimezone(purchase.site.zone).date()
    return day


@transaction.atomic
def cancel_purchase(actor: Actor, purchase: Purchase, reason: str) -> Purchase:
    """What was received stays. The rest is no longer awaited."""
    purchase = open_purchase(actor, purchase, Status.DRAFT, *Purchase.AWAITED)
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    was_awaited = purchase.status == Status.APPROVED
    changes = assign(purchase, {"status": Status.CANCELLED, "reason": shorten(tidy(reason), 300)})
    store_changes(actor, MOVED, purchase, changes)
    for line in purchase.lines.all():
        stock = reopen(line.stock)
        if was_awaited and stock.is_dated:
            _reopen_review(stock, ordered_on=_day_of_approval(purchase))
        settle(stock)
    return purchase


def _reopen_review(stock: Stock, *, ordered_on: date) -> None:
    """The review that a cancelled purchase order had answered is due again."""
    previous_review = stock.next_review - timedelta(days=stock.review_days)
    if previous_review <= ordered_on:
        stock.next_review = previous_review
