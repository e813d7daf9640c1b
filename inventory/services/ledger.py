"""Writing the ledger. Stock is valued at its moving average cost, store by store."""

import sys
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.money import in_currency
from core.records import Conflict, check_same_site, refuse
from inventory.models import MergedPart, Movement, Stock
from inventory.models.columns import SMALLEST, ZERO
from inventory.policies.valuation import PURCHASES, Line
from inventory.services.recounts import Recount, origin_of_late_issue, shift_counts
from inventory.services.repricing import present_value
from inventory.services.revaluation import Books, is_long, lot_of, revalue_soon, value_entry

Kind = Movement.Kind
MOVED = Action("stock.moved", _("Stock moved"))
LARGEST_QUANTITY = 10**9
SLIPS_ARE_SEEN_WITHIN = timedelta(days=1)
Posting = Callable[[], tuple[Movement, bool]]


def check_quantity(quantity: Decimal, field: str = "quantity", least: Decimal = SMALLEST) -> None:
    if not quantity.is_finite() or abs(quantity) > LARGEST_QUANTITY:
        raise refuse(field, _("This quantity is too large."))
    if quantity % SMALLEST:
        raise refuse(field, _("A quantity has three decimals at most."))
    if quantity < least:
        if least:
            raise refuse(field, _("Give a quantity above zero."))
        raise refuse(field, _("A quantity cannot be negative."))


def _value_in(stock: Stock, quantity: Decimal) -> Decimal | None:
    unit_cost = stock.average_cost
    if unit_cost is None:
        unit_cost = stock.part.price
    if unit_cost is None:
        return None
    return in_currency(unit_cost * quantity, stock.site)


def _value_out(stock: Stock, *, quantity: Decimal, stated: Decimal | None) -> Decimal | None:
    """Negative, as `stated` is."""
    if stock.is_unpriced:
        return None
    # The last unit takes what rounding has left, so an empty shelf is worth nothing.
    if quantity == stock.on_hand:
        return -Decimal(stock.book_value)
    if stated is not None and -stated <= stock.book_value:
        return stated
    return -in_currency(stock.book_value * quantity / stock.on_hand, stock.site)


class LedgerEntry(NamedTuple):
    kind: str
    change: Decimal
    value: Decimal | None
    balance: Decimal


def _apply(stock: Stock, kind: str, *, change: Decimal, value: Decimal | None) -> LedgerEntry:
    stock.on_hand += change
    stock.book_value += value or ZERO
    stock.is_unpriced = value is None and stock.on_hand > 0
    return LedgerEntry(kind=kind, change=change, value=value, balance=stock.on_hand)


def _pricing(stock: Stock, unit_cost: Decimal) -> list[LedgerEntry]:
    """What came in with no price takes the first that is known."""
    if not stock.is_unpriced:
        return []
    value = in_currency(unit_cost * stock.on_hand, stock.site)
    return [_apply(stock, Kind.PRICING, change=ZERO, value=value)]


def _check_change(stock: Stock, change: Decimal) -> None:
    balance = stock.on_hand + change
    if balance < 0:
        message = _("%(store)s holds %(on_hand)s of %(part)s, so %(quantity)s cannot be taken out.")
        values = {
            "store": stock.store,
            "on_hand": stock.units(stock.on_hand),
            "part": stock.part,
            "quantity": stock.units(-change),
        }
        raise Conflict({"quantity": message % values})
    # A fraction may still move if it makes the balance whole again.
    if stock.part.is_serialised and change % 1 and balance % 1:
        raise refuse("quantity", _("This part is serialised, so it moves in whole units."))


def entries_for(stock: Stock, kind: str, change: Decimal, value: Decimal | None = None) -> list[LedgerEntry]:
    """It changes the stock's balances and saves nothing. Without a `value`, it moves at its average cost."""
    _check_change(stock, change)
    if change < 0:
        value = _value_out(stock, quantity=-change, stated=value)
        return [_apply(stock, kind, change=change, value=value)]
    if value is None:
        value = _value_in(stock, change)
    entries = []
    if value is not None:
        entries += _pricing(stock, unit_cost=value / change)
    entries.append(_apply(stock, kind, change=change, value=value))
    return entries


def _just_priced(stock: Stock) -> set[int]:
    """The receipts that took the part's price so lately that a new price must be the correction of a slip."""
    prices = stock.movements.filter(kind__in=(Kind.PRICING, Kind.REPRICING)).exclude(revalues=None)
    recent = prices.filter(kind=Kind.PRICING, recorded_at__gt=timezone.now() - SLIPS_ARE_SEEN_WITHIN)
    stated = prices.filter(kind=Kind.REPRICING).values("revalues")
    return {pk for pk in recent.exclude(revalues__in=stated).values_list("revalues", flat=True) if pk}


def price_stock(actor: Actor, stock: Stock, unit_cost: Decimal) -> None:
    """The receipts that had no price take this one, and what was issued from them follows."""
    if not stock.movements.filter(Q(value=None) | Q(is_unpriced=True)).exists():
        return
    books = Books.of(stock.part)
    rows = [row for row in books.standing if row.stock_id == stock.pk]
    # Earlier versions priced a whole shelf with one entry.
    priced_until = max((row.pk for row in rows if row.kind == Kind.PRICING), default=0)
    just_priced = _just_priced(stock)
    entries = []
    for row in rows:
        paid = books.prices_paid.get(row.pk)
        value = in_currency(unit_cost * row.change, stock.site)
        is_open = row.pk > priced_until and (paid is None or row.pk in just_priced)
        if row.kind in (Kind.RECEIPT, Kind.OPENING) and is_open and value != paid:
            entries.append(value_entry(actor, books, row, value, Kind.PRICING, stock.on_hand))
    Movement.objects.bulk_create(entries)
    if entries or stock.is_unpriced:
        revalue_soon(actor, stock)


