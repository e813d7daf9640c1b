from decimal import Decimal

import pytest

from core.catalogues.models import Company
from core.catalogues.services import save_entry
from inventory.models import Movement, Offer, Part, Stock, Store
from inventory.services.stores import save_store
from tests.support import paris, submit

pytestmark = pytest.mark.django_db
SEAL = {"code": "S1", "name": "Seal", "price": "2.5"}


@pytest.fixture
def create(site, store, cast, api):
    client = api(cast.storekeeper)
    return lambda **values: client.post("/api/v1/parts/", {"site": site.pk, **SEAL, **values}, "json")


def test_one_form_gives_a_part_its_supplier_and_stock(site, store, cast, browse):
    more = {"new_supplier": "Seals Ltd", "lead_days": "12", "opening_quantity": "8", "bin": "A-1"}
    submit(browse(cast.storekeeper), f"/sites/{site.pk}/parts/new/", **SEAL, **more)
    assert list(Offer.objects.values_list("supplier__name", "lead_days")) == [("Seals Ltd", 12)]
    assert list(Stock.objects.values_list("on_hand", "book_value", "bin")) == [(8, 20, "A-1")]


def test_the_opening_stock_can_have_a_past_date(create):
    assert create(opening_quantity="8", opening_at="2023-01-01T08:00").status_code == 201
    assert list(Movement.objects.values_list("kind", "at", "value")) == [
        ("opening", paris("2023-01-01 08:00"), 20)
    ]


def test_a_priced_opening_stock_keeps_its_value_when_the_price_changes(create, cast, api):
    pk = create(opening_quantity="8").data["id"]
    api(cast.storekeeper).patch(f"/api/v1/parts/{pk}/", {"price": "9"}, "json")
    assert Stock.objects.get().value == 20


def test_an_opening_stock_with_no_price_is_not_worth_zero(create):
    create(opening_quantity="8", price=None)
    assert Stock.objects.get().value is None


def test_a_known_supplier_is_not_added_twice(create, site):
    known = save_entry(None, Company(site=site), name="Seals Ltd")
    create(new_supplier="seals ltd")
    assert Offer.objects.get().supplier == known


def test_a_part_alone_is_still_enough(create):
    assert create().status_code == 201
    assert not Stock.objects.exists()


def test_with_several_stores_it_asks_which(create, site):
    save_store(None, Store(site=site), name="Boat")
    assert "Say which store" in create(opening_quantity=Decimal(1)).content.decode()


@pytest.mark.parametrize(
    "wrong",
    [
        {"opening_quantity": "-1"},
        {"opening_quantity": "1.5"},
        {"opening_at": "2023-01-01T08:00"},
        {"opening_quantity": "1", "opening_at": "2199-01-01T08:00"},
    ],
)
def test_a_refused_opening_stock_stores_nothing(create, wrong):
    assert create(new_supplier="Seals Ltd", **wrong).status_code == 400
    assert (Part.objects.count(), Company.objects.count()) == (0, 0)
