from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from assets.models import Asset, Family
from assets.services.assets import create_asset, update_asset
from assets.services.copying import copy_branch
from core.audit.reading import entries_about
from core.catalogues.services import save_entry
from core.imports.undoing import undo_import
from core.records import Conflict
from tests.cmms.round_trip import workbook_of
from tests.support import load, pdf_words, plan_for, submit, words
from tests.workorders.doing import latest
from workorders.asset_codes import read_codes, write_codes
from workorders.models import Plan, WorkOrder
from workorders.scheduling.plan_state import assets_under, plans_for
from workorders.services.plan_steps import add_plan_step
from workorders.services.plans import create_plan, update_plan

pytestmark = pytest.mark.django_db
HEADERS = "Task,Family,Frequency,Component replaced,Count from the last renewal,Limited to\n"


@pytest.fixture
def make(site, buoys, clock):
    def plan(members, **values):
        usual = {"family": buoys[0].family, "every": 1, "unit": "month", "first_due": date(2024, 1, 5)}
        return create_plan(None, site, title="Check", only_assets=members, **usual | values)

    return plan


@pytest.fixture
def plan(make, buoys):
    return make(buoys[:2])


def codes_under(plan):
    return sorted(asset.code for asset in assets_under(plan))


def ordered_codes():
    return sorted(WorkOrder.objects.filter(status="planned").values_list("asset__code", flat=True))


def file_of(row):
    return f"{HEADERS}{row}\n".encode()


def test_only_the_listed_assets_get_orders(plan, clock):
    clock("2024-01-02 08:00")
    assert ordered_codes() == ["B1", "B2"]


def test_an_empty_list_means_the_whole_family(make):
    assert codes_under(make([])) == ["B1", "B2", "B3"]


def test_a_round_visits_only_the_listed_assets(make, buoys, clock):
    make(buoys[1:], as_round=True)
    clock("2024-01-02 08:00")
    assert sorted(line.asset.code for line in latest().lines.all()) == ["B2", "B3"]


def test_it_is_not_among_the_plans_of_another_member(plan, buoys):
    assert [list(plans_for(buoy)) for buoy in buoys] == [[plan], [plan], []]


def test_it_applies_to_nobody_once_all_have_left(plan, buoys):
    for buoy in buoys[:2]:
        update_asset(None, buoy, family=None)
    plan = update_plan(None, plan, title="Still there", only_assets=buoys[:2])
    assert codes_under(plan) == []
    assert not any(plans_for(buoy) for buoy in buoys)


def test_undoing_an_import_cannot_empty_the_list(site, make):
    source = load(site, b"Code,Name,Family\nB9,Buoy 9,Buoys\n", kind="assets")
    make([Asset.objects.get(code="B9")])
    with pytest.raises(Conflict, match="depends on it"):
        undo_import(None, source)


def test_an_asset_of_another_family_is_refused(make, pump):
    with pytest.raises(ValidationError, match="P1 is not in this family"):
        make([pump])


def test_an_asset_of_another_site_is_refused(make, other_site):
    with pytest.raises(ValidationError, match="another site"):
        make([create_asset(None, other_site, code="X", name="Far")])


def test_the_plan_of_one_asset_has_no_list(make, buoys):
    with pytest.raises(ValidationError, match="can be limited"):
        make(buoys[:1], family=None, asset=buoys[0])


def test_a_new_family_needs_a_new_list(site, plan):
    with pytest.raises(ValidationError, match="not in this family"):
        update_plan(None, plan, family=save_entry(None, Family(site=site), name="Lights"))


def test_it_cannot_cover_a_plan_of_other_members(make, plan, buoys):
    with pytest.raises(ValidationError, match="same assets"):
        make(buoys[2:], unit="year", covers=[plan])


def test_a_change_of_list_is_audited(plan, buoys):
    update_plan(None, plan, only_assets=buoys[1:])
    assert list(entries_about(plan).get(action="plan.changed").changes.values()) == [["B1, B2", "B2, B3"]]


def test_a_change_of_list_leaves_the_orders_of_those_that_stay(plan, buoys, clock):
    clock("2024-01-02 08:00")
    update_plan(None, plan, only_assets=buoys[1:])
    clock("2024-01-02 08:01")
    assert ordered_codes() == ["B2", "B3"]
    assert WorkOrder.objects.get(status="cancelled").asset == buoys[0]


