"""Stock after corrections and late entries."""

from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from core.records import Conflict
from core.repairs.registry import DAMAGE_CHECKS
from inventory.models import Count, Movement, Part, Stock, Store
from inventory.past_value import stock_on
from inventory.services import revaluation
from inventory.services.counting import count_stock, decide_count
from inventory.services.movements import move_stock, reverse_movement
from inventory.services.parts import save_part
from inventory.services.stores import save_store
from inventory.tasks import recompute_stocks
from tests.corrections.machine import check_stories
from tests.corrections.stock_story import StockStory
from tests.support import submit, words
from tests.workorders.doing import started
from workorders.services.orders import create_order
from workorders.services.parts import return_part, use_part

pytestmark = pytest.mark.django_db


@pytest.fixture
def store(site):
    return save_store(None, Store(site=site), name="Main")


@pytest.fixture
def part(site):
    return save_part(None, Part(site=site), code="S", name="Seal")


@pytest.fixture
def move(part, store):
    def moved(kind, quantity, price=None, days_ago=None, **details):
        at = timezone.now() - timedelta(days=days_ago) if days_ago else None
        cost = Decimal(price) if price else None
        return move_stock(None, part, store, kind, Decimal(quantity), unit_cost=cost, at=at, **details)[0]

    return moved


@pytest.fixture
def order(pump):
    return started(create_order(None, pump, title="Reseal"))


def held():
    stock = Stock.objects.get()
    return stock.on_hand, stock.value


def cost_of(order):
    order.refresh_from_db()
    return order.cost


def test_any_order_of_entry_gives_the_same_stock():
    check_stories(StockStory, examples=25, steps=18)


def test_a_count_whose_cause_is_fixed_needs_no_approval(move):
    move("receipt", 10, 10)
    twice = move("receipt", 10, 10)
    count_stock(None, twice.stock, Decimal(10))
    reverse_movement(None, twice, "Typed twice")
    assert (held(), Count.objects.get().status) == ((10, 100), "approved")


def test_a_forgotten_issue_explains_a_count_that_was_already_approved(move):
    stock = move("receipt", 10, 10, days_ago=9).stock
    decide_count(None, count_stock(None, stock, Decimal(0)), approve=True)
    move("issue", 10, days_ago=5)
    assert held() == (0, 0)
    assert not Movement.objects.standing().filter(kind="adjustment").exists()


def test_a_late_entry_reopens_a_count_that_had_agreed(move):
    count_stock(None, move("receipt", 10, 10, days_ago=9).stock, Decimal(10))
    move("issue", 2, days_ago=5)
    count = Count.objects.get()
    assert (count.status, count.difference) == ("pending", 2)


def test_a_part_priced_after_it_was_used_costs_its_order(part, store, move, order):
    move("receipt", 10)
    use_part(None, order, part, store, Decimal(4))
    save_part(None, part, price=Decimal(50))
    return_part(None, order, part, store, Decimal(1))
    assert (cost_of(order), held()) == (150, (7, 350))


def test_a_later_change_of_the_parts_price_revalues_nothing(part, move):
    move("receipt", 10)
    part = save_part(None, part, price=Decimal(50))
    with time_machine.travel(timezone.now() + timedelta(days=2)):
        save_part(None, part, price=Decimal(60))
        move("issue", 1, days_ago=1)
    assert held() == (9, 450)


def test_a_first_price_that_is_corrected_at_once_was_a_slip(part, move):
    move("receipt", 10)
    move("issue", 1)
    save_part(None, save_part(None, part, price=Decimal(500)), price=Decimal(50))
    assert held() == (9, 450)


def test_an_issue_that_was_partly_returned_is_not_reversed(move, pump):
    move("receipt", 10, 10)
    issue = move("issue", 5, asset=pump)
    move("return", 2, asset=pump)
    with pytest.raises(Conflict, match="Reverse that return first"):
        reverse_movement(None, issue, "Wrong asset")


def test_a_used_receipt_says_how_to_correct_its_quantity(move):
    receipt = move("receipt", 100, 10)
    move("issue", 4)
    with pytest.raises(Conflict, match="enter the right receipt first"):
        reverse_movement(None, receipt, "It was 10")


def test_a_value_that_is_unknown_again_is_never_shown_as_zero(site, move, pump, cast, api):
    move("receipt", 5)
    move("issue", 2, asset=pump)
    reverse_movement(None, move("receipt", 5, 20), "Another part")
    board = api(cast.supervisor).get(reverse("api-dashboard", args=[site.pk]), {"asset": pump.pk}).json()
    assert (stock_on(site, site.now().date()).value, board["other_cost"]) == (None, None)


def test_a_receipt_at_a_wrong_price_is_reversed_after_an_issue(move):
    wrong = move("receipt", 10, 1000)
    move("issue", 1)
    move("receipt", 10, 100)
    reverse_movement(None, wrong, "It was 100")
    assert held() == (9, 900)
    assert list(Movement.objects.filter(kind="revaluation").values_list("value", flat=True)) == [900]


