"""Assets, parts, plans and readings in other plants' words and layouts."""

from datetime import date, timedelta

import pytest

from assets.models import Asset, Reading
from core.spreadsheets.options import ReadOptions
from failures.models import Failure
from inventory.models import Part, Stock
from tests.support import FILES, load, plan_for
from tests.workbooks import workbook
from workorders.models import Plan

pytestmark = pytest.mark.django_db


def on_hand():
    return dict(Stock.objects.values_list("part__code", "on_hand"))


def intervals():
    return {plan.title: (plan.every, plan.unit) for plan in Plan.objects.all()}


def codes(plan):
    return [(finding.code, finding.row) for finding in plan.findings]


def test_a_spanish_parts_list_gives_names_and_stock(site):
    load(site, FILES / "spanish-parts.csv", kind="parts")
    assert Part.objects.get(code="R-2").name == "Correa larga"
    assert Stock.objects.filter(part__code="R-1").values_list("on_hand", "manual_point").get() == (6, 2)


def test_a_stock_header_is_understood_without_a_question(site):
    plan = plan_for(site, FILES / "parts-stock-header.csv", "parts")
    assert {"on_hand", "manual_point", "name"} <= plan.columns.keys()
    assert not any(finding.is_question for finding in plan.findings)


def test_a_part_in_two_bins_has_their_quantities_added(site):
    load(site, FILES / "parts-two-bins.csv", kind="parts")
    assert Stock.objects.filter(part__code="B-10").values_list("on_hand", "bin").get() == (55, "A1, C7")


def test_a_negative_balance_is_opened_at_zero_and_said(site):
    source = load(site, FILES / "parts-two-bins.csv", kind="parts")
    assert on_hand()["F-20"] == 0
    assert ("negative_stock", 4) in [(finding["code"], finding["row"]) for finding in source.findings]


def test_in_sap_the_material_is_a_parts_code(site):
    load(site, FILES / "sap-stock.csv", kind="parts")
    assert on_hand()["700001"] == 12
    assert set(Part.objects.values_list("material", flat=True)) == {""}


def test_sap_equipment_gives_parents_and_criticality(site):
    load(site, FILES / "sap-equipment.csv", kind="assets")
    fan = Asset.objects.get(code="EQ-101")
    assert (fan.name, fan.parent.code, fan.parent.criticality) == ("Tower fan", "EQ-100", "vital")


def test_a_column_for_each_level_gives_a_tree(site):
    load(site, FILES / "tree-levels.csv", kind="assets")
    assert set(Asset.objects.values_list("code", "name", "parent__code")) == {
        ("U1", "Usine", None),
        ("L1", "Ligne verte", "U1"),
        ("M1", "Visseuse", "L1"),
    }


def test_a_column_for_each_meter_gives_a_reading_for_each_cell(site):
    load(site, FILES / "readings-wide.csv", kind="readings")
    readings = set(Reading.objects.values_list("meter__name", "meter__unit", "value"))
    assert len(readings) == 6
    assert {("Speed", "rpm", 1480), ("Temperature", "°C", 58)} <= readings


def test_a_column_for_each_machine_gives_a_reading_for_each_cell(site):
    content = "Date,Genset 1 (h),Genset 2 (h)\n2025-03-14,100,860\n2025-04-14,180,900"
    load(site, content, kind="readings")
    readings = set(Reading.objects.values_list("meter__asset__name", "value"))
    assert readings == {("Genset 1", 100), ("Genset 1", 180), ("Genset 2", 860), ("Genset 2", 900)}


def test_the_date_of_a_round_may_be_in_its_title(site):
    load(site, FILES / "readings-date-in-title.xlsx", kind="readings")
    days = [at.astimezone(site.zone).date() for at in Reading.objects.values_list("at", flat=True)]
    assert days == [date(2025, 3, 14)] * 2


def test_the_date_of_a_reading_may_be_in_year_and_month_columns(site):
    load(site, "Asset,Year,Month,Hours (h)\nGenset,2025,March,100\nGenset,2025,April,180", kind="readings")
    assert sorted(reading.at.astimezone(site.zone).month for reading in Reading.objects.all()) == [3, 4]


def test_a_bare_number_is_a_frequency_in_its_headers_unit(site):
    load(site, FILES / "plan-days.csv", kind="plans")
    assert intervals()["Grease the rope"] == (30, "day")


def test_a_frequency_may_be_a_whole_number_with_a_decimal_point(site):
    load(site, "Asset,Task,Frequency (days)\nHoist,Grease,30.0", kind="plans")
    assert intervals() == {"Grease": (30, "day")}


def test_a_bare_number_is_a_frequency_in_the_stated_unit(site):
    load(site, "Asset,Task,Frequency\nHoist,Grease,30", kind="plans", options=ReadOptions(unit="d"))
    assert intervals() == {"Grease": (30, "day")}


def test_crosses_under_frequencies_give_each_task_its_own(site):
    load(site, FILES / "plan-crosses.xlsx", kind="plans")
    assert len(intervals()) == 4
    assert intervals()["Tighten the guards"] == (1, "week")
    assert intervals()["Change the oil"] == (6, "month")


def test_crosses_under_months_give_a_frequency_and_a_first_date(site):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    load(site, f"Asset,Task,{months}\nHoist,Grease,,x,,,x,,,x,,,x,\nHoist,Test,,,,,,x,,,,,,", kind="plans")
    grease = Plan.objects.get(title="Grease")
    assert (grease.every, grease.unit, grease.first_due.month % 3) == (3, "month", 2)
    assert Plan.objects.get(title="Test").first_due.month == 6


