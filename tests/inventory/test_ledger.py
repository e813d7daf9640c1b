import random
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from core.notifications.models import Notification
from inventory.models import Alert, Count, Movement, Part, Stock, Store
from inventory.services.counting import count_stock, decide_count
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_part
from inventory.services.receiving import receive
from inventory.services.repricing import present_value
from inventory.services.stores import save_store, set_reordering
from tests.inventory.doing import held, move, ordered
from tests.support import filler, submit, words

pytestmark = pytest.mark.django_db


def test_moving_average_cost_and_exact_fractions(part, store):
    move(part, store, "receipt", "0.3", unit_cost=Decimal(100))
    move(part, store, "receipt", "0.7", unit_cost=Decimal("133.33"))
    assert (move(part, store, "issue", "0.9").value, held(part, store).value) == (
        Decimal("-111"),
        Decimal("12.33"),
    )
    assert (move(part, store, "issue", "0.1").balance, held(part, store).value) == (0, 0)


def test_stock_with_no_price_is_not_worth_zero_and_takes_the_first_that_is_known(site, store):
    part = save_part(None, Part(site=site), code="X", name="Seal")
    move(part, store, "receipt", 5)
    assert (move(part, store, "issue", 1).value, held(part, store).value) == (None, None)
    save_part(None, part, price=Decimal(3))
    assert held(part, store).value == 12
    assert list(Movement.objects.values_list("kind", "value")[:2]) == [("revaluation", -3), ("pricing", 15)]


def test_the_ledger_is_only_added_to(site, part, store):
    boat = save_store(None, Store(site=site), name="Boat")
    move(part, store, "receipt", 5)
    transfer = move(part, store, "transfer", 2, to_store=boat)
    for change in (
        transfer.save,
        transfer.delete,
        Movement.objects.all().delete,
        lambda: Movement.objects.update(note=""),
    ):
        with pytest.raises(TypeError, match="append-only"):
            change()
    reverse_movement(None, transfer, "Wrong boat")
    assert [(stock.on_hand, stock.value) for stock in part.stocks.all()] == [(5, 500), (0, 0)]
    with pytest.raises(ValidationError, match="already reversed"):
        reverse_movement(None, transfer.arrival, "Again")


@pytest.mark.parametrize("seed", range(4))
def test_after_any_movements_balances_and_value_are_the_ledgers_sums(site, part, store, supplier, seed):
    draw, stores = random.Random(seed), [store, save_store(None, Store(site=site), name="Boat")]
    parts = [part, save_part(None, Part(site=site), code="OIL", name="Oil", unit="L")]
    for _step in range(120):
        item, (here, there), quantity = (
            draw.choice(parts),
            draw.sample(stores, 2),
            Decimal(draw.randint(1, 4000)) / 1000,
        )
        price = draw.choice([None, Decimal(draw.randint(0, 999_999)) / 1000])
        kind = draw.choice(
            ["receipt", "issue", "issue", "return", "transfer", "adjustment", "reverse", "count", "buy"]
        )
        with suppress(ValidationError):
            if kind == "reverse" and (made := list(Movement.objects.all())):
                reverse_movement(None, draw.choice(made), "Slip")
            elif kind == "count":
                decide_count(
                    None, count_stock(None, set_reordering(None, item, here), quantity), approve=True
                )
            elif kind == "buy":
                purchase = ordered(item, here, supplier, 4, price=price)
                receive(None, purchase, {purchase.lines.get().pk: quantity})
            elif kind != "reverse":
                details = {"receipt": {"unit_cost": price}, "transfer": {"to_store": there}}.get(kind, {})
                move(item, here, kind, -quantity if kind == "adjustment" else quantity, **details)
        # A correction and its revaluations are entered together, so values are read between two steps.
        for stock in Stock.objects.all():
            value = sum(value or 0 for value in stock.movements.values_list("value", flat=True))
            assert stock.book_value == value >= 0
            assert stock.on_hand or not value
    assert Movement.objects.count() > 80
    for stock in Stock.objects.all():
        quantity = value = 0
        for movement in stock.movements.reverse():
            quantity, value = quantity + movement.change, value + (movement.value or 0)
            assert movement.balance == quantity >= 0
        assert (stock.on_hand, stock.book_value) == (quantity, value)
        assert stock.on_order == sum(
            line.quantity
            - sum(m.change + getattr(getattr(m, "reversal", 0), "change", 0) for m in line.movements.all())
            for line in stock.purchase_lines.all()
        )
    for arrival in Movement.objects.standing().exclude(departure=None):
        assert (present_value(arrival) or 0) == -(present_value(arrival.departure) or 0)


