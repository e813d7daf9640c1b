"""One purchase order in dollars: its deliveries, its returns, and the issues of what it brought."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from django.utils import timezone
from hypothesis import strategies as st

from core.catalogues.models import Company
from core.catalogues.services import save_entry
from inventory.deliveries import deliveries_of
from inventory.models import Part, Purchase, StockSettings, Store
from inventory.reordering.history import lead_time_of
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_part
from inventory.services.purchase_closing import correct_line_price
from inventory.services.purchasing import approve_purchase, save_purchase
from inventory.services.stores import save_store
from tests.corrections.machine import Story
from tests.inventory.doing import delivered, held, move, sent_back, status_of

PRICE = Decimal("3.0642")
RATE = Decimal("0.9137")


@dataclass(eq=False, kw_only=True)
class Fact:
    kind: str
    quantity: int
    at: datetime
    own_price: str | None = None
    own_rate: Decimal | None = None
    delivery: "Fact | None" = None
    is_replaced: bool = False


class Buyer:
    def __init__(self, site, *, price, rate, ordered_on):
        self.part = save_part(None, Part(site=site), code="WASHER", name="Washer")
        self.store = save_store(None, Store(site=site), name="Purchase story")
        draft = save_purchase(
            None,
            Purchase(site=site),
            store=self.store,
            supplier=save_entry(None, Company(site=site), name="Purchase story"),
            currency="USD",
            exchange_rate=rate,
            ordered_on=ordered_on,
            lines=[{"part": self.part, "quantity": Decimal(20), "price": price}],
        )
        self.purchase = approve_purchase(None, draft)
        self.entered = {}

    def enter(self, fact):
        if fact.kind == "delivery":
            details = {"at": fact.at, "exchange_rate": fact.own_rate, "accepts_surplus": True}
            self.entered[fact] = delivered(self.purchase, fact.quantity, fact.own_price, **details)
        elif fact.kind == "return":
            delivery = self.entered[fact.delivery]
            self.entered[fact] = sent_back(
                delivery, fact.quantity, at=fact.at, awaits_replacement=fact.is_replaced
            )
        else:
            self.entered[fact] = move(self.part, self.store, "issue", fact.quantity, at=fact.at)


class PurchaseStory(Story):
    """The messy order has a wrong price, a wrong rate and no day, and some of its facts are typed late."""

    def __init__(self, site, clock):
        super().__init__(site, clock)
        self.began = timezone.now()
        self.ordered_on = (self.began - timedelta(days=12)).date()
        self.messy = Buyer(site, price=PRICE * 10, rate=1 / Decimal(8), ordered_on=None)
        self.buyers = {site.pk: self.messy}
        self.facts = []
        self.phantoms = []
        self.returnable = {}
        self.on_hand = 0

    def steps(self):
        steps = [self.deliver, self.type_a_phantom, self.correct_the_price, self.correct_the_rate]
        if self.on_hand:
            steps += [self.issue, self.send_back, self.send_back]
        return steps

    def _next_moment(self):
        self.clock.shift(timedelta(hours=30))
        return timezone.now() - timedelta(hours=1)

    def _happen(self, draw, fact):
        self.facts.append(fact)
        can_be_typed = fact.kind == "delivery" or self._shelf_allows(fact)
        if can_be_typed and not draw(st.booleans()):
            self.messy.enter(fact)

    def _shelf_allows(self, fact):
        if fact.delivery and fact.delivery not in self.messy.entered:
            return False
        return held(self.messy.part, self.messy.store).on_hand >= fact.quantity

    def deliver(self, draw):
        fact = Fact(
            kind="delivery",
            quantity=draw(st.sampled_from([7, 13, 22])),
            at=self._next_moment(),
            own_price=draw(st.sampled_from([None, "4.5"])),
            own_rate=draw(st.sampled_from([None, Decimal("0.95")])),
        )
        self.on_hand += fact.quantity
        self.returnable[fact] = fact.quantity
        self._happen(draw, fact)

    def issue(self, draw):
        quantity = draw(st.integers(1, self.on_hand))
        self.on_hand -= quantity
        self._happen(draw, Fact(kind="issue", quantity=quantity, at=self._next_moment()))

    def send_back(self, draw):
        deliveries = [fact for fact, left in self.returnable.items() if left]
        delivery = deliveries[draw(st.integers(0, len(deliveries) - 1))]
        quantity = draw(st.integers(1, min(self.on_hand, self.returnable[delivery])))
        self.on_hand -= quantity
        self.returnable[delivery] -= quantity
        fact = Fact(kind="return", quantity=quantity, at=self._next_moment(), delivery=delivery)
        fact.is_replaced = draw(st.booleans())
        self._happen(draw, fact)

    def type_a_phantom(self, draw):
        phantom = Fact(kind="delivery", quantity=draw(st.integers(1, 25)), at=self._next_moment())
        self.messy.enter(phantom)
        self.phantoms.append(self.messy.entered[phantom])

    def correct_the_price(self, _draw=None):
        purchase = self.messy.purchase
        correct_line_price(None, purchase, line=purchase.lines.get().pk, price=PRICE)

    def correct_the_rate(self, _draw=None):
        save_purchase(None, self.messy.purchase, exchange_rate=RATE)

    def correct_what_is_left(self):
        forgotten = [fact for fact in self.facts if fact not in self.messy.entered]
        for fact in sorted(forgotten, key=lambda fact: fact.kind != "delivery"):
            self.messy.enter(fact)
        for phantom in self.phantoms:
            reverse_movement(None, phantom, "Slip")
        self.correct_the_rate()
        self.correct_the_price()
        save_purchase(None, self.messy.purchase, ordered_on=self.ordered_on)

    def enter_cleanly(self, site):
        now = timezone.now()
        self.clock.move_to(self.began)
        clean = self.buyers[site.pk] = Buyer(site, price=PRICE, rate=RATE, ordered_on=self.ordered_on)
        for fact in self.facts:
            self.clock.move_to(fact.at)
            clean.enter(fact)
        self.clock.move_to(now)

    def figures(self, site):
        buyer = self.buyers[site.pk]
        stock = held(buyer.part, buyer.store)
        line = buyer.purchase.lines.get()
        deliveries = deliveries_of(buyer.purchase)
        return {
            "stock": (stock.on_hand, stock.value, stock.on_order),
            "line": (line.received, line.returned, line.outstanding, line.due_on),
            "status": status_of(buyer.purchase),
            "values": [value for movement, value in deliveries if not hasattr(movement, "reversal")],
            "lead time": lead_time_of(buyer.part, StockSettings.of(site)),
        }