def test_a_value_becomes_unknown_again_when_its_price_is_reversed(part, store, move, order):
    move("receipt", 5)
    use_part(None, order, part, store, Decimal(2))
    reverse_movement(None, move("receipt", 1, 30), "Another part")
    assert (cost_of(order), order.has_unpriced, held()) == (None, True, (3, None))


def test_a_return_comes_back_at_the_cost_at_which_it_left(move):
    move("receipt", 10, 10)
    move("issue", 10)
    move("receipt", 10, 50)
    assert move("return", 10).value == 100


def test_an_issue_typed_late_takes_the_cost_of_its_date(move):
    move("receipt", 10, 10, days_ago=30)
    move("receipt", 10, 30, days_ago=2)
    assert (move("issue", 5, days_ago=20).value, held()) == (-50, (15, 350))


def test_a_part_used_last_month_is_charged_to_that_day(part, store, move, order, cast, browse):
    move("receipt", 10, 10, days_ago=60)
    move("receipt", 10, 30, days_ago=2)
    day = timezone.localdate() - timedelta(days=30)
    url = reverse("order-part-use", args=[order.pk])
    submit(browse(cast.supervisor), url, part=part.pk, store=store.pk, quantity="2", at_date=day.isoformat())
    assert list(order.charges.values_list("day", "amount")) == [(day, 20)]


def test_a_storekeeper_corrects_a_price_and_the_order_follows(part, store, move, order, cast, browse):
    receipt = move("receipt", 10, 1000)
    use_part(None, order, part, store, Decimal(4))
    keeper = browse(cast.storekeeper)
    submit(keeper, reverse("movement-price", args=[receipt.pk]), unit_cost="100")
    assert (cost_of(order), held()) == (400, (6, 600))
    assert "Revaluation" in words(keeper.get(part.get_absolute_url()))


def test_a_long_ledger_is_valued_in_the_background(part, move, monkeypatch):
    monkeypatch.setattr(revaluation, "VALUED_AT_ONCE", 1)
    move("receipt", 10, 10, days_ago=30)
    move("receipt", 10, 30, days_ago=2)
    move("issue", 5, days_ago=20)
    assert (held(), Part.objects.get().awaits_revaluation) == ((15, 300), True)
    recompute_stocks()
    assert (held(), Part.objects.get().awaits_revaluation) == ((15, 350), False)


def test_the_value_at_a_past_date_allows_for_later_corrections(site, move, cast, api):
    wrong = move("receipt", 10, 1000, days_ago=30)
    move("receipt", 10, 100, days_ago=29)
    move("issue", 4, days_ago=20)
    move("issue", 1, days_ago=2)
    reverse_movement(None, wrong, "Typed twice")
    day = timezone.localdate() - timedelta(days=10)
    past = api(cast.storekeeper).get(reverse("api-stock-value", args=[site.pk]), {"on": day}).json()
    assert (Decimal(past["value"]), Decimal(past["lines"][0]["quantity"])) == (600, 6)


def as_released(stock, *rows):
    """Movements as the first version stored them."""
    for kind, change, value, days_ago in rows:
        stock.on_hand += change
        stock.book_value += value
        at = timezone.now() - timedelta(days=days_ago)
        Movement.objects.create(
            site=stock.site, stock=stock, kind=kind, change=change, value=value, balance=stock.on_hand, at=at
        )
    stock.save()


def test_a_stored_wrong_value_is_listed_and_repaired_only_when_asked(site, part, store):
    stock = Stock.objects.create(site=site, part=part, store=store)
    as_released(stock, ("receipt", 10, 100, 30), ("receipt", 10, 300, 2), ("issue", -5, -100, 20))
    recompute_stocks()
    check = DAMAGE_CHECKS["stock-values"]
    (damage,) = check.find(site)
    assert held() == (15, 300)
    check.repair(None, site, damage.key)
    assert (held(), list(check.find(site))) == ((15, 350), [])


def test_a_stored_count_that_emptied_the_shelf_is_listed_and_repaired(site, part, store):
    stock = Stock.objects.create(site=site, part=part, store=store)
    as_released(stock, ("receipt", 10, 100, 9), ("receipt", 10, 100, 8))
    reverse_movement(None, Movement.objects.first(), "Typed twice")
    as_released(Stock.objects.get(), ("adjustment", -10, -100, 0))
    times = {"counted_at": timezone.now() - timedelta(days=7), "decided_at": timezone.now()}
    Count.objects.create(site=site, stock=stock, counted=10, expected=20, status="approved", **times)
    check = DAMAGE_CHECKS["stock-counts"]
    (damage,) = check.find(site)
    check.repair(None, site, damage.key)
    assert (held(), list(check.find(site))) == ((10, 100), [])


def test_a_part_says_when_its_values_are_not_yet_right(part, move, cast, browse):
    move("receipt", 10, 10)
    revaluation.revalue_later(part)
    assert "being worked out again" in words(browse(cast.storekeeper).get(part.get_absolute_url()))
