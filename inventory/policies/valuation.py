"""What each movement of a part is worth, had they all been entered right and in the order in which they happened.

Each store keeps its own moving average cost. A value of None is unknown.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

ZERO = Decimal(0)
Value = Decimal | None


@dataclass(slots=True, kw_only=True)
class Line:
    """A movement that stands."""

    id: int
    stock: int
    kind: str
    change: Decimal
    at: datetime
    # As the ledger has it now.
    value: Value = None
    # What a person said that it cost, if it brings goods in.
    price_paid: Value = None
    # A file gave its value, which is taken as it is.
    is_stated: bool = False
    # The work order or the delivery that it belongs to.
    lot: str = ""
    asset: int | None = None
    departure: int | None = None


@dataclass(slots=True)
class _Lot:
    """Goods that left for one purpose, or came in one delivery, and may go back."""

    quantity: Decimal
    value: Value
    asset: int | None = None


@dataclass
class Shelf:
    on_hand: Decimal = ZERO
    value: Value = ZERO
    lots: dict[str, _Lot] = field(default_factory=dict)
    # The issues that no work order took, the latest last.
    loose: list[_Lot] = field(default_factory=list)
    # Movements out that are dated before the goods came in.
    waiting: deque[Line] = field(default_factory=deque)
    last_unpriced: Line | None = None


class Valuation:
    def __init__(
        self,
        lines: Sequence[Line],
        *,
        prices: Sequence[tuple[datetime, Decimal]],
        part_price: Value,
        rounded: Callable[[Decimal], Decimal],
    ) -> None:
        """`prices` are unit prices that became known at some date, besides those of the lines."""
        self.rounded = rounded
        self.part_price = part_price
        paid = [(line.at, line.price_paid / line.change) for line in lines if _is_priced_purchase(line)]  # type: ignore[operator]
        self._prices = deque(sorted([*paid, *prices], key=lambda price: price[0]))
        self.values: dict[int, Value] = {}
        self.shelves: dict[int, Shelf] = defaultdict(Shelf)
        self._arrivals = {line.departure: line for line in lines if line.departure}
        ids = {line.id for line in lines}
        for line in sorted(lines, key=lambda line: (line.at, line.id)):
            # An arrival is entered with its departure.
            if line.departure not in ids:
                self._enter(line)
        # Only a ledger whose transfers wait for one another leaves any.
        for shelf in list(self.shelves.values()):
            while shelf.waiting:
                self._take_out(shelf, shelf.waiting.popleft())

    def _enter(self, line: Line) -> None:
        shelf = self.shelves[line.stock]
        if line.change < 0 and not line.is_stated and (shelf.waiting or shelf.on_hand < -line.change):
            shelf.waiting.append(line)
        elif line.change < 0:
            self._take_out(shelf, line)
        else:
            self._put_in(shelf, line, self._value_in(shelf, line))
        while shelf.waiting and shelf.on_hand >= -shelf.waiting[0].change:
            self._take_out(shelf, shelf.waiting.popleft())

    def _share(self, value: Value, part: Decimal, whole: Decimal) -> Value:
        """The last unit takes what rounding has left."""
        if value is None or part >= whole:
            return value
        return self.rounded(value * part / whole)

    def _from_lot(self, lot: _Lot, quantity: Decimal) -> Value:
        value = self._share(lot.value, quantity, lot.quantity)
        lot.quantity -= quantity
        lot.value = _sum(lot.value, _opposite(value)) if lot.quantity else ZERO
        return value

    def _value_out(self, shelf: Shelf, line: Line) -> Value:
        quantity = -line.change
        if line.is_stated:
            return _opposite(line.value)
        lot = shelf.lots.get(line.lot)
        if line.kind == "supplier_return" and lot and quantity <= lot.quantity:
            paid = self._from_lot(lot, quantity)
            if (
                paid is not None
                and shelf.value is not None
                and quantity < shelf.on_hand
                and paid <= shelf.value
            ):
                return paid
        return self._share(shelf.value, quantity, shelf.on_hand)

    def _take_out(self, shelf: Shelf, line: Line) -> None:
        value = self._value_out(shelf, line)
        self.values[line.id] = _opposite(value)
        shelf.on_hand += line.change
        shelf.value = _sum(shelf.value, _opposite(value))
        if shelf.value is None and not shelf.on_hand:
            shelf.value = ZERO
        if line.kind == "issue" and line.lot:
            _add_to_lot(shelf, line, value)
        elif line.kind == "issue":
            shelf.loose.append(_Lot(-line.change, value, line.asset))
        if arrival := self._arrivals.get(line.id):
            self._enter(arrival)

    def _estimate(self, shelf: Shelf, line: Line, quantity: Decimal) -> Value:
        """For goods with no price: the shelf's average cost, or else the next price that became known."""
        if shelf.on_hand > 0 and shelf.value is not None:
            return self.rounded(shelf.value * quantity / shelf.on_hand)
        is_purchase = line.kind in PURCHASES
        if not is_purchase and line.value is not None:
            # It took the part's price of its day, which may have changed since.
            return self.rounded(line.value * quantity / line.change)
        while self._prices and self._prices[0][0] < line.at:
            self._prices.popleft()
        unit_price = self._prices[0][1] if self._prices else self.part_price
        return None if unit_price is None else self.rounded(unit_price * quantity)

    def _value_returned(self, shelf: Shelf, line: Line) -> Value:
        """At the cost at which it left: its order's, or the latest issues', those for the same asset first."""
        if line.lot:
            lots = [shelf.lots[line.lot]] if line.lot in shelf.lots else []
        else:
            shelf.loose = [lot for lot in shelf.loose if lot.quantity]
            latest_first = shelf.loose[::-1]
            lots = sorted(latest_first, key=lambda lot: lot.asset != line.asset)
        left = line.change
        value: Value = ZERO
        for lot in lots:
            if taken := min(left, lot.quantity):
                value = _sum(value, self._from_lot(lot, taken))
                left -= taken
            if not left:
                break
        return _sum(value, self._estimate(shelf, line, left)) if left else value

    def _value_in(self, shelf: Shelf, line: Line) -> Value:
        value = line.price_paid
        if line.is_stated and value is None:
            value = line.value
        elif line.departure in self.values:
            value = _opposite(self.values[line.departure])
        elif line.kind == "return":
            value = self._value_returned(shelf, line)
        return self._estimate(shelf, line, line.change) if value is None else value

    def _put_in(self, shelf: Shelf, line: Line, value: Value) -> None:
        if value is None:
            shelf.last_unpriced = line
        elif shelf.value is None and shelf.last_unpriced:
            # What is left of the unpriced goods takes the cost of those that join them.
            shelf.value = self.rounded(value * shelf.on_hand / line.change)
            self.values[shelf.last_unpriced.id] = shelf.value
        self.values[line.id] = value
        shelf.on_hand += line.change
        shelf.value = _sum(shelf.value, value)
        if line.kind == "receipt" and line.lot:
            _add_to_lot(shelf, line, value)


# The kinds of movement that bring goods in at a price of their own.
PURCHASES = ("receipt", "opening", "repaired")


def _is_priced_purchase(line: Line) -> bool:
    """The cost of a repair says nothing of the price of a new one."""
    return line.price_paid is not None and line.kind != "repaired" and line.change > 0


def _add_to_lot(shelf: Shelf, line: Line, value: Value) -> None:
    lot = shelf.lots.setdefault(line.lot, _Lot(ZERO, ZERO))
    lot.quantity += abs(line.change)
    lot.value = _sum(lot.value, value)


def _sum(first: Value, second: Value) -> Value:
    return None if first is None or second is None else first + second


def _opposite(value: Value) -> Value:
    return -value if value else value
