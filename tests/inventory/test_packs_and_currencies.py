import io
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from core.spreadsheets.options import ReadOptions
from core.spreadsheets.writing import write_xlsx
from inventory.models import Offer, Part, Purchase, StockSettings
from inventory.reordering.calculation import work_out
from inventory.services.balances import open_stock
from inventory.services.parts import save_offer, save_part
from inventory.services.purchasing import approve_purchase, may_approve, save_purchase, set_line
from inventory.services.stores import save_settings
from tests.inventory.doing import delivered, held, move
from tests.support import fields_of, load, pdf_words, submit, words

pytestmark = pytest.mark.django_db
BOX = {"pack_name": "box", "pack_size": Decimal(500), "pack_price": Decimal("32.10")}


def terms(**values):
    return save_offer(None, Offer.objects.get(), **values)


@pytest.fixture
def draft(site, store, supplier, part):
    def drafted(line=None, **values):
        lines = [{"part": part, **line}] if line else []
        return save_purchase(None, Purchase(site=site), store=store, supplier=supplier, lines=lines, **values)

    return drafted


def test_a_box_is_bought_and_a_piece_is_issued(draft, part, store):
    terms(**BOX)
    purchase = approve_purchase(None, draft({"packs": Decimal(3)}))
    assert delivered(purchase, 1500).value == Decimal("96.30")
    assert move(part, store, "issue", 100).value == Decimal("-6.42")


def test_a_pack_costs_its_own_price_whatever_its_unit_price_rounds_to(draft):
    terms(pack_size=Decimal(3000), pack_price=Decimal(10))
    assert draft({"packs": Decimal(100)}).total == 1000


def test_a_line_is_typed_in_packs(draft, part, cast, browse):
    purchase = draft()
    keeper = browse(cast.storekeeper)
    pack = {"packs": "3", "pack_size": "500", "pack_name": "box", "pack_price": "32.10"}
    submit(keeper, f"/purchases/{purchase.pk}/line/", part=part.pk, **pack)
    assert "1,500 3 × box of 500 €0.0642 €32.10 a pack €96.30" in words(
        keeper.get(purchase.get_absolute_url())
    )


@pytest.mark.parametrize(
    ("typed", "quantity", "total"),
    [
        ({"packs": "4"}, 2000, "128.40"),
        ({"quantity": "1000"}, 1000, "64.20"),
        ({"pack_size": "100", "pack_price": "32"}, 300, "96"),
        ({"price": "0.05"}, 1500, "75"),
        ({"pack_price": "30"}, 1500, "90"),
    ],
)
def test_the_field_that_was_changed_counts(draft, cast, browse, typed, quantity, total):
    terms(**BOX)
    purchase = draft({"packs": Decimal(3)})
    submit(
        browse(cast.storekeeper), f"/purchases/{purchase.pk}/line/?line={purchase.lines.get().pk}", **typed
    )
    assert (purchase.lines.get().quantity, purchase.total) == (quantity, Decimal(total))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"packs": Decimal(2)}, "Say how much a pack holds"),
        ({"packs": Decimal("1.5"), **BOX}, "whole number of packs"),
        ({"packs": Decimal(2), "quantity": Decimal(7), **BOX}, "not both"),
        ({"packs": Decimal(2), "price": Decimal(7), **BOX}, "not both"),
        ({"quantity": Decimal(2), "price": Decimal("0.1234567")}, "6 decimal places"),
    ],
)
def test_a_line_that_makes_no_sense_is_refused(draft, line, message):
    with pytest.raises(ValidationError, match=message):
        draft(line)


@pytest.mark.parametrize("page", ["/parts/{part}/", "/sites/{site}/parts/", "/sites/{site}/stock/analysis/"])
def test_a_fine_price_is_shown_whole(site, part, store, cast, browse, page):
    keeper = browse(cast.storekeeper)
    submit(keeper, f"/parts/{part.pk}/edit/", price="0.0642")
    move(part, store, "receipt", 1000)
    assert "€0.0642" in words(keeper.get(page.format(part=part.pk, site=site.pk)))


def test_a_fine_price_goes_through_the_api(part, store, cast, api):
    keeper = api(cast.storekeeper)
    assert keeper.patch(f"/api/v1/parts/{part.pk}/", {"price": "0.0642"}).json()["price"] == "0.0642"
    body = {"part": part.pk, "store": store.pk, "kind": "receipt", "quantity": "1000", "unit_cost": "0.0655"}
    keeper.post("/api/v1/stock-movements/", body)
    assert keeper.get(f"/api/v1/stock/?part={part.pk}").json()["results"][0]["average_cost"] == "0.0655"


def test_a_script_buys_by_the_box(part, store, supplier, cast, api):
    line = {"part": part.pk, "quantity": "1500", "pack_size": "500", "pack_price": "32.10"}
    body = {"store": store.pk, "supplier": supplier.pk, "lines": [line]}
    (stored,) = api(cast.storekeeper).post("/api/v1/purchase-orders/", body).json()["lines"]
    assert (stored["packs"], stored["price"]) == ("3", "0.0642")


def test_a_plain_price_keeps_its_three_decimals_in_the_api(part, cast, api):
    assert api(cast.storekeeper).get(f"/api/v1/parts/{part.pk}/").json()["price"] == "100.000"


