"""Exporting records, editing them in a spreadsheet and loading them again."""

import pytest

from assets.models import Asset
from assets.services.assets import update_asset
from core.audit.models import Entry
from core.imports.models import Import
from core.imports.undoing import undo_import
from core.records import Conflict
from core.spreadsheets.problems import TableError
from inventory.models import Movement, Part, Stock
from tests.imports.pages import press
from tests.support import load, plan_for, rejections, words
from workorders.models import Plan

pytestmark = pytest.mark.django_db

ASSETS = "Code,Name,Parent,Maker\nL1,Line,,\nP1,Pump,L1,KSB\nF1,Fan,,ABB"
PARTS = "Code,Name,On hand,Bin,Unit price,Supplier\nB1,Belt,4,A1,10,Acme\nS1,Seal,9,A2,2,Acme"
PLANS = "Asset,Task,Frequency,Duration (h)\nP1,Grease,1 month,2\nF1,Balance,1 year,4"
LISTS = {"assets": "assets/list", "parts": "parts", "plans": "plans"}


@pytest.fixture(autouse=True)
def _stored(site):
    for kind, content in (("assets", ASSETS), ("parts", PARTS), ("plans", PLANS)):
        load(site, content, kind=kind)


@pytest.fixture
def exported(site, admin):
    def download(kind, language="en", form="csv"):
        address = f"/sites/{site.pk}/{LISTS[kind]}/?export={form}"
        return admin.get(address, headers={"Accept-Language": language}).getvalue()

    return download


def changes(plan):
    return [(change.field, change.old, change.new) for change in plan.changes]


def pump():
    return Asset.objects.get(code="P1")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("kind", LISTS)
def test_an_untouched_export_changes_nothing(site, exported, kind, language, form):
    plan = plan_for(site, exported(kind, language, form), kind, update=True, erase_empty=True)
    assert (plan.new, plan.rows.rejected, changes(plan)) == (0, 0, [])


def test_the_preview_gives_each_change_old_and_new(site, exported):
    plan = plan_for(site, exported("assets").replace(b"KSB", b"Sulzer"), "assets", update=True)
    assert changes(plan) == [("Maker", "KSB", "Sulzer")]
    assert (plan.updated, plan.known, pump().maker) == (1, 2, "KSB")


def test_nothing_is_changed_unless_it_is_asked_for(site):
    load(site, "Code,Maker\nP1,Sulzer", kind="assets")
    assert pump().maker == "KSB"


def test_an_update_is_in_the_records_audit_trail(site):
    load(site, "Code,Maker\nP1,Sulzer", kind="assets", update=True)
    entry = Entry.objects.get(record_type="assets.asset", record_id=pump().pk)
    assert "Sulzer" in str(entry.changes)


def test_an_empty_cell_erases_nothing(site):
    load(site, "Code,Name,Parent,Maker\nP1,Feed pump,,", kind="assets", update=True)
    assert (pump().name, pump().maker, pump().parent.code) == ("Feed pump", "KSB", "L1")


def test_an_empty_cell_erases_when_the_user_says_so(site):
    load(site, "Code,Name,Maker\nP1,Pump,", kind="assets", update=True, erase_empty=True)
    assert (pump().maker, pump().parent.code) == ("", "L1")


def test_an_asset_can_move_under_one_that_the_file_adds(site):
    load(site, "Code,Name,Parent\nP1,Pump,L2\nL2,New line,", kind="assets", update=True)
    assert pump().parent.code == "L2"


def test_a_change_that_the_service_refuses_rejects_its_row(site):
    plan = plan_for(site, "Code,Name,Parent\nL1,Line,P1", "assets", update=True)
    assert (list(rejections(plan)), plan.updated) == ([2], 0)


def test_undoing_puts_back_what_was_changed(site):
    source = load(
        site, "Code,Name,Parent,Maker\nP1,Pump,L2,Sulzer\nL2,New line,,", kind="assets", update=True
    )
    undo_import(None, source)
    assert (pump().maker, pump().parent.code, Asset.objects.count()) == ("KSB", "L1", 3)


def test_undoing_keeps_a_later_edit_of_another_field(site):
    source = load(site, "Code,Maker\nP1,Sulzer", kind="assets", update=True)
    update_asset(None, pump(), name="Feed pump")
    undo_import(None, source)
    assert (pump().maker, pump().name) == ("KSB", "Feed pump")