def test_only_a_copy_of_a_listed_asset_is_listed(plan, buoys):
    copy_branch(None, buoys[0], "B4", "Buoy 4", None)
    copy_branch(None, buoys[2], "B5", "Buoy 5", None)
    assert codes_under(plan) == ["B1", "B2", "B4"]


def test_the_api_takes_both_fields(buoys, battery, cast, api):
    given = {"only_assets": [buoys[1].pk], "from_renewal": True, "component": battery.pk}
    schedule = {"every": 1, "unit": "year", "first_due": "2024-01-05"}
    body = {"family": buoys[0].family_id, "title": "Replace", **schedule, **given}
    assert api(cast.supervisor).post("/api/v1/plans/", body).json().items() >= given.items()


def test_the_filter_by_asset_honours_the_list(plan, buoys, cast, api):
    client = api(cast.supervisor)
    found = [len(client.get(f"/api/v1/plans/?asset={buoy.pk}").json()["results"]) for buoy in buoys]
    assert found == [1, 1, 0]


@pytest.mark.parametrize(("typed", "codes"), [("b3; B1", ["B1", "B3"]), ("", ["B1", "B2", "B3"])])
def test_the_form_takes_codes(plan, cast, browse, typed, codes):
    submit(browse(cast.supervisor), f"{plan.get_absolute_url()}edit/", only_assets=typed)
    assert codes_under(plan) == codes


def test_the_form_names_an_unknown_code(plan, cast, browse):
    page = submit(browse(cast.supervisor), f"{plan.get_absolute_url()}edit/", only_assets="B1, B7")
    assert "No asset of this site has the code “B7”." in words(page)


def test_the_yearly_plan_names_the_members(site, plan, cast, browse, pango):
    response = browse(cast.supervisor).get(reverse("plans-pdf", args=[site.pk]))
    assert "Only B1, B2" in pdf_words(response.content)


def test_codes_with_separators_are_read_back():
    codes = ["A,1", 'B "2"', "C;3", "D 4"]
    assert list(read_codes(write_codes(Asset(code=code, code_key=code) for code in codes)).values()) == codes


@pytest.fixture
def twins(site, make, buoys, battery):
    """They differ only by their members and their checklists. One lists an asset that has left."""
    many = [
        create_asset(None, site, code=f"BUOY-{n:04}", name=f"Far {n}", family=buoys[0].family)
        for n in range(60)
    ]
    for members in (buoys[:2], many):
        plan = make(members, component=battery, from_renewal=True)
        add_plan_step(None, plan, text=f"Step for {members[0].code}")
    update_asset(None, buoys[0], family=None)


def test_a_workbook_carries_both_fields_to_another_site(site, other_site, twins):
    for kind in ("assets", "plans"):
        load(other_site, workbook_of(site), kind=kind)
    plans = Plan.objects.filter(site=other_site, from_renewal=True, from_completion=True)
    found = [(plan.only_assets.count(), plan.steps.get().text) for plan in plans]
    assert found == [(2, "Step for B1"), (60, "Step for BUOY-0000")]


def test_updating_from_its_own_workbook_changes_nothing(site, twins):
    source = load(site, workbook_of(site), kind="plans", update=True)
    assert (source.stored, source.updated, source.already_stored) == (0, 0, 2)


def test_an_update_changes_both_fields(site, plan):
    load(site, file_of("Check,Buoys,Monthly,Battery,Yes,B3"), kind="plans", update=True)
    assert Plan.objects.get().from_renewal
    assert codes_under(plan) == ["B3"]


def test_undoing_an_update_restores_both_fields(site, plan):
    undo_import(None, load(site, file_of("Check,Buoys,Monthly,Battery,Yes,B3"), kind="plans", update=True))
    assert not Plan.objects.get().from_completion
    assert codes_under(plan) == ["B1", "B2"]


def test_undoing_an_import_removes_a_limited_plan(site, buoys):
    source = load(site, file_of("Check,Buoys,Monthly,Battery,Yes,B3"), kind="plans")
    assert codes_under(Plan.objects.get()) == ["B3"]
    undo_import(None, source)
    assert not Plan.objects.exists()


@pytest.mark.parametrize("row", ["Check,Buoys,Monthly,Battery,Yes,B7", "Check,Buoys,Monthly,,Yes,B1"])
def test_a_row_that_breaks_a_rule_adds_no_plan(site, buoys, row):
    planned = plan_for(site, file_of(f"{row}\nPaint,Buoys,Yearly,,No,"), "plans")
    assert [plan.title for plan in planned.job.writes.new[Plan]] == ["Paint"]
