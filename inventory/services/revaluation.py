"""Valuing a part's ledger again after a correction. Nothing is edited: each change of value is a new entry."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.scope import Actor
from core.audit.trail import Action, record
from core.jobs.dispatch import nudge
from core.money import in_currency
from inventory.models import Movement, Part, Stock
from inventory.models.columns import ZERO
from inventory.policies.valuation import PURCHASES, Line, Valuation, Value
from inventory.registries import WHEN_REVALUED
from inventory.services.balances import lock_stores

Kind = Movement.Kind
REVALUED = Action("stock.revalued", _("Stock valued again"))
# A longer ledger is valued in the background.
VALUED_AT_ONCE = 1000
COLUMNS = [
    "pk", "stock_id", "kind", "change", "value", "balance", "at", "asset_id", "purpose", "url", "purchase_line_id",
    "departure_id", "reverses_id", "revalues_id", "is_unpriced", "is_stated", "is_simulated", "delivery_id",
]  # fmt: skip


def rows_of(movements: QuerySet[Movement], *more: str) -> Any:
    return movements.order_by("pk").values_list(*COLUMNS, *more, named=True)


def lot_of(*, url: str, delivery_id: int | None) -> str:
    return f"delivery {delivery_id}" if delivery_id else url


@dataclass
class Books:
    """A part's ledger, with each movement at the value that its later entries add up to."""

    site: Site
    part_price: Value
    rows: dict[int, Any] = field(default_factory=dict)
    values: dict[int, Value] = field(default_factory=dict)
    prices_paid: dict[int, Value] = field(default_factory=dict)

    @classmethod
    def of(cls, part: Part) -> "Books":
        return cls(part.site, part.price).read(rows_of(Movement.objects.filter(stock__part=part)))

    def read(self, rows: Iterable[Any]) -> "Books":
        for row in rows:
            if row.revalues_id is None:
                self.rows[row.pk] = row
                self.values[row.pk] = row.value
                if row.kind in PURCHASES and not row.is_unpriced:
                    self.prices_paid[row.pk] = row.value
                continue
            value = (self.values[row.revalues_id] or ZERO) + row.value
            self.values[row.revalues_id] = None if row.is_unpriced else value
            if row.kind != Kind.REVALUATION:
                self.prices_paid[row.revalues_id] = value
        return self

    @property
    def standing(self) -> list[Any]:
        reversed_ids = {row.reverses_id for row in self.rows.values()}
        return [row for row in self.rows.values() if row.pk not in reversed_ids and not row.reverses_id]

    def _line(self, row: Any) -> Line:
        return Line(
            id=row.pk,
            stock=row.stock_id,
            kind=row.kind,
            change=row.change,
            at=row.at,
            value=self.values[row.pk],
            price_paid=self.prices_paid.get(row.pk),
            is_stated=row.is_stated and row.value is not None,
            lot=lot_of(url=row.url, delivery_id=row.pk if row.kind == Kind.RECEIPT else row.delivery_id),
            asset=row.asset_id,
            departure=row.departure_id,
        )

    def valuation(self, *unsaved: Line) -> Valuation:
        standing = self.standing
        # An entry of earlier versions, which priced a whole shelf.
        pricings: list[tuple[datetime, Decimal]] = [
            (row.at, row.value / row.balance) for row in standing if row.kind == Kind.PRICING and row.balance
        ]
        return Valuation(
            [*(self._line(row) for row in standing if row.change), *unsaved],
            prices=pricings,
            part_price=self.part_price,
            rounded=partial(in_currency, site=self.site),
        )

    def right_values(self, valuation: Valuation) -> dict[int, Value]:
        """A mistake is worth what its reversal took back, so that the two add up to nothing."""
        values = dict(valuation.values)
        for row in self.rows.values():
            if row.reverses_id:
                values[row.reverses_id] = row.value and -row.value
            elif not row.change:
                values[row.pk] = ZERO
        return values

    def wrong(self, values: dict[int, Value]) -> Iterator[tuple[Any, Value]]:
        return ((self.rows[pk], value) for pk, value in values.items() if value != self.values[pk])


def value_entry(actor: Actor, books: Books, row: Any, value: Value, kind: str, on_hand: Decimal) -> Movement:
    """Unsaved. It brings that movement to this value."""
    return Movement(
        site=books.site,
        stock_id=row.stock_id,
        kind=kind,
        change=ZERO,
        value=(value or ZERO) - (books.values[row.pk] or ZERO),
        balance=on_hand,
        at=row.at,
        by=actor,
        asset_id=row.asset_id,
        purpose=row.purpose,
        url=row.url,
        revalues_id=row.pk,
        is_unpriced=value is None,
        is_simulated=row.is_simulated,
        recorded_at=timezone.now(),
    )


def is_long(part: Part) -> bool:
    return Movement.objects.filter(stock__part=part).order_by()[VALUED_AT_ONCE:].exists()


def revalue_later(part: Part) -> None:
    Part.objects.filter(pk=part.pk).update(awaits_revaluation=True)
    nudge("stock")


@transaction.atomic
def revalue(actor: Actor, part: Part, held: Stock | None = None) -> None:
    """`held` is a stock that the caller has in hand and will save, and which gets its new value too."""
    lock_stores(part.site_id)
    part = Part.objects.select_related("site").get(pk=part.pk)
    books = Books.of(part)
    valuation = books.valuation()
    values = books.right_values(valuation)
    shelves = valuation.shelves
    entries = [
        value_entry(actor, books, row, value, Kind.REVALUATION, shelves[row.stock_id].on_hand)
        for row, value in books.wrong(values)
    ]
    Movement.objects.bulk_create(entries, batch_size=500)
    for pk in part.stocks.values_list("pk", flat=True):
        value = shelves[pk].value
        balances = {"book_value": max(value or ZERO, ZERO), "is_unpriced": value is None}
        Stock.objects.filter(pk=pk).update(**balances)
        for name, balance in balances.items() if held and held.pk == pk else ():
            setattr(held, name, balance)
    if entries:
        record(actor, REVALUED, part, {"Movements": (None, len(entries))})
    on_orders = {pk: value for pk, value in values.items() if books.rows[pk].url}
    has_followed = [react(on_orders) for react in WHEN_REVALUED if on_orders]
    if all(has_followed):
        Part.objects.filter(pk=part.pk, awaits_revaluation=True).update(awaits_revaluation=False)
    else:
        revalue_later(part)


def revalue_soon(actor: Actor, stock: Stock) -> None:
    if is_long(stock.part):
        revalue_later(stock.part)
    else:
        revalue(actor, stock.part, stock)