def test_undoing_is_refused_after_a_later_edit_of_the_same_field(site):
    source = load(site, "Code,Maker\nP1,Sulzer", kind="assets", update=True)
    update_asset(None, pump(), maker="Grundfos")
    with pytest.raises(Conflict, match="has been changed since"):
        undo_import(None, source)


def test_a_parts_name_and_bin_are_changed(site, exported):
    load(site, exported("parts").replace(b"Belt", b"V-belt"), kind="parts", update=True)
    load(site, "Code,Bin\nB1,Z9", kind="parts", update=True)
    assert Stock.objects.filter(part__code="B1").values_list("part__name", "bin").get() == ("V-belt", "Z9")


def test_a_quantity_is_not_changed_and_the_user_is_told(site):
    movements = Movement.objects.count()
    source = load(site, "Code,Name,On hand\nB1,V-belt,40", kind="parts", update=True)
    assert (Stock.objects.get(part__code="B1").on_hand, Movement.objects.count()) == (4, movements)
    assert "stock_unchanged" in [finding["code"] for finding in source.findings]


def test_undoing_puts_back_a_parts_price(site):
    undo_import(None, load(site, "Code,Unit price\nB1,12", kind="parts", update=True))
    assert Part.objects.get(code="B1").price == 10


def test_a_plans_frequency_is_changed_in_place(site):
    load(site, "Asset,Task,Frequency\nP1,Grease,2 weeks", kind="plans", update=True)
    grease = Plan.objects.get(title="Grease")
    assert (grease.every, grease.unit, grease.planned_hours) == (2, "week", 2)


def test_a_reworded_task_is_found_by_its_number_in_the_export(site, exported):
    load(site, exported("plans").replace(b"Grease", b"Grease the bearings"), kind="plans", update=True)
    assert sorted(Plan.objects.values_list("title", flat=True)) == ["Balance", "Grease the bearings"]


def test_undoing_puts_back_a_plans_frequency(site):
    undo_import(None, load(site, "Asset,Task,Frequency\nP1,Grease,2 weeks", kind="plans", update=True))
    assert Plan.objects.filter(title="Grease").values_list("every", "unit").get() == (1, "month")


def test_failures_cannot_be_updated(site):
    with pytest.raises(TableError, match="Only assets, parts and plans"):
        plan_for(site, "Asset,Date\nP1,2025-01-14", update=True)


def test_the_page_shows_the_changes_only_once_they_are_asked_for(upload):
    preview = upload("Code,Name,Maker\nP1,Pump,Sulzer", "assets")
    assert "Old value" not in words(preview)
    assert "Maker KSB Sulzer" in words(press(preview, turn_on="update"))


def test_the_imports_page_keeps_the_changes(upload):
    preview = press(upload("Code,Name,Maker\nP1,Pump,Sulzer", "assets"), turn_on="update")
    result = press(preview, confirm="")
    assert "1 record is changed." in words(result)
    assert "Maker KSB Sulzer" in words(result)


def test_the_page_never_updates_without_a_preview_of_the_changes(upload):
    press(upload("Code,Name,Maker\nP1,Pump,Sulzer", "assets"), turn_on="update", confirm="")
    assert pump().maker == "KSB"


def test_the_api_previews_an_update(post_file):
    answer = post_file("Code,Maker\nP1,Sulzer", kind="assets", update=True, dry_run=True).json()
    assert [(change["old"], change["new"]) for change in answer["changes"]] == [("KSB", "Sulzer")]


def test_the_api_gives_the_changes_of_a_stored_import(post_file, cast, api):
    assert post_file("Code,Maker\nP1,Sulzer", kind="assets", update=True).json()["updated"] == 1
    listed = api(cast.admin).get(f"/api/v1/imports/{Import.objects.first().pk}/changes/").json()
    assert [change["new"] for change in listed["changes"]] == ["Sulzer"]


def test_undoing_takes_back_a_unit_that_the_update_filled_in(site):
    undo_import(None, load(site, "Code,Unit\nB1,box", kind="parts", update=True))
    assert Part.objects.get(code="B1").unit == ""


@pytest.mark.parametrize(("kind", "row"), [("assets", "PI,Pump"), ("parts", "81,Belt")])
def test_a_mistyped_code_is_pointed_out_before_it_adds_a_twin(site, kind, row):
    plan = plan_for(site, f"Code,Name\n{row}", kind, update=True)
    assert ("possible_duplicate", 2) in [(finding.code, finding.row) for finding in plan.findings]
