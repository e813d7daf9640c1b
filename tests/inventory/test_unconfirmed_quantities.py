"""Fractions of a piece and surplus returns: pages ask about them, and other callers may."""

from decimal import Decimal
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError

from inventory.services.parts import save_part
from tests.inventory.doing import held, move
from tests.support import submit, words
from workorders.services.orders import create_order
from workorders.services.parts import reserve_part, return_part, use_part
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db
ACTIONS = ["reserve", "use", "return"]


@pytest.fixture(autouse=True)
def _shelf(part, store):
    move(part, store, "receipt", 10)


@pytest.fixture
def order(pump, part, store):
    order = move_order(None, create_order(None, pump, title="Fix it"), "planned")
    use_part(None, order, part, store, Decimal(2))
    return order


@pytest.fixture
def post(part, store, cast, api):
    def send(route, encoding="json", **body):
        body |= {"part": part.pk, "store": store.pk}
        return api(cast.storekeeper).post(f"/api/v1/{route}/", body, format=encoding)

    return send


def test_a_fraction_of_a_piece_moves_by_default(part, store):
    assert move(part, store, "issue", 1.5).balance == Decimal("8.5")


def test_an_unconfirmed_fraction_of_a_piece_is_refused(part, store):
    with pytest.raises(ValidationError, match="whole pieces"):
        move(part, store, "issue", 1.5, is_confirmed=False)


def test_a_part_with_a_unit_moves_in_fractions_unconfirmed(part, store):
    part = save_part(None, part, unit="kg")
    assert move(part, store, "issue", 1.5, is_confirmed=False).balance == Decimal("8.5")


def test_an_unconfirmed_fraction_may_put_a_balance_right(part, store):
    move(part, store, "issue", 1.5)
    assert move(part, store, "issue", 0.5, is_confirmed=False).balance == 8


@pytest.mark.parametrize("service", [reserve_part, use_part, return_part])
def test_a_work_order_refuses_an_unconfirmed_fraction(service, order, part, store):
    with pytest.raises(ValidationError, match="whole pieces"):
        service(None, order, part, store, Decimal("0.5"), is_confirmed=False)


def test_a_surplus_return_is_taken_by_default(part, store):
    assert move(part, store, "return", 3).balance == 13


def test_an_unconfirmed_surplus_return_is_refused(part, store):
    with pytest.raises(ValidationError, match="Only 0 was taken out"):
        move(part, store, "return", 3, is_confirmed=False)


def test_a_return_of_what_was_issued_needs_no_confirming(part, store):
    move(part, store, "issue", 3)
    assert move(part, store, "return", 3, is_confirmed=False).balance == 10


def test_a_replayed_return_is_no_surplus(part, store):
    move(part, store, "issue", 3)
    options = {"client_id": uuid4(), "is_confirmed": False}
    first = move(part, store, "return", 3, **options)
    assert move(part, store, "return", 3, **options) == first


def test_confirming_a_surplus_on_the_page_does_not_allow_a_fraction(site, part, store, cast, browse):
    url = f"/sites/{site.pk}/movements/return/?part={part.pk}"
    page = submit(browse(cast.storekeeper), url, quantity="1.5", is_confirmed="on")
    assert "whole pieces" in words(page)


def test_the_page_offers_to_confirm_a_surplus(site, part, store, cast, browse):
    url = f"/sites/{site.pk}/movements/return/?part={part.pk}"
    assert "I have checked this unusual value" in words(submit(browse(cast.storekeeper), url, quantity="3"))


@pytest.mark.parametrize("encoding", ["json", "multipart"])
def test_the_api_confirms_a_movement_by_default(encoding, part, store, post):
    post("stock-movements", encoding, kind="return", quantity="1.5")
    assert held(part, store).on_hand == Decimal("11.5")


@pytest.mark.parametrize(("quantity", "key"), [("1.5", "quantity"), ("3", "is_confirmed")])
def test_the_api_checks_a_movement_when_asked(quantity, key, post):
    answer = post("stock-movements", kind="return", quantity=quantity, is_confirmed=False)
    assert (answer.status_code, list(answer.json())) == (400, [key])


@pytest.mark.parametrize("action", ACTIONS)
def test_the_api_takes_a_fraction_on_a_work_order_by_default(action, order, post):
    assert post(f"work-orders/{order.pk}/parts", action=action, quantity="0.5").status_code == 201


@pytest.mark.parametrize("action", ACTIONS)
def test_the_api_refuses_a_fraction_on_a_work_order_when_asked(action, order, post):
    answer = post(f"work-orders/{order.pk}/parts", action=action, quantity="0.5", is_confirmed=False)
    assert (answer.status_code, list(answer.json())) == (400, ["quantity"])
