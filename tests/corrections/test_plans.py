"""Due dates after a plan, or its asset, is corrected."""

from datetime import date

import pytest

from assets.services.assets import update_asset
from tests.corrections.machine import check_stories
from tests.corrections.plan_story import PlanStory
from tests.support import submit
from tests.workorders import conftest
from tests.workorders.doing import due_dates, finish, latest
from workorders.scheduling.outlook import outlooks_of
from workorders.services.plans import create_plan, update_plan

pytestmark = pytest.mark.django_db
clock = conftest.clock
buoys = conftest.buoys


@pytest.fixture
def plan(site, pump, clock):
    def make(**values):
        usual = {"title": "Grease", "every": 1, "unit": "month", "first_due": date(2024, 1, 15)}
        return create_plan(None, site, **usual | {"asset": None if "family" in values else pump} | values)

    return make


def test_plans_entered_twice_give_the_same_dates():
    check_stories(PlanStory, examples=6, steps=12)


def test_a_mistyped_first_date_is_corrected_on_the_page(plan, clock, cast, browse):
    made = plan(unit="year", first_due=date(2025, 1, 15))
    clock("2024-02-01")
    submit(browse(cast.supervisor), f"/plans/{made.pk}/edit/", first_due="2024-01-15", was_mistake="on")
    clock("2024-02-01 12:00")
    assert due_dates() == ["2024-01-15"]


def test_a_mistyped_interval_leaves_no_missed_date(plan, clock, cast, api):
    made = plan(unit="day")
    clock("2024-01-25")
    api(cast.supervisor).patch(f"/api/v1/plans/{made.pk}/", {"unit": "month", "was_mistake": True})
    clock("2024-01-25 12:00")
    assert list(made.occurrences.values_list("due_on", "order__status")) == [(date(2024, 1, 15), "planned")]


def test_a_mistaken_pause_loses_no_date(plan, clock, cast, browse):
    made = update_plan(None, plan(unit="year"), is_active=False)
    clock("2024-02-01")
    browse(cast.supervisor).post(f"/plans/{made.pk}/pause/", {"resume": "undo"})
    clock("2024-02-01 12:00")
    assert due_dates() == ["2024-01-15"]


def test_a_plan_put_on_another_asset_takes_its_late_order_away(plan, clock, buoys):
    made = plan()
    clock("2024-01-20")
    update_plan(None, made, asset=buoys[0], was_mistake=True)
    clock("2024-01-20 12:00")
    assert (due_dates("planned"), latest().asset) == (["2024-01-15"], buoys[0])


def test_an_asset_that_leaves_its_family_loses_its_coming_order(plan, clock, buoys):
    plan(family=buoys[0].family)
    clock("2024-01-10")
    update_asset(None, buoys[0], family=None)
    assert (len(due_dates("planned")), len(due_dates("cancelled"))) == (2, 1)


def test_an_asset_whose_family_was_wrong_gets_the_date_that_it_lost(clock, plan, pump, buoys, cast, browse):
    plan(family=buoys[0].family, unit="year")
    clock("2024-02-01")
    submit(browse(cast.supervisor), f"/assets/{pump.pk}/edit/", family=buoys[0].family_id, was_mistake="on")
    assert pump.orders.get().due_on == date(2024, 1, 15)


def test_a_move_in_the_tree_moves_no_date(plan, pump, clock, buoys):
    made = plan()
    clock("2024-01-10")
    update_asset(None, pump, parent=buoys[0])
    clock("2024-01-11")
    assert outlooks_of(made)[0].dates(2) == [date(2024, 1, 15), date(2024, 2, 15)]


def test_a_task_that_is_no_longer_covered_gets_its_order(plan, clock):
    small = plan()
    large = plan(title="Overhaul", unit="year", first_due=date(2024, 1, 17), covers=[small])
    clock("2024-01-12")
    update_plan(None, large, covers=[])
    assert due_dates("planned") == ["2024-01-15", "2024-01-17"]


def test_work_already_done_follows_a_corrected_renewal(plan, pump, clock):
    made = plan()
    clock("2024-01-15")
    finish(latest())
    update_plan(None, made, renews=True, was_mistake=True)
    assert pump.renewals.count() == 1