@pytest.mark.django_db(transaction=True)
def test_twelve_simultaneous_issues_against_four(part, store, cast, api):
    move(part, store, "receipt", 4)
    set_reordering(None, part, store, manual_point=Decimal(2))
    clients, start = [api(cast.storekeeper) for _each in range(12)], Barrier(12)

    def issue(client):
        start.wait()
        try:
            return client.post(
                "/api/v1/stock-movements/",
                {"part": part.pk, "store": store.pk, "kind": "issue", "quantity": "1"},
            )
        finally:
            connection.close()

    with ThreadPoolExecutor(12) as pool:
        answers = sorted(pool.map(issue, clients), key=lambda answer: answer.status_code)
    assert [answer.status_code for answer in answers] == [201] * 4 + [409] * 8
    assert answers[-1].json() == {
        "quantity": ["Main store holds 0 of BAT · Battery, so 1 cannot be taken out."]
    }
    assert (held(part, store).on_hand, Alert.objects.count(), Notification.objects.count()) == (0, 1, 1)


def test_the_api_names_each_cause_and_files_a_replay_once(part, store, cast, api):
    def send(user=cast.storekeeper, **body):
        return api(user).post(
            "/api/v1/stock-movements/",
            {"part": part.pk, "store": store.pk, "kind": "receipt", "quantity": "2", **body},
        )

    once = str(uuid.uuid4())
    assert [send(client_id=once).status_code for _twice in range(2)] == [201, 200]
    for field, value in (
        ("quantity", "0"), ("quantity", "-1"), ("quantity", "0.0001"), ("quantity", "NaN"), ("quantity", "1e11"),
        ("kind", "reversal"), ("unit_cost", "-1"), ("to_store", store.pk), ("at", "2999-01-01T00:00"),
    ):  # fmt: skip
        answer = send(**{field: value})
        assert (answer.status_code, list(answer.json())) == (400, [field]), value
    assert send(quantity="999999999", unit_cost="999999999999").status_code == 400
    assert [send(cast.technician).status_code, send(kind="adjustment").status_code] == [403, 403]
    (row,) = api(cast.technician).get(f"/api/v1/stock/?part={part.pk}").json()["results"]
    assert [row[key] for key in ("on_hand", "reserved", "on_order", "reorder_point", "value")] == [
        "2.000",
        "0.000",
        "0.000",
        None,
        "200.000",
    ]


def test_a_form_sent_twice_moves_stock_once(site, part, store, cast, browse):
    save_part(None, part, unit="kg")
    send = filler(browse(cast.storekeeper), f"/sites/{site.pk}/movements/receipt/?part={part.pk}")
    assert [send(store=store.pk, quantity="1,5").status_code for _twice in range(2)] == [302, 302]
    assert held(part, store).on_hand == Decimal("1.5")


def test_a_difference_waits_for_approval_and_work_goes_on_meanwhile(site, part, store, cast, browse):
    stock, url = move(part, store, "receipt", 10).stock, f"/sites/{site.pk}/stock/counts/"
    keeper = browse(cast.storekeeper)
    assert "cannot be negative" in words(submit(keeper, url, **{f"stock_{stock.pk}": "-8"}))
    submit(keeper, url, **{f"stock_{stock.pk}": "8"})
    move(part, store, "issue", 3)
    assert (held(part, store).on_hand, Notification.objects.get().user) == (7, cast.supervisor)
    for _twice in range(2):
        browse(cast.supervisor).post(f"/counts/{Count.objects.get().pk}/decide/", {"approve": ""})
    assert (held(part, store).on_hand, held(part, store).value) == (5, 500)


def test_a_wrong_price_is_not_left_on_the_shelf(part, store):
    move(part, store, "receipt", 10)
    slip, issue = move(part, store, "receipt", 10, unit_cost=Decimal(10_000)), move(part, store, "issue", 5)
    reverse_movement(None, slip, "Typing error")
    assert (held(part, store).value, present_value(issue)) == (500, -500)
    reverse_movement(None, issue, "Typing error")
    assert (held(part, store).on_hand, held(part, store).value) == (10, 1000)


def test_a_technician_gives_back_only_what_was_taken(site, part, store, cast, browse):
    move(part, store, "receipt", 5)
    move(part, store, "issue", 2)
    client, url = browse(cast.technician), f"/sites/{site.pk}/movements/return/?part={part.pk}"
    assert "Only 2 was taken out" in words(submit(client, url, quantity="500"))
    submit(client, url, quantity="2")
    assert held(part, store).on_hand == 5


def test_a_storekeeper_is_asked_about_a_return_that_was_never_issued(site, part, store, cast, browse):
    move(part, store, "receipt", 5)
    client, url = browse(cast.storekeeper), f"/sites/{site.pk}/movements/return/?part={part.pk}"
    assert "counted in whole pieces" in words(submit(client, url, quantity="1.5"))
    assert "Only 0 was taken out" in words(submit(client, url, quantity="50"))
    assert held(part, store).on_hand == 5
    submit(client, url, quantity="50", is_confirmed="on")
    assert held(part, store).on_hand == 55