def test_a_row_for_each_due_date_gives_one_plan_for_each_asset(site):
    first = site.now().date() + timedelta(days=10)
    rows = [
        f"{name},{first + timedelta(days=days * n)}"
        for name, days in (("Saw", 7), ("Press", 14))
        for n in range(4)
    ]
    load(site, "Equipment,Due date\n" + "\n".join(rows), kind="plans")
    assert set(Plan.objects.values_list("asset__name", "every", "unit", "first_due")) == {
        ("Saw", 1, "week", first),
        ("Press", 2, "week", first),
    }


UNDATED = "Asset,Task,Frequency\n" + "\n".join(f"Pump {n},Grease,4 weeks" for n in range(4))


def test_plans_with_no_date_are_offered_to_be_spread(site):
    assert ("plans_due_together", None) in codes(plan_for(site, UNDATED, "plans"))


def test_spread_plans_fall_due_evenly_over_their_first_interval(site):
    load(site, UNDATED, kind="plans", spread=True)
    dues = sorted(Plan.objects.values_list("first_due", flat=True))
    assert [(due - site.now().date()).days for due in dues] == [0, 7, 14, 21]


def test_spreading_leaves_a_stated_date_alone(site):
    due = site.now().date() + timedelta(days=3)
    load(
        site,
        f"Asset,Task,Frequency,Next due\nSaw,Oil,1 month,\nPress,Oil,1 month,{due}",
        kind="plans",
        spread=True,
    )
    assert Plan.objects.get(asset__name="Press").first_due == due


def test_a_repeated_plan_is_reported_as_a_repeat_and_not_as_stored(site):
    plan = plan_for(site, "Asset,Task,Frequency" + "\nSaw,Oil,1 month" * 2, "plans")
    assert (plan.new, plan.known) == (1, 0)
    assert ("duplicate_rows", 3) in codes(plan)


def test_a_repeated_reading_is_kept_and_reported(site):
    plan = plan_for(site, "Asset,Date,Meter,Value,Unit" + "\nSaw,2025-03-14,Hours,10,h" * 2, "readings")
    assert (plan.new, plan.known) == (2, 0)
    assert ("duplicate_rows", 3) in codes(plan)


def test_a_sheet_for_each_store_gives_each_its_stock(site):
    sheets = {"Main store": "Code,Name,On hand\nB1,Belt,4", "Port store": "Code,Name,On hand\nB1,Belt,4"}
    load(site, workbook(sheets), kind="parts")
    assert set(Stock.objects.values_list("store__name", "on_hand")) == {("Main store", 4), ("Port store", 4)}


def test_a_historys_family_goes_to_the_assets_that_it_adds(site):
    load(site, "Asset,Family,Date\nP7,Screw pumps,2025-01-14")
    assert str(Asset.objects.get().family) == "Screw pumps"


def test_a_historys_family_changes_no_stored_asset(site, pump):
    source = load(site, "Asset,Family,Date\nP1,Screw pumps,2025-01-14")
    assert Asset.objects.get().family is None
    assert "family_kept" in [finding["code"] for finding in source.findings]


def test_a_column_that_holds_the_sites_assets_needs_no_header(site, pump):
    plan = plan_for(site, "Xq,Date\nP1,2025-01-14\nP1,2025-02-14")
    assert plan.columns["asset"] == "Xq"
    assert not any(finding.is_question for finding in plan.findings)


def test_nothing_is_guessed_for_the_asset_when_one_is_given(site, pump):
    plan = plan_for(site, FILES / "meaningless-headers.csv", target=pump.pk)
    assert "asset" not in [*plan.columns, *(finding.field for finding in plan.findings)]


def test_a_file_adds_nothing_again_once_its_description_is_read(site):
    content = "Asset,Date,Story\nL1,2023-02-05 08:00,It broke"
    load(site, content, options=ReadOptions(columns={"description": ""}))
    load(site, content, options=ReadOptions(columns={"description": "Story"}))
    assert Failure.objects.count() == 1


TWO_PRESSES = "Name,Parent\nLine A,\nLine B,\nPress,Line A\nPress,Line B"
PRESS_FAILURES = "Date,Line,Machine\n2025-02-13,Line A,Press\n2025-02-14,Line B,Press"


def test_a_name_that_two_assets_have_is_not_taken_for_the_code_of_one(site):
    load(site, TWO_PRESSES, kind="assets")
    assert "Several assets of the site are named" in plan_for(site, PRESS_FAILURES).obstacle


def test_a_line_finds_each_of_the_sites_assets_of_one_name(site):
    load(site, TWO_PRESSES, kind="assets")
    load(site, PRESS_FAILURES, options=ReadOptions(columns={"within": "Line"}))
    assert sorted(Failure.objects.values_list("asset__parent__name", flat=True)) == ["Line A", "Line B"]


def test_a_sheets_name_gives_the_direction_of_its_movements(site):
    load(site, "Code,Name\nB1,Belt", kind="parts")
    load(site, workbook({"Entrées": "Date,Référence,Quantité\n2025-03-14,B1,5"}), kind="movements")
    assert on_hand() == {"B1": 5}


@pytest.mark.parametrize(
    ("text", "interval"),
    [("Twice a year", (6, "month")), ("Every other week", (2, "week")), ("3/year", (4, "month"))],
)
def test_a_frequency_may_be_said_as_people_speak(site, text, interval):
    load(site, f"Asset,Task,Frequency\nHoist,Grease,{text}", kind="plans")
    assert intervals() == {"Grease": interval}