def test_a_fine_price_is_imported(site, store):
    load(site, "Code;Name;Unit price;On hand\nW8;Washer;0,0642;1000\n", kind="parts")
    washer = Part.objects.get(code="W8")
    assert (washer.price, held(washer, store).value) == (Decimal("0.0642"), Decimal("64.20"))


def test_a_fine_price_is_exported(site, part, cast, browse):
    save_part(None, part, price=Decimal("0.0642"))
    export = browse(cast.storekeeper).get(f"/sites/{site.pk}/parts/?export=csv")
    assert b",0.0642," in export.getvalue()


def test_a_foreign_delivery_is_valued_at_the_orders_rate(draft):
    terms(price=Decimal(50), currency="USD")
    purchase = approve_purchase(None, draft({"quantity": Decimal(10)}, exchange_rate=Decimal("0.9")))
    assert (purchase.total, purchase.site_total) == (500, 450)
    assert delivered(purchase, 4).value == 180


def test_a_delivery_may_have_its_own_rate(draft, part, store, cast, browse):
    terms(price=Decimal(50), currency="USD")
    purchase = approve_purchase(None, draft({"quantity": Decimal(10)}, exchange_rate=Decimal("0.9")))
    submit(browse(cast.storekeeper), f"/purchases/{purchase.pk}/receive/", exchange_rate="0.8")
    assert held(part, store).value == 400


def test_a_foreign_order_is_not_approved_without_a_rate(draft):
    with pytest.raises(ValidationError, match="needs an exchange rate"):
        approve_purchase(None, draft({"quantity": Decimal(1)}, currency="USD"))


def test_the_parts_own_price_is_not_taken_for_a_foreign_one(draft):
    assert draft({"quantity": Decimal(1)}, currency="USD").total is None


def test_the_approval_limit_is_in_the_sites_currency(site, draft, cast):
    save_settings(None, site, approval_limit=Decimal(100))
    line = {"quantity": Decimal(1), "price": Decimal(90)}
    assert not may_approve(cast.storekeeper, draft(line, currency="GBP", exchange_rate=Decimal("1.2")))


def test_a_foreign_price_is_not_used_for_the_economic_quantity(site, part, store, supplier):
    terms(price=Decimal(15_000), currency="JPY")
    assert work_out(open_stock(part, store), StockSettings.of(site)).price == 100


def test_the_pdf_is_in_the_suppliers_currency(draft, cast, browse, pango):
    terms(currency="USD", **BOX)
    purchase = draft({"packs": Decimal(3)}, exchange_rate=Decimal("0.9"))
    printed = pdf_words(browse(cast.storekeeper).get(f"/purchases/{purchase.pk}/order.pdf").content)
    assert "$0.0642" in printed
    assert "Total, before tax: $96.30 €86.67, at 1 USD = 0.9 EUR" in printed


def test_a_typed_price_is_relabelled_only_once_confirmed(draft, part, cast, browse):
    purchase = draft()
    set_line(None, purchase, part, quantity=Decimal(1), price=Decimal(70))
    keeper = browse(cast.storekeeper)
    url = f"/purchases/{purchase.pk}/edit/"
    question = submit(keeper, url, currency="USD")
    assert "was typed in EUR" in words(question)
    keeper.post(url, fields_of(question) | {"keeps_prices": "on"})
    assert "$70.00" in words(keeper.get(purchase.get_absolute_url()))


def test_an_offers_price_is_relabelled_only_once_confirmed(part, supplier, cast, browse):
    offer = terms(price=Decimal(70))
    keeper = browse(cast.storekeeper)
    url = f"/parts/{part.pk}/supplier/?offer={offer.pk}"
    question = submit(keeper, url, currency="USD")
    assert "Give the price in the new currency" in words(question)
    keeper.post(url, fields_of(question) | {"keeps_prices": "on"})
    assert "Price: $70.00" in words(keeper.get(part.get_absolute_url()))


def test_a_fine_rate_is_shown_whole_on_its_form(draft, cast, browse):
    purchase = draft(currency="XOF", exchange_rate=Decimal("0.00152449"))
    page = browse(cast.storekeeper).get(f"/purchases/{purchase.pk}/edit/")
    assert fields_of(page)["exchange_rate"] == "0.00152449"


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({}, (Decimal("0.07"), "", None)),
        (
            {"Currency": "USD", "Name of the pack": "box", "Price of a pack": 32.1},
            (Decimal("0.0642"), "USD", Decimal("32.1")),
        ),
    ],
)
def test_a_workbooks_terms_are_read_with_or_without_packs(site, later, expected):
    row = {
        "Code": "W8",
        "Supplier": "Bolts Ltd",
        "Reference": "",
        "Unit price": 0.07,
        "Lead time, in days": 5,
    }
    row |= {"Pack size": 500, "Preferred supplier": "No", **later}
    workbook = io.BytesIO()
    parts = ("Parts", ["Code", "Name"], [["W8", "Washer"]])
    write_xlsx(workbook, [parts, ("Suppliers' terms", list(row), [list(row.values())])])
    load(site, workbook.getvalue(), options=ReadOptions(sheet="Parts"), kind="parts")
    assert Offer.objects.values_list("price", "currency", "pack_price").get() == expected
