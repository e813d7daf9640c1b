"""Purchase orders, from the draft to its approval or cancellation. Only an approved one counts as on order."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, may, require, supervisors_of
from core.audit.trail import Action
from core.notifications.models import Notice
from core.notifications.services import notify
from core.numbering.services import next_number
from core.records import Conflict, assign, locked, refuse, search_text
from core.text import shorten, tidy
from inventory.models import Alert, Part, Purchase, PurchaseLine, Stock, StockSettings
from inventory.reordering.needs import need_of
from inventory.services.alerts import keepers_of
from inventory.services.awaiting import await_lines, check_order_day, move_order_day, release_lines
from inventory.services.balances import check_open, lock_stores, reopen
from inventory.services.delivery_values import deliveries_following
from inventory.services.editing import edited, store_changes
from inventory.services.purchase_lines import SAVED, move_lines, pair_with_lines, write_line
from inventory.services.terms import check_rate, choose_currency

Status = Purchase.Status
MOVED = Action("purchase.moved", _("Purchase order approved or cancelled"))
ASKED = Action("purchase.asked", _("Approval of a purchase asked for"))
SENT_BACK = Action("purchase.sent_back", _("Purchase order sent back"))
TO_APPROVE = Notice("purchase.pending", _("The purchase order %(purchase)s awaits your approval."))
TO_CORRECT = Notice("purchase.to_correct", _("The purchase order %(purchase)s is sent back: %(reason)s"))
APPROVED = Notice("purchase.approved", _("The purchase order %(purchase)s is approved: send it."))
# Facts about the order, which may be corrected after its approval.
CORRECTABLE = {"ordered_on", "exchange_rate"}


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
def save_purchase(actor: Actor, purchase: Purchase, *, keeps_prices: bool = False, **values: Any) -> Purchase:
    """`keeps_prices` confirms that the prices typed on its lines were in the new currency all along."""
    lines = values.pop("lines", ())
    former = None
    if not purchase.pk:
        lock_stores(purchase.site_id)
        purchase.number = next_number(purchase.site_id, "purchase")
        purchase.created_by = actor
    elif values.keys() - CORRECTABLE:
        former = open_purchase(actor, purchase, Status.DRAFT)
    else:
        former = open_purchase(actor, purchase, Status.DRAFT, *Purchase.ORDERED)
    currency = values.pop("currency", "")
    purchase, changes = edited(actor, Right.KEEP_STOCK, purchase, values)
    if purchase.status == Status.DRAFT:
        check_open(purchase.store)
        changes |= choose_currency(purchase, former, stated=currency, keeps_prices=keeps_prices)
    check_rate(purchase, former)
    if "ordered_on" in changes:
        check_order_day(purchase)
    purchase.search = search_text(purchase.reference, purchase.supplier)
    if former and former.is_ordered and "exchange_rate" in changes:
        with correcting_terms(actor, former):
            store_changes(actor, SAVED, purchase, changes)
    else:
        store_changes(actor, SAVED, purchase, changes)
    if former and changes.keys() & {"supplier", "store", "currency"}:
        move_lines(actor, purchase, former=former)
    if former and former.is_ordered and "ordered_on" in changes:
        move_order_day(purchase, former=former)
    for line, given in pair_with_lines(purchase, lines, is_new=former is None):
        write_line(actor, purchase, line, **given)
    return purchase


@contextmanager
def correcting_terms(actor: Actor, purchase: Purchase) -> Iterator[None]:
    """Around the saving of an approved order's price or rate. It must not be a way round the approval limit."""
    approved_total = purchase.site_total
    with deliveries_following(actor, purchase):
        yield
    corrected = locked(purchase)
    total = corrected.site_total
    has_risen = total is not None and approved_total is not None and total > approved_total
    if has_risen and not may_approve(actor, corrected):
        raise Conflict(_("This raises the total that was approved, so a supervisor must enter it."))


@transaction.atomic
def set_line(actor: Actor, purchase: Purchase, part: Part, **values: Any) -> None:
    """A quantity of zero removes the line. Once the order is approved, only its date can change.

    `id` names the line of a part that is on several, and an `id` of None adds a line.
    """
    purchase = open_purchase(actor, purchase, Status.DRAFT, *Purchase.ORDERED)
    for line, given in pair_with_lines(purchase, [{"part": part, **values}]):
        write_line(actor, purchase, line, **given)


def index_suppliers(site: Site) -> None:
    """After a company is renamed, so that its purchase orders are found by its new name."""
    stale = []
    for purchase in Purchase.objects.filter(site=site).select_related("supplier"):
        if assign(purchase, {"search": search_text(purchase.reference, purchase.supplier)}):
            stale.append(purchase)
    Purchase.objects.bulk_update(stale, ["search"], batch_size=200)


def line_of(purchase: Purchase, pk: int, field: str = "line") -> PurchaseLine:
    line: PurchaseLine | None = purchase.lines.filter(pk=pk).first()
    if line is None:
        raise refuse(field, _("This line is not on this purchase order."))
    return line


@transaction.atomic
def draft_purchases(actor: Actor, alerts: Iterable[Alert]) -> list[Purchase]:
    """One draft a supplier, store and currency. A part that is on a draft already stays as it is there."""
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
    currency = offer.currency_code if offer else stock.site.currency
    suitable = drafts.filter(store=stock.store, supplier=supplier, ordered_on=None)
    draft = next((each for each in suitable if each.currency_code == currency), None)
    if draft is None:
        draft = save_purchase(
            actor, Purchase(site=stock.site), store=stock.store, supplier=supplier, currency=currency
        )
    set_line(actor, draft, stock.part, quantity=need.quantity)
    return draft


def may_approve(actor: Actor, purchase: Purchase) -> bool:
    """A storekeeper may too, if the total is known and within the site's limit."""
    if may(actor, Right.APPROVE_STOCK, purchase.site_id):
        return True
    limit = StockSettings.of(purchase.site).approval_limit
    total = purchase.site_total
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
    if purchase.lacks_rate:
        raise Conflict(_("It needs an exchange rate before it can be approved."))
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
    await_lines(purchase)
    url = purchase.get_absolute_url()
    notify(keepers_of(purchase.store), APPROVED, purchase.site, url, but=actor, purchase=purchase)
    return purchase


@transaction.atomic
def cancel_purchase(actor: Actor, purchase: Purchase, reason: str) -> Purchase:
    """What was received stays. The rest is no longer awaited."""
    purchase = open_purchase(actor, purchase, Status.DRAFT, *Purchase.AWAITED)
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    changes = assign(purchase, {"status": Status.CANCELLED, "reason": shorten(tidy(reason), 300)})
    store_changes(actor, MOVED, purchase, changes)
    release_lines(purchase)
    return purchase
