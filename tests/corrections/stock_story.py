"""One part in two stores: receipts, issues, transfers, parts on orders and counts."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from hypothesis import strategies as st

from assets.services.assets import create_asset
from inventory.models import Movement, Part, Stock, Store
from inventory.past_value import stock_on
from inventory.services.counting import count_stock, decide_count
from inventory.services.movements import move_stock, reverse_movement
from inventory.services.parts import save_part
from inventory.services.repricing import correct_price
from inventory.services.stores import save_store, set_reordering
from inventory.tasks import recompute_stocks
from tests.corrections.machine import Story
from tests.workorders.doing import started
from workorders.services.orders import create_order
from workorders.services.parts import return_part, use_part

PRICES = st.sampled_from([Decimal(price) for price in ("3.33", "10", "47.5", "1000")])
PART_PRICE = Decimal("12.7")
CHANGES = {"receipt": 1, "issue": -1, "return": 1, "use": -1, "give back": 1, "transfer": -1}


@dataclass(eq=False)
class Fact:
    kind: str
    store: int
    quantity: Decimal
    at: object
    price: Decimal | None = None


class Works:
    def __init__(self, site, price):
        self.part = save_part(None, Part(site=site), code="SEAL", name="Seal", price=price)
        self.stores = [save_store(None, Store(site=site), name=f"Stock story {n}") for n in range(2)]
        self.stocks = [set_reordering(None, self.part, store) for store in self.stores]
        asset = create_asset(None, site, code="STOCK-STORY", name="Press")
        self.order = started(create_order(None, asset, title="Reseal"))

    def enter(self, fact, price):
        place = (self.part, self.stores[fact.store])
        if fact.kind in ("use", "give back"):
            service = use_part if fact.kind == "use" else return_part
            return service(None, self.order, *place, fact.quantity, at=fact.at)
        other = self.stores[1 - fact.store] if fact.kind == "transfer" else None
        return move_stock(
            None, *place, fact.kind, fact.quantity, unit_cost=price, to_store=other, at=fact.at
        )[0]

    def count(self, store, quantity):
        count = count_stock(None, self.stocks[store], quantity)
        if count.difference:
            decide_count(None, count, approve=True)


class StockStory(Story):
    def __init__(self, site, clock):
        super().__init__(site, clock)
        self.began = timezone.now()
        self.works = {site.pk: Works(site, price=None)}
        self.messy = self.works[site.pk]
        self.facts = []
        self.forgotten = []
        self.phantoms = []
        self.mispriced = []
        self.held = [Decimal(0), Decimal(0)]
        self.out = {(kind, store): Decimal(0) for kind in ("issue", "use") for store in range(2)}

    def steps(self):
        return [self.move, self.move, self.move, self.move, self.type_a_phantom, self.count, self.correct_one]

    def _next_moment(self):
        self.clock.shift(timedelta(hours=7))
        return timezone.now() - timedelta(hours=1)

    def _tried(self, action):
        """A ledger that is still wrong may refuse a true fact, until the rest is corrected."""
        try:
            with transaction.atomic():
                return action() or True
        except ValidationError:
            return None

    def move(self, draw):
        store = draw(st.integers(0, 1))
        most = {"receipt": 12, "return": self.out["issue", store], "give back": self.out["use", store]}
        most |= dict.fromkeys(["issue", "use", "transfer"], self.held[store])
        kind = draw(st.sampled_from([kind for kind in most if most[kind]]))
        quantity = Decimal(draw(st.integers(1, int(most[kind]))))
        price = draw(st.none() | PRICES) if kind == "receipt" else None
        fact = Fact(kind, store, quantity, self._next_moment(), price)
        self.facts.append(fact)
        self.held[store] += CHANGES[kind] * quantity
        if kind == "transfer":
            self.held[1 - store] += quantity
        if taken := {"issue": "issue", "return": "issue", "use": "use", "give back": "use"}.get(kind):
            self.out[taken, store] -= CHANGES[kind] * quantity
        slip = draw(st.sampled_from(["none", "late", "price"]))
        typed = price * 10 if slip == "price" and price else price
        entered = slip != "late" and self._tried(lambda: self.messy.enter(fact, typed))
        if not entered:
            self.forgotten.append(fact)
        elif typed != price:
            self.mispriced.append((entered, price))

    def type_a_phantom(self, draw):
        kind = draw(st.sampled_from(["receipt", "issue", "transfer"]))
        fact = Fact(kind, draw(st.integers(0, 1)), Decimal(draw(st.integers(1, 5))), self._next_moment())
        price = draw(PRICES) if kind == "receipt" else None
        if entered := self._tried(lambda: self.messy.enter(fact, price)):
            self.phantoms.append(entered)

    def count(self, draw):
        store = draw(st.integers(0, 1))
        self._next_moment()
        lost = draw(st.integers(0, min(int(self.held[store]), 2)))
        # A count that happens to agree with a wrong ledger is approved by nobody, and so is another story.
        if self.held[store] - lost != Stock.objects.get(pk=self.messy.stocks[store].pk).on_hand:
            self.held[store] -= lost
            self.facts.append(Fact("count", store, self.held[store], timezone.now()))
            self.messy.count(store, self.held[store])

    def _corrections(self):
        for fact in self.forgotten:
            yield self.forgotten, fact, lambda fact=fact: self.messy.enter(fact, fact.price)
        for phantom in self.phantoms:
            yield self.phantoms, phantom, lambda phantom=phantom: reverse_movement(None, phantom, "Slip")
        for pair in self.mispriced:
            yield self.mispriced, pair, lambda pair=pair: correct_price(None, *pair)

    def _correct(self, waiting, mistake, action):
        self._next_moment()
        if is_done := self._tried(action):
            waiting.remove(mistake)
        return is_done

    def correct_one(self, draw):
        if corrections := list(self._corrections()):
            self._correct(*corrections[draw(st.integers(0, len(corrections) - 1))])

    def correct_what_is_left(self):
        while corrections := list(self._corrections()):
            if not any(self._correct(*correction) for correction in corrections):
                # Each waits for another, so spare stock is lent until they are all in.
                loans = [Fact("receipt", store, Decimal(99), self._next_moment()) for store in range(2)]
                lent = [self.messy.enter(loan, Decimal(1)) for loan in loans]
                assert any(self._correct(*correction) for correction in corrections)
                self.phantoms += lent
        self.messy.part = save_part(None, self.messy.part, price=PART_PRICE)
        recompute_stocks()

    def enter_cleanly(self, site):
        now = timezone.now()
        self.clock.move_to(self.began)
        clean = self.works[site.pk] = Works(site, price=PART_PRICE)
        for fact in self.facts:
            self.clock.move_to(fact.at)
            if fact.kind == "count":
                clean.count(fact.store, fact.quantity)
            else:
                clean.enter(fact, fact.price)
        self.clock.move_to(now)

    def figures(self, site):
        works = self.works[site.pk]
        works.order.refresh_from_db()
        stocks = Stock.objects.filter(part=works.part).order_by("store")
        ledger = Movement.objects.filter(stock__part=works.part)
        halfway = stock_on(site, (self.began + (timezone.now() - self.began) / 3).date())
        return {
            "stocks": [(stock.on_hand, stock.value) for stock in stocks],
            "ledger": sum(value or 0 for value in ledger.values_list("value", flat=True)),
            "order": (works.order.cost, works.order.has_unpriced),
            "spent": sum(
                value or 0 for value in ledger.spent_outside_orders().values_list("value", flat=True)
            ),
            "halfway": [
                (line.quantity, line.value) for line in halfway.lines if line.stock.part == works.part
            ],
        }
