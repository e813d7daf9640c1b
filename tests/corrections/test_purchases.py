"""Purchase orders after corrections and late entries."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from core.catalogues.models import Company
from core.catalogues.services import save_entry
from core.repairs.registry import DAMAGE_CHECKS
from inventory.models import Offer, Purchase, PurchaseLine, StockSettings, Store
from inventory.reordering.history import lead_time_of
from inventory.services import purchase_closing, purchasing
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_offer, save_part, unlink
from inventory.services.repricing import correct_price
from inventory.services.stores import save_store, set_reordering
from tests.corrections.machine import check_stories
from tests.corrections.purchase_story import PurchaseStory
from tests.inventory.conftest import night, part, store, supplier  # noqa: F401
from tests.inventory.doing import delivered, held, move, ordered, sent_back, status_of
from tests.support import paris, submit, words
from tests.workorders.doing import started
from workorders.services.orders import create_order
from workorders.services.parts import use_part

# ruff: noqa: F811
pytestmark = pytest.mark.django_db
ORDERS = "/api/v1/purchase-orders/"


@pytest.fixture
def draft(site, part, store, supplier):
    save_offer(None, Offer.objects.get(), price=Decimal(5))
    lines = [{"part": part, "quantity": Decimal(100)}]
    return purchasing.save_purchase(None, Purchase(site=site), store=store, supplier=supplier, lines=lines)


@pytest.fixture
def dear(site, part):
    company = save_entry(None, Company(site=site), name="Dear Ltd")
    save_offer(None, Offer(site=site), part=part, supplier=company, price=Decimal(10))
    return company


@pytest.fixture
def two_lines(part, store, supplier, cast, api):
    lines = [
        {"part": part.pk, "quantity": "10", "due_on": "2099-01-10"},
        {"part": part.pk, "quantity": "4", "due_on": "2099-03-01"},
    ]
    return (
        api(cast.storekeeper)
        .post(ORDERS, {"store": store.pk, "supplier": supplier.pk, "lines": lines})
        .json()
    )


@pytest.fixture
def foreign(site, part, store, supplier):
    lines = [{"part": part, "quantity": Decimal(10), "price": Decimal(50)}]
    terms = {"currency": "USD", "exchange_rate": Decimal(9)}
    draft = purchasing.save_purchase(
        None, Purchase(site=site), store=store, supplier=supplier, lines=lines, **terms
    )
    return purchasing.approve_purchase(None, draft)


def lead_days(part):
    return lead_time_of(part, StockSettings.of(part.site)).days


def test_purchases_typed_with_mistakes_end_as_if_typed_cleanly():
    check_stories(PurchaseStory, examples=12, steps=9)


def test_one_part_on_two_purchase_lines(two_lines):
    assert [line["quantity"] for line in two_lines["lines"]] == ["10.000", "4.000"]


def test_a_part_added_twice_on_the_page_keeps_both_lines(draft, part, cast, browse):
    submit(browse(cast.storekeeper), f"/purchases/{draft.pk}/line/", part=part.pk, quantity="4")
    assert [line.quantity for line in draft.lines.all()] == [100, 4]


def test_a_change_must_say_which_line_of_a_part_it_means(two_lines, part, cast, api):
    keeper = api(cast.storekeeper)
    route = f"{ORDERS}{two_lines['id']}/"
    change = {"part": part.pk, "quantity": "6"}
    assert "Say which one" in str(keeper.patch(route, {"lines": [change]}).json())
    changed = keeper.patch(route, {"lines": [change | {"id": two_lines["lines"][1]["id"]}]}).json()
    assert [line["quantity"] for line in changed["lines"]] == ["10.000", "6.000"]


def test_a_delivery_fills_the_line_that_is_due_first(two_lines, part, cast, api):
    boss = api(cast.supervisor)
    route = f"{ORDERS}{two_lines['id']}/"
    boss.post(f"{route}approve/")
    received = boss.post(f"{route}receive/", {"lines": [{"part": part.pk, "quantity": "11"}]}).json()
    assert [line["awaited"] for line in received["lines"]] == ["0.000", "3.000"]


def test_an_order_with_two_lines_of_a_part_is_listed_once(two_lines, part, cast, api):
    assert len(api(cast.storekeeper).get(f"{ORDERS}?part={part.pk}").json()["results"]) == 1


def test_draft_moved_to_another_supplier(draft, dear, cast, api):
    moved = api(cast.storekeeper).patch(f"{ORDERS}{draft.pk}/", {"supplier": dear.pk})
    assert moved.json()["total"] == "1000.000"


def test_a_typed_price_stays_when_the_supplier_changes(draft, dear, part):
    purchasing.set_line(None, draft, part, price=Decimal(7))
    assert purchasing.save_purchase(None, draft, supplier=dear).total == 700


def test_a_draft_moved_to_another_store_is_awaited_there(site, draft, part, store):
    annex = save_store(None, Store(site=site), name="Annex")
    purchasing.approve_purchase(None, purchasing.save_purchase(None, draft, store=annex))
    assert (held(part, store).on_order, held(part, annex).on_order) == (0, 100)


def test_a_draft_follows_corrected_terms(draft, supplier):
    save_offer(None, Offer.objects.get(supplier=supplier), price=Decimal(6))
    assert draft.total == 600


def test_a_draft_falls_back_on_the_parts_price_when_terms_are_removed(draft, part):
    unlink(None, Offer.objects.get())
    save_part(None, part, price=Decimal(8))
    assert draft.total == 800


def test_an_approved_order_keeps_the_price_agreed(draft):
    purchasing.approve_purchase(None, draft)
    save_offer(None, Offer.objects.get(), price=Decimal(6))
    assert draft.total == 500


def test_an_order_is_found_by_its_suppliers_corrected_name(draft, supplier, cast, api):
    save_entry(None, supplier, name="Accumulators plc")
    assert len(api(cast.storekeeper).get(f"{ORDERS}?search=accumulators").json()["results"]) == 1


def test_an_approved_order_is_withdrawn_to_change_its_supplier(draft, dear, part, store, cast, browse):
    purchasing.approve_purchase(None, draft)
    submit(browse(cast.storekeeper), f"/purchases/{draft.pk}/withdraw/", reason="Wrong supplier")
    assert held(part, store).on_order == 0
    assert purchasing.save_purchase(None, draft, supplier=dear).total == 1000


def test_a_delivered_order_is_not_withdrawn(foreign):
    reverse_movement(None, delivered(foreign, 1), "Slip")
    with pytest.raises(ValidationError, match="A delivery was entered"):
        purchase_closing.withdraw_purchase(None, foreign, "Slip")


def test_a_cancellation_is_undone(foreign, part, store, cast, browse):
    delivered(foreign, 4)
    purchasing.cancel_purchase(None, foreign, "Slip")
    browse(cast.supervisor).post(f"/purchases/{foreign.pk}/reinstate/")
    assert (status_of(foreign), held(part, store).on_order) == ("partial", 6)


def test_a_storekeeper_does_not_reinstate_what_they_could_not_approve(foreign, cast):
    purchasing.cancel_purchase(None, foreign, "Too dear")
    with pytest.raises(PermissionDenied):
        purchase_closing.reinstate_purchase(cast.storekeeper, foreign)


def test_cancelling_gives_back_only_a_review_that_the_order_answered(part, store, supplier, night):
    set_reordering(None, part, store, policy="periodic", review_days=30, next_review=date(2024, 1, 20))
    purchasing.cancel_purchase(None, ordered(part, store, supplier, 4), "Slip")
    assert held(part, store).next_review == date(2024, 1, 20)


def test_an_order_typed_in_after_its_delivery_is_no_lead_time(part, store, supplier):
    delivered(ordered(part, store, supplier, 4), 4)
    assert lead_days(part) == 20


def test_real_past_dates_give_the_real_lead_time(part, store, supplier, cast, browse, night):
    purchase = ordered(part, store, supplier, 4)
    keeper = browse(cast.storekeeper)
    submit(keeper, f"/purchases/{purchase.pk}/receive/", at_date="2023-12-11")
    submit(keeper, f"/purchases/{purchase.pk}/edit/", ordered_on="2023-11-01")
    assert lead_days(part) == (20 + 40) / 2


def test_a_computed_delivery_date_follows_the_day_of_the_order(part, store, supplier, night):
    purchase = purchasing.save_purchase(None, ordered(part, store, supplier, 4), ordered_on=date(2023, 12, 1))
    assert purchase.lines.get().due_on == date(2023, 12, 21)


def test_an_order_cannot_be_dated_after_its_delivery(foreign):
    delivered(foreign, 4, at=paris("2023-03-01 10:00"))
    with pytest.raises(ValidationError, match="delivered earlier"):
        purchasing.save_purchase(None, foreign, ordered_on=date(2023, 3, 2))


def test_a_delivery_cannot_be_dated_before_its_order(foreign):
    purchasing.save_purchase(None, foreign, ordered_on=date(2023, 3, 2))
    with pytest.raises(ValidationError, match="ordered later"):
        delivered(foreign, 4, at=paris("2023-03-01 10:00"))


def test_a_corrected_rate_reaches_the_cost_of_a_work_order(foreign, part, store, pump, cast, browse):
    delivered(foreign, 10)
    order = started(create_order(None, pump, title="Reseal"))
    use_part(None, order, part, store, Decimal(2))
    submit(browse(cast.storekeeper), f"/purchases/{foreign.pk}/edit/", exchange_rate="0.9")
    order.refresh_from_db()
    assert (order.cost, held(part, store).value) == (90, 360)


def test_a_corrected_price_reaches_a_return(foreign, cast, browse):
    sent_back(delivered(foreign, 10), 3)
    keeper = browse(cast.storekeeper)
    submit(keeper, f"/purchases/{foreign.pk}/line/price/?line={foreign.lines.get().pk}", price="5")
    assert "-3 · -€135.00" in words(keeper.get(foreign.get_absolute_url()))


def test_a_delivery_keeps_a_price_of_its_own(foreign, part, store):
    delivered(foreign, 1, price="60")
    correct_price(None, delivered(foreign, 1), Decimal(7))
    purchase_closing.correct_line_price(None, foreign, line=foreign.lines.get().pk, price=Decimal(5))
    assert held(part, store).value == 60 * 9 + 7


def test_a_price_given_late_replaces_the_estimate(site, part, store, supplier):
    move(part, store, "receipt", 1)
    terms = {
        "currency": "USD",
        "exchange_rate": Decimal(2),
        "lines": [{"part": part, "quantity": Decimal(3)}],
    }
    purchase = purchasing.save_purchase(None, Purchase(site=site), store=store, supplier=supplier, **terms)
    delivered(purchasing.approve_purchase(None, purchase), 3)
    purchase_closing.correct_line_price(None, purchase, line=purchase.lines.get().pk, price=Decimal(5))
    assert held(part, store).value == 100 + 30


def test_a_correction_is_no_way_round_the_approval_limit(foreign, cast, api):
    body = {"line": foreign.lines.get().pk, "price": "500"}
    assert api(cast.storekeeper).post(f"{ORDERS}{foreign.pk}/price/", body).status_code == 409
    assert foreign.total == 500


def damage(site, code):
    return list(DAMAGE_CHECKS[code].find(site))


def as_released(**values):
    PurchaseLine.objects.update(is_price_stated=None, **values)


@pytest.fixture
def badly_moved(draft, dear):
    moved = purchasing.save_purchase(None, draft, supplier=dear)
    as_released(price=Decimal(5))
    return moved


def test_a_former_suppliers_price_on_a_draft_is_repaired(site, badly_moved):
    (found,) = damage(site, "purchase_former_price")
    DAMAGE_CHECKS["purchase_former_price"].repair(None, site, found.key)
    assert badly_moved.total == 1000
    assert damage(site, "purchase_former_price") == []


def test_a_former_suppliers_price_on_an_order_is_confirmed_by_a_person(site, badly_moved, cast, browse):
    purchasing.approve_purchase(None, badly_moved)
    (found,) = damage(site, "purchase_former_price")
    submit(browse(cast.storekeeper), found.fix_url)
    assert badly_moved.total == 500
    assert damage(site, "purchase_former_price") == []


def test_a_line_that_replaced_another_is_listed(site, night, draft, part):
    purchasing.set_line(None, draft, part, quantity=Decimal(4))
    as_released()
    (found,) = damage(site, "purchase_lost_line")
    assert "100 × " in found.message


def test_an_order_typed_afterwards_is_listed_until_it_has_its_day(site, night, foreign, cast, browse):
    delivered(foreign, 10)
    as_released()
    (found,) = damage(site, "purchase_typed_afterwards")
    submit(browse(cast.storekeeper), found.fix_url, ordered_on="2023-12-01")
    assert damage(site, "purchase_typed_afterwards") == []


@pytest.mark.parametrize("code", ["purchase_former_price", "purchase_lost_line", "purchase_typed_afterwards"])
def test_a_sound_order_is_not_listed(site, night, draft, code):
    purchasing.approve_purchase(None, draft)
    night("2024-01-20 08:00")
    delivered(draft, 100)
    as_released()
    assert damage(site, code) == []
