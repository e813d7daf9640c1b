"""One upload for a workbook that holds several kinds."""

import pytest

from assets.models import Asset, Reading
from core.access.services.sites import create_site
from core.imports import committing
from core.imports.batches import load_all
from core.imports.models import Import, Upload
from core.imports.plans import Choices
from core.imports.tasks import run_imports
from core.imports.workbooks import steps_of
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from failures.models import Failure
from inventory.models import Part
from tests.cmms.round_trip import workbook_of
from tests.imports.pages import address, press
from tests.support import FILES, TRANSFORMER, as_upload, content_and_name, words
from tests.workbooks import workbook
from workorders.models import Plan

pytestmark = pytest.mark.django_db

# Not in the order in which they must be loaded.
SHEETS = {
    "Preventivo": "Equipo,Tarea,Frecuencia,Próxima fecha\nB1,Engrasar,mensual,2031-01-15\nV1,Limpiar,anual,2031-02-15",
    "Averías": "Fecha,Equipo,Avería,Horas de parada\n2025-01-14,B1,Fuga,2\n2025-02-14,V1,Ruido,1\n2025-03-14,B1,Fuga,3",
    "Léeme": "Este libro es del taller\nPreguntar al jefe",
    "Hoja3": "Código,Descripción,Existencias,Stock mínimo\nR-1,Correa,6,2\nR-2,Junta,3,1",
    "Equipos": "Código,Nombre,Fabricante,Modelo\nB1,Bomba,KSB,Eta\nV1,Ventilador,ABB,X2",
    "Lecturas": "Equipo,Fecha,Lectura,Unidad\nB1,2025-01-14,100,h\nB1,2025-02-14,180,h",
}
PLANT = workbook(SHEETS)
WITH_A_BAD_ROW = workbook(SHEETS | {"Hoja3": SHEETS["Hoja3"] + "\nR-3,Filtro,muchos,1"})
ALL = [2, 3, 2, 2, 2]
NOTHING = [0] * 5


def stored():
    return [model.objects.count() for model in (Asset, Failure, Part, Reading, Plan)]


def steps(site, source, actor=None):
    return steps_of(actor, site, *content_and_name(source), ReadOptions())


def load_every_sheet(site, content, dry_run=False, **choices):
    return load_all(None, site, content, "plant.xlsx", Choices(**choices), dry_run=dry_run)


@pytest.fixture
def _in_the_background(monkeypatch):
    monkeypatch.setattr(committing, "STORED_AT_ONCE", 10)


def test_each_sheet_is_recognised_and_put_in_the_order_of_loading(site):
    assert [(step.kind, *step.sheets) for step in steps(site, PLANT)] == [
        ("assets", "Equipos"),
        ("failures", "Averías"),
        ("parts", "Hoja3"),
        ("readings", "Lecturas"),
        ("plans", "Preventivo"),
        ("", "Léeme"),
    ]


KINDS_OF_FILES = {
    "assets": "sap-equipment.csv tree-levels.csv",
    "failures": "spanish-log.csv sheet-a-month.xlsx maximo-work-orders.csv meaningless-headers.csv"
    " workbook.xlsx asset-designation.csv row-per-part.csv year-month-day.csv",
    "parts": "spanish-parts.csv parts-two-bins.csv sap-stock.csv",
    "plans": "plan-days.csv plan-crosses.xlsx",
    "readings": "readings-wide.csv readings-date-in-title.xlsx",
}


@pytest.mark.parametrize(
    ("name", "kind"), [(name, kind) for kind, names in KINDS_OF_FILES.items() for name in names.split()]
)
def test_a_file_of_one_kind_is_recognised_without_its_name(site, name, kind):
    assert [step.kind for step in steps(site, (FILES / name).read_bytes()) if step.kind] == [kind]


def test_later_sheets_find_the_records_of_earlier_ones(site):
    load_every_sheet(site, PLANT)
    assert stored() == ALL
    assert Plan.objects.get(title="Engrasar").asset.name == "Bomba"


