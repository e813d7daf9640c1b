"""Changing a purchase order after its approval: a line closed short or repriced, and the undoing of each step."""

from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.records import Conflict, assign, locked, refuse
from core.text import shorten, tidy
from inventory.models import Movement, Purchase, PurchaseLine
from inventory.services.awaiting import await_lines, delivery_status, recount, release_lines
from inventory.services.balances import check_open, mark_stale, reopen, settle
from inventory.services.editing import store_changes
from inventory.services.purchase_lines import AUDITED, follow_terms
from inventory.services.purchasing import correcting_terms, line_of, may_approve, open_purchase
from inventory.services.terms import reconcile_prices

Status = Purchase.Status
CLOSED = Action("purchase.line_closed", _("Line closed short"))
REOPENED = Action("purchase.line_reopened", _("Line reopened"))
REPRICED = Action("purchase.line_repriced", _("Price ordered corrected"))
REINSTATED = Action("purchase.reinstated", _("Purchase order reinstated"))
WITHDRAWN = Action("purchase.withdrawn", _("Purchase order taken back to a draft"))


def _needed(reason: str) -> str:
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    return shorten(tidy(reason), 300)


@transaction.atomic
def close_line(actor: Actor, purchase: Purchase, *, line: int, reason: str) -> Purchase:
    """The rest of it, replacements included, is no longer awaited."""
    purchase = open_purchase(actor, purchase, *Purchase.AWAITED)
    closed = line_of(purchase, line)
    if not closed.outstanding:
        raise Conflict(_("Nothing is awaited on this line."))
    changes = {
        "Part": (None, closed),
        gettext_noop("No longer awaited"): (None, closed.stock.units(closed.outstanding)),
        "Reason": (None, _needed(reason)),
    }
    # A movement from a clock that is a little ahead must not come after the closing.
    closed.closed_at = max([timezone.now(), *closed.movements.values_list("at", flat=True)])
    _settle_line(closed)
    record(actor, CLOSED, purchase, changes)
    return locked(purchase)


@transaction.atomic
def reopen_line(actor: Actor, purchase: Purchase, *, line: int) -> Purchase:
    purchase = open_purchase(actor, purchase, *Purchase.ORDERED)
    reopened = line_of(purchase, line)
    if not reopened.closed_at:
        raise Conflict(_("This line is not closed."))
    reopened.closed_at = None
    _settle_line(reopened)
    record(actor, REOPENED, purchase, {"Part": (None, reopened)})
    return locked(purchase)


def _settle_line(line: PurchaseLine) -> None:
    recount(line)
    settle(reopen(line.stock))
    # A line tells of the lead time once nothing more is awaited.
    mark_stale(line.part.stocks.all())


@transaction.atomic
def correct_line_price(
    actor: Actor,
    purchase: Purchase,
    *,
    line: int,
    price: Decimal | None = None,
    pack_price: Decimal | None = None,
) -> Purchase:
    """Its deliveries follow, and what was issued from them."""
    purchase = open_purchase(actor, purchase, *Purchase.ORDERED, Status.CANCELLED)
    corrected = line_of(purchase, line)
    prices = {"price": price, "pack_price": pack_price}
    given = {name: (None, value) for name, value in prices.items() if value is not None}
    if not given:
        raise refuse("price", _("Give the right price."))
    former = {name: getattr(corrected, name) for name in prices}
    assign(corrected, prices | {"is_price_stated": True})
    corrected.clean_fields()
    reconcile_prices(corrected, given)
    with correcting_terms(actor, purchase):
        corrected.save()
        changes = {AUDITED[name]: (former[name], getattr(corrected, name)) for name in given}
        record(actor, REPRICED, purchase, {"Part": (None, corrected), **changes})
    return purchase


@transaction.atomic
def reinstate_purchase(actor: Actor, purchase: Purchase) -> Purchase:
    """Undo a cancellation. What had been approved is on order again, so it takes someone who may approve it."""
    purchase = open_purchase(actor, purchase, Status.CANCELLED)
    check_open(purchase.store)
    if purchase.approved_at and not may_approve(actor, purchase):
        raise PermissionDenied(_("This purchase order needs a supervisor's approval."))
    status = delivery_status(purchase.pk) if purchase.approved_at else Status.DRAFT
    changes = assign(purchase, {"status": status, "reason": ""})
    store_changes(actor, REINSTATED, purchase, changes)
    if purchase.approved_at:
        await_lines(purchase)
    else:
        _take_present_terms(actor, purchase)
    return purchase


@transaction.atomic
def withdraw_purchase(actor: Actor, purchase: Purchase, reason: str) -> Purchase:
    """Undo an approval, so that anything on the order can be corrected. It must then be approved again."""
    purchase = open_purchase(actor, purchase, Status.APPROVED)
    reason = _needed(reason)
    if Movement.objects.filter(purchase_line__purchase=purchase).exists():
        raise Conflict(_("A delivery was entered against it, so it cannot be a draft again."))
    changes = assign(purchase, {"status": Status.DRAFT})
    purchase.save()
    release_lines(purchase)
    purchase.lines.filter(is_due_computed=True).update(due_on=None, is_due_computed=False)
    purchase.lines.update(closed_at=None, still_awaited=None)
    assign(purchase, {"asked_at": None, "approved_by": None, "approved_at": None})
    store_changes(actor, WITHDRAWN, purchase, changes | {"Reason": (None, reason)})
    _take_present_terms(actor, purchase)
    return purchase


def _take_present_terms(actor: Actor, draft: Purchase) -> None:
    for part in {line.part for line in draft.lines.select_related("stock__part")}:
        follow_terms(actor, part)