def time_of_entry(at: datetime | None) -> datetime:
    """A form gives minutes only, and the present one must not come before what was entered during it."""
    now = timezone.now()
    return now if at is None or at == now.replace(second=0, microsecond=0) else at


def _origin(details: dict[str, Any]) -> MergedPart | None:
    """A correction belongs to the same duplicate part as what it corrects."""
    cause = details.get("reverses") or details.get("count")
    return cause.merged_from if cause else details.get("merged_from")


def post(
    actor: Actor, stock: Stock, kind: str, change: Decimal, value: Decimal | None = None, **details: Any
) -> Movement:
    """The stock must be locked, and be settled afterwards.

    One that is dated in the past gets the value of its date. Later values and counts then follow.
    """
    details["at"] = time_of_entry(details.get("at"))
    if kind in PURCHASES and value is not None:
        # A unit price has more decimals than a value.
        value = in_currency(value, stock.site)
    if kind == Kind.ISSUE:
        details["merged_from"] = origin_of_late_issue(stock, details["at"], -change)
    original = details.get("reverses")
    recount = shift_counts(stock, original.at if original else details["at"], change, _origin(details))
    own = partial(_post_valued, actor, stock, kind, change, value, **details)
    steps: list[tuple[Decimal, Posting]] = [(change, own)]
    if recount:
        steps += _recount_steps(actor, stock, recount)
    # What comes in is entered first, so that the balance never dips below zero on the way.
    posted = {step: step() for _change, step in sorted(steps, key=lambda pair: pair[0] < 0)}
    movement, is_correction = posted[own]
    if is_correction or recount:
        revalue_soon(actor, stock)
    return movement


def post_reversal(actor: Actor, stock: Stock, movement: Movement, note: str) -> Movement:
    return post(
        actor, stock, Kind.REVERSAL, -movement.change, _taken_back(movement), reverses=movement, note=note
    )


def _taken_back(movement: Movement) -> Decimal | None:
    value = present_value(movement)
    return value and -value


def _recount_steps(actor: Actor, stock: Stock, recount: Recount) -> Iterator[tuple[Decimal, Posting]]:
    """Each with the change that it makes."""
    note = str(_("Follows a correction from before the count"))
    posting = partial(_post_valued, actor, stock, note=note)
    if former := recount.former_adjustment:
        value = _taken_back(former)
        yield (
            -former.change,
            partial(posting, Kind.REVERSAL, -former.change, value, reverses=former, at=timezone.now()),
        )
    if recount.change:
        count = recount.count
        yield (
            recount.change,
            partial(posting, Kind.ADJUSTMENT, recount.change, None, count=count, at=count.counted_at),
        )


def _is_correction(stock: Stock, kind: str, change: Decimal, value: Decimal | None, at: datetime) -> bool:
    """Whether it may change the value of other movements."""
    ledger = Movement.objects.filter(stock__part=stock.part_id)
    if kind == Kind.REVERSAL or ledger.filter(at__gt=at).exists():
        return True
    brings_a_price = change > 0 and value is not None
    return brings_a_price and ledger.standing().of_unknown_value().exists()


def _value_on_its_date(
    stock: Stock, kind: str, change: Decimal, value: Decimal | None, **details: Any
) -> Decimal | None:
    if kind == Kind.REVERSAL:
        return value
    delivery = details.get("delivery")
    line = Line(
        id=sys.maxsize,
        stock=stock.pk,
        kind=kind,
        change=change,
        at=details["at"],
        price_paid=value if kind in PURCHASES else None,
        lot=lot_of(url=details.get("url", ""), delivery_id=delivery and delivery.pk),
        asset=getattr(details.get("asset"), "pk", None),
        departure=getattr(details.get("departure"), "pk", None),
    )
    return Books.of(stock.part).valuation(line).values[line.id]


def _post_valued(
    actor: Actor, stock: Stock, kind: str, change: Decimal, value: Decimal | None, **details: Any
) -> tuple[Movement, bool]:
    """The movement, and whether the ledger must now be valued again."""
    details["is_unpriced"] = kind in PURCHASES and value is None
    is_correction = _is_correction(stock, kind, change, value, details["at"])
    if is_correction and not is_long(stock.part):
        _check_change(stock, change)
        value = _value_on_its_date(stock, kind, change, value, **details)
        return _append(actor, stock, _apply(stock, kind, change=change, value=value), **details), True
    if kind in (Kind.RETURN, Kind.SUPPLIER_RETURN) and value is None and not is_correction:
        value = _value_on_its_date(stock, kind, change, value, **details)
    *pricing_entries, entry = entries_for(stock, kind, change=change, value=value)
    for pricing_entry in pricing_entries:
        _append(actor, stock, pricing_entry)
    return _append(actor, stock, entry, **details), is_correction


def _append(actor: Actor, stock: Stock, entry: LedgerEntry, **details: Any) -> Movement:
    movement = Movement(
        site=stock.site, stock=stock, by=actor, recorded_at=timezone.now(), **entry._asdict(), **details
    )
    movement.merged_from = _origin(details)
    movement.clean_fields(exclude=["site", "stock", "by"])
    check_same_site(movement, "asset")
    movement.save()
    former_balance = entry.balance - entry.change
    record(actor, MOVED, movement, {"kind": (None, entry.kind), "balance": (former_balance, entry.balance)})
    return movement