def test_a_dry_run_stores_nothing(site):
    batch = load_every_sheet(site, PLANT, dry_run=True)
    assert [plan.new for plan in batch.plans] == ALL
    assert (stored(), Import.objects.count()) == (NOTHING, 0)


def test_a_bad_row_on_one_sheet_keeps_every_sheet_out(site):
    assert load_every_sheet(site, WITH_A_BAD_ROW).has_bad_rows
    assert stored() == NOTHING


def test_loading_a_workbook_again_adds_nothing(site):
    load_every_sheet(site, PLANT)
    load_every_sheet(site, PLANT)
    assert stored() == ALL


def test_an_option_that_fits_no_sheet_is_refused(site):
    with pytest.raises(TableError, match="applies to none of the sheets"):
        load_every_sheet(site, PLANT, reading=ReadOptions(columns={"asset": "Equippo"}))


def test_a_sites_own_export_loads_into_another_in_one_go(site):
    other_site = create_site(None, code="EST", name="East works", time_zone="Europe/Paris")
    load_every_sheet(site, PLANT)
    load_every_sheet(other_site, workbook_of(site))
    assert stored() == [2 * count for count in ALL]


def test_a_role_loads_only_the_sheets_that_it_may(site, cast):
    assert [step.kind for step in steps(site, PLANT, cast.storekeeper) if step.kind] == ["parts"]


def test_the_page_says_when_a_file_is_for_another_role(site, cast, browse):
    page = browse(cast.storekeeper).post(f"/sites/{site.pk}/imports/new/", {"file": as_upload(TRANSFORMER)})
    assert "Failures, which your role cannot import" in words(page)


def test_the_page_says_what_each_sheet_holds(upload):
    shown = words(upload(PLANT))
    assert "Hoja3 Parts 2 To come" in shown
    assert "Léeme Not recognised" in shown


def test_one_click_imports_all_the_sheets(upload):
    press(upload(PLANT), confirm="all")
    assert (stored(), Upload.objects.count()) == (ALL, 0)


def test_importing_all_stops_at_a_sheet_that_needs_a_decision(upload):
    page = press(upload(WITH_A_BAD_ROW), confirm="all")
    assert (page.context["upload"].kind, stored()) == ("parts", [2, 3, 0, 0, 0])
    press(page, confirm="all", skip_bad_rows="on")
    assert stored() == ALL


def test_sheets_can_be_confirmed_one_at_a_time(upload):
    page = press(upload(PLANT), confirm="")
    assert (page.context["upload"].kind, stored()) == ("failures", [2, 0, 0, 0, 0])


def test_a_sheet_can_be_skipped(upload, admin):
    page = admin.post(address(upload(PLANT)) + "skip/", follow=True)
    assert (page.context["upload"].kind, stored()) == ("failures", NOTHING)


def test_the_user_can_say_that_a_file_holds_another_kind(upload):
    page = press(upload(FILES / "spanish-parts.csv"), kind="assets", confirm="")
    assert (page.context["upload"].kind, stored()) == ("assets", NOTHING)


def test_a_kind_that_the_role_cannot_import_is_not_taken(site, cast, browse):
    client = browse(cast.storekeeper)
    page = client.post(
        f"/sites/{site.pk}/imports/new/", {"file": as_upload(FILES / "sap-stock.csv")}, follow=True
    )
    press(page, kind="assets")
    assert Upload.objects.get().kind == "parts"


@pytest.mark.usefixtures("_in_the_background")
def test_a_large_workbook_goes_on_from_sheet_to_sheet_in_the_background(upload):
    press(upload(PLANT), confirm="all")
    assert stored() == NOTHING
    run_imports()
    assert (stored(), Upload.objects.count()) == (ALL, 0)


@pytest.mark.usefixtures("_in_the_background")
def test_a_large_workbook_waits_at_a_sheet_that_needs_a_decision(upload, admin):
    first = address(press(upload(WITH_A_BAD_ROW), confirm="all"))
    run_imports()
    waiting = Upload.objects.get()
    assert waiting.kind == "parts"
    assert waiting.get_absolute_url() in admin.get(first).content.decode()


