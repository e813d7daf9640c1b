"""What an approved purchase order makes its stocks wait for, and until when. Callers hold the stores' lock."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from core import formats
from core.records import check_years, refuse
from inventory.models import Movement, Purchase, PurchaseLine, Stock, StockSettings
from inventory.models.columns import ZERO
from inventory.reordering.history import lead_time_of
from inventory.services.balances import mark_stale, pass_review, reopen, settle

Status = Purchase.Status


def _order_day(purchase: Purchase) -> date:
    day = purchase.order_day
    assert day is not None, "Only an approved purchase order is awaited."
    return day


def await_lines(purchase: Purchase) -> None:
    """Each gets a delivery date, and counts as on order."""
    ordered_on = _order_day(purchase)
    settings = StockSettings.of(purchase.site)
    lines = list(purchase.lines.all())
    for line in lines:
        if not line.due_on:
            lead_time = lead_time_of(line.part, settings, purchase.supplier_id)
            line.due_on = ordered_on + timedelta(days=round(lead_time.days))
            line.is_due_computed = True
            line.save()
    # Only now, since a stock looks at the dates of all its lines.
    for line in lines:
        stock = reopen(line.stock)
        _answer_review(line, stock, ordered_on)
        line.save()
        settle(stock)


def _answer_review(line: PurchaseLine, stock: Stock, ordered_on: date) -> None:
    if stock.is_dated and stock.next_review <= ordered_on:
        line.answered_review = stock.next_review
        pass_review(stock, ordered_on)


def release_lines(purchase: Purchase) -> None:
    """After it is cancelled or withdrawn, and while it still has its approval's date."""
    is_delivered = Movement.objects.standing().filter(purchase_line__purchase=purchase).exists()
    for line in purchase.lines.all():
        stock = reopen(line.stock)
        if purchase.approved_at and not is_delivered:
            _reopen_review(line, stock, _order_day(purchase))
            line.save()
        settle(stock)


def _reopen_review(line: PurchaseLine, stock: Stock, ordered_on: date) -> None:
    """The review that the line had answered is due again, unless another order has been placed since."""
    review = line.answered_review
    line.answered_review = None
    if not stock.is_dated:
        return
    previous_review = stock.next_review - timedelta(days=stock.review_days)
    # Earlier versions did not keep which review a line answered.
    if review is None and line.is_price_stated is None:
        review = previous_review
    if review is None or previous_review > ordered_on:
        return
    others = stock.purchase_lines.filter(purchase__status__in=Purchase.ORDERED).exclude(
        purchase=line.purchase
    )
    for other in others.select_related("purchase__site"):
        if _order_day(other.purchase) >= review:
            other.answered_review = review
            other.save()
            return
    stock.next_review = review


def check_order_day(purchase: Purchase) -> None:
    check_years(ordered_on=purchase.ordered_on)
    if not purchase.ordered_on:
        return
    if purchase.ordered_on > purchase.site.now().date():
        raise refuse("ordered_on", _("This is in the future."))
    if not purchase.pk:
        return
    first = Movement.objects.standing().filter(purchase_line__purchase=purchase).order_by("at").first()
    if first and (day := first.at.astimezone(purchase.site.zone).date()) < purchase.ordered_on:
        raise refuse("ordered_on", _("It was delivered earlier, on %(day)s."), day=formats.day(day))


def move_order_day(purchase: Purchase, *, former: Purchase) -> None:
    """The dates that were worked out from the day of the order follow it, as do its parts' lead times."""
    shift = _order_day(purchase) - _order_day(former)
    for line in purchase.lines.filter(is_due_computed=True):
        line.due_on += shift
        line.save()
    for line in purchase.lines.all():
        line.refresh_from_db()
        stock = reopen(line.stock)
        if line.answered_review:
            _reopen_review(line, stock, _order_day(former))
        _answer_review(line, stock, _order_day(purchase))
        line.save()
        settle(stock)
        mark_stale(stock.part.stocks.all())


def recount(line: PurchaseLine) -> None:
    """Save a line with what its deliveries and returns leave to come. A cancelled order stays cancelled."""
    movements = list(Movement.objects.standing().filter(purchase_line=line).order_by("at", "pk"))
    returns = [movement for movement in movements if movement.kind == Movement.Kind.SUPPLIER_RETURN]
    line.returned = -sum((movement.change for movement in returns), ZERO)
    line.still_awaited = None
    if returns or line.closed_at or line.surplus:
        line.still_awaited = _left_to_come(line, movements)
    line.save()
    purchase = Purchase.objects.filter(pk=line.purchase_id).exclude(status=Status.CANCELLED)
    purchase.update(status=delivery_status(line.purchase_id))


def _left_to_come(line: PurchaseLine, movements: list[Movement]) -> Decimal:
    """In the order of their dates, so that it does not matter when each was typed in."""
    left: Decimal = line.quantity
    if line.closed_at:
        left = ZERO
        movements = [movement for movement in movements if movement.at > line.closed_at]
    for movement in movements:
        if movement.kind == Movement.Kind.RECEIPT:
            left = max(left - movement.change, ZERO)
        elif movement.awaits_replacement:
            left -= movement.change
    return left


def delivery_status(purchase_id: int) -> str:
    lines = list(PurchaseLine.objects.filter(purchase=purchase_id))
    if any(line.outstanding for line in lines):
        if any(line.received or line.returned for line in lines):
            return Status.PARTIAL
        return Status.APPROVED
    if any(line.received < line.quantity for line in lines):
        return Status.CLOSED
    return Status.RECEIVED
