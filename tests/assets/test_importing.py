from datetime import date
from decimal import Decimal

import pytest

from assets.models import Asset, Family, Meter, Reading
from assets.services.assets import create_asset
from assets.services.meters import create_meter, record_reading
from assets.tree import ancestors_of
from core.imports.models import Import
from core.imports.undoing import undo_import
from core.records import Conflict
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.sheets import all_rows, read_sheets
from tests.support import fail, load, paris, plan_for, rejections

pytestmark = pytest.mark.django_db


def paths():
    return sorted(
        "/".join(each.name for each in [*ancestors_of(asset), asset]) for asset in Asset.objects.all()
    )


@pytest.mark.parametrize(
    "file",
    [
        "Code;Désignation;Code parent\nS;Shear;L\nL;Line;C\nC;Caster;",
        "Name,Parent\nShear,Line\nLine,Caster\nCaster,",
        "Path\nCaster > Line > Shear\nCaster",
        "Code;Nom;Arborescence\nS;Shear;Caster/Line\nL;Line;Caster",
        "code,name,parent\nS,Shear,Caster\\Line\nC,Caster,",
    ],
)
def test_parents_come_in_any_order_by_code_name_or_path_and_load_once(site, file):
    load(site, file, kind="assets")
    assert (load(site, file, kind="assets").stored, paths()) == (
        0,
        ["Caster", "Caster/Line", "Caster/Line/Shear"],
    )


def test_bad_rows_are_named(site, pump):
    file = "code,name,parent,criticality,latitude\nA,A,B,,\nB,B,A,,\nC,C,P1,Z,\nD,D,P1,,200\nE,E,P1,,\ne,F,,,\nG,G,D,,"
    plan = plan_for(site, file, "assets")
    reasons = rejections(plan)
    assert (list(reasons), plan.new) == ([2, 3, 4, 5, 7, 8], 1)
    assert ("has no known meaning" in reasons[4], "latitude (200)" in reasons[5], "Row 6" in reasons[7]) == (
        True,
    ) * 3
    assert 4 not in rejections(
        plan_for(site, file, "assets", ReadOptions(meanings={"criticality": {"z": "vital"}}))
    )


@pytest.mark.parametrize(("kind", "language"), [("csv", "fr"), ("xlsx", "en")])
def test_an_export_imports_again_unchanged(site, other_site, pump, cast, browse, kind, language):
    create_asset(
        None, site, code="007", name="=1+1", parent=pump, family=Family.objects.get(site=site, name="Buoy"),
        effect="redundant", redundancy_group="Pair", criticality="vital", notes="<b>Two</b>\nlines",
        serves_production=False, commissioned_on=date(2020, 3, 4), latitude=Decimal("14.724"),
        longitude=Decimal("-17.504"), price_new=Decimal(1500),
        characteristics={"range": "4.5", "light_character": "Fl(2) = 6s"},
        time_base="weekly", weekly_hours=Decimal(40), serial_number="12", availability_target=Decimal("99.8"),
    )  # fmt: skip

    def exported(where, user):
        return (
            browse(user)
            .get(f"/sites/{where.pk}/assets/list/?export={kind}", headers={"Accept-Language": language})
            .getvalue()
        )

    content = exported(site, cast.admin)
    load(other_site, content, kind="assets")
    assert [row.cells for row in all_rows(read_sheets(exported(other_site, cast.outsider))[0])] == [
        row.cells for row in all_rows(read_sheets(content)[0])
    ]
    assert Family.objects.filter(is_standard=False).count() == 0
    assert set(Asset.objects.get(site=other_site, code="007").characteristics.values()) == {
        "4.5",
        "Fl(2) = 6s",
    }


def test_a_characteristic_that_is_wrong_or_unknown_is_named(site):
    plan = plan_for(
        site,
        "name,family,characteristic_values\nA,Buoy,range = far\nB,Buoy,colour = red\nC,Raft,x = 1",
        "assets",
    )
    assert list(rejections(plan)) == [2]
    assert "lack them: colour, x." in " ".join(finding.message for finding in plan.findings)


def test_undoing_assets_waits_on_their_failures(site):
    file = "code,name,parent,family,redundancy_group\nA,A,,Kilns,\nB,B,A,,Pair"
    undo_import(None, load(site, file, kind="assets"))
    assert (paths(), Family.objects.filter(name="Kilns").count()) == ([], 0)
    source = load(site, file, kind="assets")
    fail(Asset.objects.get(code="B"), "2024-01-01")
    with pytest.raises(Conflict, match="now depends on it"):
        undo_import(None, source)


def test_readings_take_their_places_among_those_that_are_stored(site, pump):
    meter = create_meter(None, pump, name="Clock", unit="h")
    record_reading(None, meter, at=paris("2024-03-01"), value=Decimal(300))
    file = (
        "Machine;Date;Relevé (h);change\nP1;15/04/2024;20;replaced\nP1;15/01/2024;100;\nP1;01/03/2024;300;\n"
        "P1;15/02/2024;900;\nFour;15/02/2024;1 250,5;"
    )
    assert list(rejections(plan_for(site, file, "readings"))) == [5]
    source = load(site, file, kind="readings", skip_bad_rows=True)
    assert (
        source.stored,
        source.already_stored,
        load(site, file, kind="readings", skip_bad_rows=True).stored,
    ) == (3, 1, 0)
    assert list(meter.readings.values_list("total", flat=True)) == [100, 300, 320]
    assert list(Meter.objects.values_list("unit", "last_reading__value")) == [
        ("h", 20),
        ("h", Decimal("1250.5")),
    ]
    for each in Import.objects.all():
        undo_import(None, each)
    assert (Reading.objects.count(), Meter.objects.get().last_reading.value, paths()) == (
        1,
        300,
        ["Feed pump"],
    )


def test_a_failure_history_given_as_assets_is_pointed_out(site):
    plan = plan_for(
        site, "Machine;Date de panne\nPompe;01/02/2024\nPompe;01/03/2024\nFour;01/03/2024", "assets"
    )
    assert [f.code for f in plan.findings if "of its own: Pompe. If each row is a failure" in f.message] == [
        "duplicate_rows"
    ]


def test_the_preview_asks_which_parents_are_workshops(site):
    file = "Name,Parent\nUtilities,\nPump,Utilities\nFan,Utilities\nSeal,Pump"
    assert [question.subject for question in plan_for(site, file, "assets").questions] == [
        "Utilities",
        "Pump",
    ]
    load(site, file, kind="assets", options=ReadOptions(meanings={"group": {"Utilities": "yes"}}))
    assert sorted(Asset.objects.filter(effect="none").values_list("name", flat=True)) == ["Fan", "Pump"]
