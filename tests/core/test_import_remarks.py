"""Nothing that a file says is dropped or misread in silence."""

import io
from datetime import date

import pytest

from assets.models import Asset
from assets.services.assets import create_asset
from core.spreadsheets.names import slips_among
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from core.spreadsheets.writing import write_xlsx
from core.text import name_key
from failures.models import Failure
from inventory.models import Stock
from tests.support import as_upload, load, plan_for, words
from workorders.models import Plan

pytestmark = pytest.mark.django_db


def said(plan):
    return {finding.code: finding.message for finding in plan.findings}


def test_two_bare_orders_of_one_day_stay_two_and_one_whose_cost_grew_stays_one(site):
    header = "Order,Equipment,Basic start date,Total actual costs\n"
    for row in ("4001,K1,02/13/2021,1200.00", "4003,K1,02/13/2021,75.00", "4001,K1,02/13/2021,1500.00"):
        load(site, header + row)
    assert sorted(Failure.objects.values_list("cost", flat=True)) == [75, 1200]


def test_a_row_that_may_be_a_stored_failure_names_it(site):
    load(site, "Asset,Date,Cause\nL1,2023-02-05,Belt")
    plan = plan_for(site, "Asset,Date,Cause,Description\nL1,2023-02-05,Belt,It broke")
    assert said(plan)["possible_duplicate"].startswith(Failure.objects.get().reference)


def test_filters_and_columns_that_leave_something_out_are_named(site):
    file = "Asset,Date,Zone,Weather\nL1,2023-02-05,A,Rain\nL1,2023-02-06,B,"
    remarks = said(plan_for(site, file, options=ReadOptions(only=(("Zone", "A"),))))
    assert remarks["rows_filtered"].endswith("Zone = A: 1.")
    assert remarks["columns_unused"].endswith(": Weather.")


def test_an_empty_sheet_of_the_kind_asked_is_not_replaced_by_another(site):
    workbook, headers = io.BytesIO(), ["Asset code", "Code", "Name", "Quantity"]
    write_xlsx(workbook, [("Failures", headers, [["A", "F-1", "Pump", 1]]), ("Parts lists", headers, [])])
    with pytest.raises(TableError, match="“Parts lists” has a header but no rows"):
        plan_for(site, workbook.getvalue(), "parts-lists")


def test_a_name_that_two_assets_have_is_asked_about(site, pump):
    create_asset(None, site, code="P2", name=pump.name)
    file = "Asset,Date\nFeed pump,2023-02-05"
    plan = plan_for(site, file)
    assert "P1, P2" in plan.obstacle or "P2, P1" in plan.obstacle
    assert {value for value, _label in plan.questions[-1].answers} == {"", "P1", "P2"}
    load(site, file, options=ReadOptions(meanings={"name": {"feedpump": "P2"}}))
    assert Failure.objects.get().asset.code == "P2"


def test_a_stop_across_a_change_of_the_clocks_is_no_doubt(site):
    file = "Machine;Début;Fin;Arrêt (min)\nA;30/03/2025 01:30;30/03/2025 03:30;60"
    file += "\nA;31/03/2025 01:30;31/03/2025 03:30;60"
    assert [f.row for f in plan_for(site, file).findings if f.code == "downtime_disagrees_with_dates"] == [3]


def test_a_negative_issue_among_positive_ones_is_a_return(site):
    load(site, "code\nB2", kind="parts")
    rows = ["03,B2,Receipt,10", "04,B2,Issue,2", "05,B2,Issue,3", "06,B2,Issue,-1"]
    load(site, "\n2025-01-".join(["Date,Part No,Type,Qty", *rows]), kind="movements")
    assert Stock.objects.get().on_hand == 6


def test_a_path_beside_a_bare_code_is_the_assets_own(site):
    load(site, "Path,Code\nMill > Line 2 > Motor,\nMill > Line 2,ML2", kind="assets")
    assert (Asset.objects.count(), Asset.objects.get(name="Motor").parent.code) == (3, "ML2")


def test_a_task_is_next_due_one_interval_after_it_was_last_done(site):
    load(site, "Machine;Tâche;Fréquence;Dernière réalisation\nA;Huile;2 fois/an;14/03/2025", kind="plans")
    assert Plan.objects.get().first_due == date(2025, 9, 14)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_plans_of_every_trigger_and_readings_come_back_from_an_export(
    site, other_site, cast, browse, language
):
    load(site, "asset,meter,at,value,unit\nA,Clock,2024-01-05,12,h", kind="readings")
    rows = [
        "A,,Oil,500 h,Clock,,,",
        "A,,Look,,Shake,µm,60,",
        "A,,Swap,,Shake,µm,80,yes",
        ",Buoy,Dive,,Volts,,11,",
    ]
    load(site, "\n".join(["asset,family,task,frequency,meter,unit,limit,by_trend", *rows]), kind="plans")
    content = (
        browse(cast.admin).get(f"/sites/{site.pk}/export.xlsx", headers={"Accept-Language": language}).content
    )
    assert [load(other_site, content, kind=kind).stored for kind in ("readings", "plans")] == [1, 4]
    plans = Plan.objects.order_by("pk").values_list("title", "trigger", "meter_name", "limit", "meter_every")
    assert list(plans.filter(site=other_site)) == list(plans.filter(site=site))
    assert [plan[1] for plan in plans.filter(site=site)] == ["meter", "condition", "predictive", "condition"]


def test_the_preview_is_shown_in_french(site, cast, browse):
    name_key.cache_clear()
    client, french = browse(cast.supervisor), {"Accept-Language": "fr"}
    file = as_upload("Machine;Date\nPresse;13/01/2025")
    page = client.post(f"/sites/{site.pk}/imports/new/", {"file": file}, headers=french, follow=True)
    assert "1 enregistrement est prêt" in words(page)


def test_a_slip_is_one_letter_off_and_a_lone_letter_is_a_name():
    names = ["Pont roulant", "Pont roulent", "Convoyeur A", "Convoyeur B", "convoyeur-a"]
    assert slips_among(names) == {"Pont roulent": "Pont roulant", "convoyeur-a": "Convoyeur A"}
