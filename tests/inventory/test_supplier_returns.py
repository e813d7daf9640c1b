"""Returns to the supplier, lines closed short, and deliveries of more than was ordered."""

from decimal import Decimal
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError

from inventory.models import Movement
from inventory.services.movements import reverse_movement
from inventory.services.purchase_closing import close_line, reopen_line
from inventory.services.stores import set_reordering
from tests.inventory.doing import delivered, held, move, open_alerts, ordered, sent_back, status_of
from tests.support import fields_of, filler, paris, pdf_words, submit, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def purchase(part, store, supplier):
    return ordered(part, store, supplier, 10)


@pytest.fixture
def delivery(purchase):
    return delivered(purchase, 10)


def closed(purchase):
    return close_line(None, purchase, line=purchase.lines.get().pk, reason="Discontinued")


def test_a_return_leaves_at_the_price_of_its_own_delivery(purchase, part, store):
    delivered(purchase, 5, price="100")
    dear = delivered(purchase, 5, price="160")
    assert sent_back(dear, 3).value == -480
    assert held(part, store).value == 5 * 100 + 2 * 160


def test_a_return_keeps_its_value_when_the_ledger_is_valued_again(purchase, part, store):
    delivered(purchase, 5, price="100")
    sent_back(delivered(purchase, 5, price="160"), 3)
    reverse_movement(None, move(part, store, "issue", 1), "Slip")
    assert held(part, store).value == 5 * 100 + 2 * 160


@pytest.mark.parametrize(("is_replaced", "on_order", "status"), [(True, 3, "partial"), (False, 0, "closed")])
def test_only_replacements_are_on_order(purchase, delivery, part, store, is_replaced, on_order, status):
    sent_back(delivery, 3, awaits_replacement=is_replaced)
    assert held(part, store).on_order == on_order
    assert status_of(purchase) == status


def test_replacements_complete_the_order(purchase, delivery):
    sent_back(delivery, 3, awaits_replacement=True)
    delivered(purchase, 3)
    assert status_of(purchase) == "received"


def test_no_more_goes_back_than_came(delivery, part, store):
    move(part, store, "receipt", 20)
    sent_back(delivery, 8)
    with pytest.raises(ValidationError, match="Only 2 of this delivery"):
        sent_back(delivery, 3)


def test_what_was_issued_cannot_go_back(delivery, part, store):
    move(part, store, "issue", 9)
    with pytest.raises(ValidationError, match="holds 1 of"):
        sent_back(delivery, 3)


def test_a_return_cannot_come_before_its_delivery(delivery):
    with pytest.raises(ValidationError, match="before the delivery"):
        sent_back(delivery, 3, at=paris("2020-01-01 08:00"))


def test_an_issue_cannot_go_back_to_a_supplier(delivery, part, store):
    with pytest.raises(ValidationError, match="Only a receipt"):
        sent_back(move(part, store, "issue", 1), 1)


def test_a_receipt_with_no_order_can_go_back(part, store, cast, browse):
    move(part, store, "receipt", 5)
    receipt = move(part, store, "receipt", 5, unit_cost=Decimal(40))
    submit(browse(cast.storekeeper), f"/movements/{receipt.pk}/return/", quantity="2", reason="Wrong size")
    assert held(part, store).value == 5 * 100 + 3 * 40


def test_reversing_a_return_completes_the_order_again(purchase, delivery, part, store):
    reverse_movement(None, sent_back(delivery, 3, awaits_replacement=True), "Slip")
    stock = held(part, store)
    assert (stock.on_hand, stock.value, stock.on_order) == (10, 1000, 0)
    assert status_of(purchase) == "received"


def test_a_delivery_is_not_reversed_under_its_return(delivery):
    sent_back(delivery, 3)
    with pytest.raises(ValidationError, match="Reverse that return first"):
        reverse_movement(None, delivery, "Slip")


def test_a_return_sent_twice_moves_stock_once(delivery, part, store, cast, api):
    body = {"quantity": "3", "reason": "Cracked", "client_id": str(uuid4())}
    route = f"/api/v1/stock-movements/{delivery.pk}/return-to-supplier/"
    assert [api(cast.storekeeper).post(route, body).status_code for _ in range(2)] == [201, 200]
    assert held(part, store).on_hand == 7


def test_a_return_form_sent_twice_moves_stock_once(delivery, part, store, cast, browse):
    send = filler(browse(cast.storekeeper), f"/movements/{delivery.pk}/return/")
    for _ in range(2):
        send(quantity="3", reason="Cracked", awaits_replacement="refund")
    assert held(part, store).on_hand == 7


def test_the_api_shows_what_was_received(purchase, delivery, cast, api):
    sent_back(delivery, 3, awaits_replacement=True)
    keeper = api(cast.storekeeper)
    (line,) = keeper.get(f"/api/v1/purchase-orders/{purchase.pk}/").json()["lines"]
    assert (line["received"], line["returned"], line["awaited"]) == ("7.000", "3.000", "3.000")
    movements = keeper.get(f"/api/v1/stock-movements/?purchase={purchase.pk}").json()["results"]
    assert {each["kind"]: each["delivery"] for each in movements} == {
        "receipt": None,
        "supplier_return": delivery.pk,
    }


def test_the_pdf_shows_what_was_received(purchase, delivery, cast, browse, pango):
    sent_back(delivery, 3)
    printed = pdf_words(browse(cast.storekeeper).get(f"/purchases/{purchase.pk}/order.pdf").content)
    assert "7 3 returned" in printed
    assert "Return to the supplier Faulty -3" in printed


def test_closing_a_line_short_opens_its_alert_again(purchase, part, store, cast, browse):
    set_reordering(None, part, store, manual_point=Decimal(5))
    delivered(purchase, 4)
    assert open_alerts() == []
    url = f"/purchases/{purchase.pk}/line/close/?line={purchase.lines.get().pk}"
    submit(browse(cast.storekeeper), url, reason="Discontinued")
    assert status_of(purchase) == "closed"
    assert open_alerts() == ["point"]


def test_a_reopened_line_is_awaited_again(purchase, part, store):
    delivered(purchase, 4)
    reopen_line(None, closed(purchase), line=purchase.lines.get().pk)
    assert held(part, store).on_order == 6


def test_a_closed_line_stays_closed_when_a_delivery_is_reversed(purchase, part, store):
    mistake = delivered(purchase, 4)
    closed(purchase)
    reverse_movement(None, mistake, "Slip")
    assert held(part, store).on_order == 0


def test_a_surplus_is_asked_about_before_it_is_accepted(purchase, part, store, cast, browse):
    keeper = browse(cast.storekeeper)
    url = f"/purchases/{purchase.pk}/receive/"
    assert "Accept more" not in words(keeper.get(url))
    question = submit(keeper, url, **{f"line_{purchase.lines.get().pk}": "12"})
    assert "Only 10 of" in words(question)
    assert not Movement.objects.exists()
    keeper.post(url, fields_of(question) | {"accepts_surplus": "on"})
    assert "12 2 more than ordered" in words(keeper.get(purchase.get_absolute_url()))
    assert held(part, store).on_order == 0


def test_a_script_must_accept_a_surplus_too(purchase, part, cast, api):
    route = f"/api/v1/purchase-orders/{purchase.pk}/receive/"
    body = {"lines": [{"part": part.pk, "quantity": "12"}]}
    assert api(cast.storekeeper).post(route, body).status_code == 409
    assert api(cast.storekeeper).post(route, body | {"accepts_surplus": True}).json()["status"] == "received"