def test_the_api_says_what_it_found_and_stored(post_file):
    answer = post_file(PLANT, kind="auto")
    assert answer.status_code == 201
    assert [source["stored"] for source in answer.json()["imports"]] == ALL
    assert answer.json()["sheets"][-1] == {
        "names": ["Léeme"],
        "kind": None,
        "rows": 1,
        "reason": "Not recognised",
    }


def test_the_api_names_the_bad_row_of_a_workbook(post_file):
    answer = post_file(WITH_A_BAD_ROW, kind="auto")
    assert answer.status_code == 400
    assert [row["row"] for preview in answer.json()["previews"] for row in preview["rejected"]] == [4]


@pytest.mark.usefixtures("_in_the_background")
def test_in_the_background_a_sheet_that_fails_stops_those_after_it(post_file):
    assert post_file(WITH_A_BAD_ROW, kind="auto").status_code == 202
    run_imports()
    assert list(Import.objects.reverse().values_list("state", flat=True)) == ["done"] * 2 + ["failed"] * 3


COUNTER = "Date,Hours\n2025-01-14,500\n2025-02-14,800\n2025-03-14,1100"
KIT = "Part number,Name,Quantity\nB-10,Belt,2\nS-20,Seal,1"
POLISH = "Data;Maszyna;Opis;Przestój (min)\n" + "\n".join(
    f"2025-02-{day};Prasa {day % 3};Zerwany pasek napędu {day};{day}" for day in range(13, 25)
)
UNCLEAR = "Code,Name\nX-1,Alpha\nX-2,Beta"


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("Date,Part No,Qty,Machine\n2025-03-01,R-62,2,V-301\n2025-04-01,R-62,1,V-301", "movements"),
        ("Code,Désignation,Emplacement\nP-1,Pompe,Atelier 1\nF-3,Four,Atelier 2", "assets"),
        (POLISH, "failures"),
        (workbook({"P-102": COUNTER, "V-301": COUNTER}), "readings"),
        (workbook({"P-102": KIT, "V-301": KIT}), "parts-lists"),
        (
            workbook({"Weekly": "Machine,Task\nSaw,Oil it", "Monthly": "Machine,Task\nPress,Clean it"}),
            "plans",
        ),
    ],
    ids=["issues", "machines", "polish", "counters", "kits", "frequencies"],
)
def test_a_file_is_told_from_the_kinds_that_it_resembles(site, content, kind):
    assert [step.kind for step in steps(site, content)] == [kind]


def test_a_doubtful_kind_is_a_question(site):
    (plan,) = load_every_sheet(site, UNCLEAR.encode(), dry_run=True).plans
    assert plan.findings[0].code == "kind_guessed"


@pytest.mark.parametrize("kind", ["assets", "parts"])
def test_one_click_settles_a_doubtful_kind(upload, admin, kind):
    page = upload(UNCLEAR)
    assert "Does it hold" in words(page)
    page = admin.post(address(page) + "answer/", {"kind": kind}, follow=True)
    assert (page.context["upload"].kind, "Does it hold" in words(page)) == (kind, False)


def test_the_page_remembers_the_kind_of_a_file_with_these_headers(upload):
    press(upload(UNCLEAR, "parts"), confirm="")
    page = upload(UNCLEAR)
    assert (page.context["upload"].kind, "Does it hold" in words(page)) == ("parts", False)


def test_confirming_twice_leads_on_and_stores_once(upload):
    first = upload(PLANT)
    following = press(first, confirm="")
    assert address(press(first, confirm="")) == address(following)
    assert stored() == [2, 0, 0, 0, 0]


def test_choosing_another_sheet_changes_the_list_of_steps(upload):
    assert "Averías Assets 3 Shown below" in words(press(upload(PLANT), sheet=["Averías"]))
