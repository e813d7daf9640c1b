from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from core.access.services.sites import create_site
from core.imports.undoing import undo_import
from core.records import Conflict
from core.spreadsheets.options import ReadOptions
from inventory.models import Movement, Offer, Part, PartsListLine, Stock, Store
from inventory.services.movements import move_stock, reverse_movement
from inventory.services.repricing import correct_price
from inventory.services.stores import save_store
from inventory.tasks import recompute_stocks
from tests.support import FIELD, load, plan_for, rejections

pytestmark = pytest.mark.django_db

PARTS = (
    "Référence;Désignation;PU;Stock;Fournisseur;Délai (semaines);Stock mini\n"
    "R1;Roulement;12,5;10;SKF;2;12\nJ1;Joint;;;;;"
)


def balances(site):
    return list(
        Stock.objects.filter(site=site)
        .order_by("part__code", "store__name")
        .values_list("part__code", "on_hand", "book_value")
    )


def test_parts_come_with_their_supplier_and_opening_balance_and_can_be_undone(site, cast):
    source = load(site, PARTS, kind="parts", actor=cast.storekeeper)
    assert (balances(site), Offer.objects.get().lead_days) == ([("R1", 10, 125)], 14)
    assert (recompute_stocks(), Stock.objects.get().alerts.count()) == (0, 1)
    assert plan_for(site, PARTS, "parts").new == 0
    undo_import(cast.storekeeper, source)
    assert [model.objects.count() for model in (Part, Stock, Movement, Store, Offer)] == [0] * 5
    with pytest.raises(PermissionDenied):
        plan_for(site, "name\nKiln", "assets", actor=cast.storekeeper)


def test_the_field_studies_spares_and_parts_lists(site):
    files = {"parts": FIELD / "dakar-spares.csv", "parts-lists": FIELD / "steelworks-parts-lists.csv"}
    assert [load(site, file, kind=kind).stored for kind, file in [*files.items()] * 2] == [19, 22, 0, 0]
    assert Part.objects.get(name="Carte programmeur B187C").yearly_usage == 1
    assert PartsListLine.objects.values("asset").distinct().count() == 2


@pytest.mark.parametrize(
    "file",
    [
        "Date;Article;Mouvement;Qté;PU\n14/01/2024;J1;Sortie;4;\n14/01/2024;J1;Entrée;10;3\n15/01/2024;J1;Retour;1;",
        "Date;Article;Entrée;Sortie;Prix\n13/01/2024;Joint;10;;3\n14/01/2024;J1;;3;",
        "at,code,quantity,unit_cost\n2024-01-14,J1,-3,\n2024-01-13,J1,10,3",
        "Code,Quantity,Unit price\nJ1,7,3",
    ],
)
def test_movements_in_their_usual_layouts_load_once(site, file):
    load(site, "code,name\nJ1,Joint", kind="parts")
    source = load(site, file, kind="movements")
    assert (balances(site), plan_for(site, file, "movements").new) == ([("J1", 7, 21)], 0)
    undo_import(None, source)
    assert (balances(site), Movement.objects.count()) == ([], 0)


def test_codes_are_asked_about_and_stock_never_goes_negative(site):
    load(site, "code,name\nJ1,Joint", kind="parts")
    file = "at,code,kind,quantity\n2024-01-01,J1,101,5\n2024-01-02,J1,261,2\n2024-01-02,J1,261,2\n2024-01-03,J1,261,2"
    assert {question.subject for question in plan_for(site, file, "movements").questions} == {"101", "261"}
    plan = plan_for(
        site, file, "movements", ReadOptions(meanings={"kind": {"101": "receipt", "261": "issue"}})
    )
    assert (plan.new, list(rejections(plan))) == (3, [5])
    assert list(rejections(plan_for(site, "at,code,quantity\n2024-01-01,J1,5", "movements"))) == [2]


def test_history_from_before_the_opening_balance_is_demand_and_leaves_the_shelf_alone(site):
    load(site, PARTS, kind="parts")
    days = [site.now().date() - timedelta(days=30 * month) for month in range(1, 13)]
    source = load(site, "\n".join(["at,code,issued", *(f"{day},R1,3" for day in days)]), kind="movements")
    recompute_stocks()
    stock = Stock.objects.get()
    assert (balances(site), stock.workings["monthly"]) == ([("R1", 10, 125)], pytest.approx(3, abs=0.5))
    move_stock(None, stock.part, stock.store, "issue", Decimal(1))
    with pytest.raises(Conflict, match="has moved since"):
        undo_import(None, source)


@pytest.mark.parametrize(("kind", "language"), [("csv", "fr"), ("xlsx", "en")])
def test_an_exported_ledger_imports_again_unchanged(site, cast, browse, kind, language):
    load(site, PARTS, kind="parts")
    part, store, van = (
        Part.objects.get(code="R1"),
        Store.objects.get(),
        save_store(None, Store(site=site), name="Van"),
    )
    move_stock(None, part, store, "receipt", Decimal(5), unit_cost=Decimal(20))
    move_stock(None, part, store, "transfer", Decimal(2), to_store=van)
    reverse_movement(None, move_stock(None, part, store, "issue", Decimal("1.5"))[0], "Slip")
    move_stock(None, part, van, "adjustment", Decimal(-1))
    content = (
        browse(cast.admin)
        .get(f"/sites/{site.pk}/movements/?export={kind}", headers={"Accept-Language": language})
        .getvalue()
    )
    twin = create_site(None, code="T", name="Twin", time_zone=site.time_zone)
    assert [load(each, content, kind="movements").stored for each in (site, twin)] == [0, 7]
    assert (balances(twin), Movement.objects.standing().filter(site=twin).count()) == (balances(site), 5)


def test_an_exported_ledger_keeps_its_corrected_prices(site, cast, browse):
    load(site, PARTS, kind="parts")
    place = (Part.objects.get(code="R1"), Store.objects.get())
    receipt = move_stock(None, *place, "receipt", Decimal(5), unit_cost=Decimal(2000))[0]
    move_stock(None, *place, "issue", Decimal(3))
    correct_price(None, receipt, Decimal(20))
    content = browse(cast.admin).get(f"/sites/{site.pk}/movements/?export=csv").getvalue()
    twin = create_site(None, code="T", name="Twin", time_zone=site.time_zone)
    load(twin, content, kind="movements")
    assert balances(twin) == balances(site) == [("R1", 12, 180)]
