from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assets.models import Asset
from assets.services.assets import create_asset, update_asset
from assets.services.copying import copy_branch
from assets.services.meters import create_meter, record_reading
from core.imports.undoing import undo_import
from failures.models import Renewal
from failures.services.failures import update_failure, void_failure
from failures.services.observation import add_renewal
from tests.support import fail, load, paris, pdf_words, submit, words
from tests.workorders.doing import due_dates, finish, latest
from workorders.documents import maintenance_sheet_pdf
from workorders.models import Plan, Step
from workorders.scheduling.outlook import forecasts, outlooks_of
from workorders.selectors import component_replacements, replacements_by_component
from workorders.services.checklists import Answer, answer_steps
from workorders.services.generation import check_plan, unchecked_plans
from workorders.services.plans import create_plan, update_plan
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db
BY_COUNTER = {"every": None, "meter_name": "Hours", "meter_every": Decimal(500)}


@pytest.fixture
def make(site, pump, battery, clock):
    def plan(**values):
        usual = {
            "title": "Replace the battery",
            "asset": pump,
            "component": battery,
            "from_renewal": True,
            "every": 3,
            "unit": "month",
            "first_due": date(2024, 2, 1),
        }
        return create_plan(None, site, **usual | values)

    return plan


@pytest.fixture
def plan(make):
    return make()


@pytest.fixture
def order(plan, clock):
    """Due on 1 February, and it is 28 January."""
    clock("2024-01-28 08:00")
    return latest()


@pytest.fixture
def read(pump, clock):
    meter = create_meter(None, pump, name="Hours", unit="h")
    return lambda at, value: record_reading(None, meter, value=Decimal(value), at=paris(at))


def next_day(plan):
    return str(outlooks_of(plan)[0].next_date)


def battery_fails(asset, day):
    return fail(asset, f"{day} 05:00", f"{day} 07:00", component="Battery")


def history_version(asset):
    return Asset.objects.get(pk=asset.pk).history_version


def test_first_due_applies_when_no_renewal_is_known(plan):
    assert next_day(plan) == "2024-02-01"


def test_it_implies_counting_from_completion(plan):
    assert plan.from_completion


@pytest.mark.parametrize("values", [{"component": None}, {"limit": Decimal(5), "meter_name": "Volts"}])
def test_a_plan_with_no_life_to_count_is_refused(make, values):
    with pytest.raises(ValidationError) as refusal:
        make(**values)
    assert list(refusal.value.message_dict) == ["from_renewal"]


def test_it_counts_from_commissioning(plan, pump):
    update_asset(None, pump, commissioned_on=date(2023, 12, 5))
    assert next_day(plan) == "2024-03-05"


def test_it_counts_from_a_renewal_of_the_whole_asset(plan, pump):
    battery_fails(pump, "2023-12-01")
    add_renewal(None, pump, paris("2023-12-20 10:00"))
    assert next_day(plan) == "2024-03-20"


def test_it_counts_from_the_latest_restoration(plan, pump):
    battery_fails(pump, "2023-11-01")
    fail(pump, "2023-12-01 08:00", "2023-12-10 00:30", component="Battery")
    assert next_day(plan) == "2024-03-10"


def test_failures_of_other_components_do_not_count(plan, pump):
    fail(pump, "2023-12-01 08:00", "2023-12-01 09:00", component="Lamp")
    fail(pump, "2023-12-05 08:00")
    assert next_day(plan) == "2024-02-01"


def test_a_whole_asset_is_renewed_only_by_failures_that_stopped_it(make, pump):
    fail(pump, "2023-12-01 08:00", "2023-12-02 09:00", component="Lamp")
    fail(pump, "2023-12-15 08:00", "2023-12-16 09:00", stopped=False)
    assert next_day(make(component=None, renews=True)) == "2024-03-02"


def test_it_counts_from_the_work_of_another_plan(plan, make, clock):
    make(from_renewal=False, every=1, unit="year", first_due=date(2024, 1, 10))
    clock("2024-01-10 08:00")
    finish(latest())
    assert next_day(plan) == "2024-04-10"


def test_a_date_long_past_is_due_today_once(plan, pump, clock):
    battery_fails(pump, "2021-03-01")
    clock("2024-01-01 09:00")
    clock("2024-09-01 09:00")
    assert due_dates() == ["2024-01-01"]
    assert plan.occurrences.count() == 1


def test_nothing_is_due_while_the_failure_is_open(site, plan, pump, clock):
    fail(pump, "2024-01-01 07:00", component="Battery")
    clock("2024-06-01 08:00")
    assert due_dates() == []
    assert forecasts(site, date(2024, 1, 1), date(2025, 1, 1)) == []


def test_an_open_failure_withdraws_the_order(order, pump, clock):
    failure = fail(pump, "2024-01-28 07:00", component="Battery")
    clock("2024-01-28 08:01")
    order.refresh_from_db()
    assert order.status == "cancelled"
    assert failure.reference in order.reason


def test_a_repaired_failure_moves_the_order(order, pump, clock):
    failure = battery_fails(pump, "2024-01-27")
    clock("2024-04-25 08:00")
    order.refresh_from_db()
    assert failure.reference in order.reason
    assert due_dates("planned") == ["2024-04-27"]


def test_an_order_that_is_begun_stays(order, pump, clock):
    move_order(None, order, "in_progress")
    battery_fails(pump, "2024-01-27")
    clock("2024-06-01 08:00")
    assert due_dates("planned", "in_progress") == ["2024-02-01"]


def test_an_order_that_is_still_late_is_not_made_again(order, pump, clock):
    clock("2024-02-05 08:00")
    battery_fails(pump, "2023-01-01")
    clock("2024-02-05 08:01")
    assert due_dates() == due_dates("planned") == ["2024-02-01"]


@pytest.mark.parametrize("correction", ["void", "component", "asset", "date"])
def test_correcting_the_failure_brings_the_order_back(order, pump, buoys, clock, correction):
    failure = battery_fails(pump, "2024-01-27")
    clock("2024-01-28 08:01")
    assert due_dates("planned") == []
    changes = {
        "component": {"component": "Lamp"},
        "asset": {"asset": buoys[0]},
        "date": {"failed_at": paris("2023-11-01 08:00"), "restored_at": paris("2023-11-01 09:00")},
    }
    if correction == "void":
        void_failure(None, failure, "A slip")
    else:
        update_failure(None, failure, **changes[correction])
    clock("2024-01-28 08:02")
    assert due_dates("planned") == ["2024-02-01"]


def test_undoing_an_import_of_failures_brings_the_order_back(site, plan, order, clock):
    source = load(site, b"Asset,Failed,Downtime (h),Component\nP1,2024-01-20 08:00,48,Battery\n")
    clock("2024-01-28 08:01")
    assert next_day(plan) == "2024-04-22"
    undo_import(None, source)
    clock("2024-01-28 08:02")
    assert due_dates("planned") == ["2024-02-01"]


def test_reopening_withdraws_the_order_that_followed(order, clock):
    order = finish(order)
    clock("2024-04-25 08:00")
    assert due_dates("planned") == ["2024-04-28"]
    move_order(None, order, "in_progress", "Wrong battery")
    clock("2024-04-25 08:01")
    assert due_dates("planned") == []


def test_a_cancelled_date_is_not_ordered_again(plan, order, clock):
    move_order(None, order, "cancelled", "No boat")
    clock("2024-02-10 08:00")
    assert next_day(plan) == "2024-05-01"


def test_a_failure_after_a_cancellation_starts_the_count(plan, order, pump):
    move_order(None, order, "cancelled", "No boat")
    battery_fails(pump, "2024-01-27")
    assert next_day(plan) == "2024-04-27"


def test_forecasts_follow_the_failure(site, plan, pump):
    battery_fails(pump, "2023-12-15")
    days = [str(work.on) for work in forecasts(site, date(2024, 1, 1), date(2024, 7, 1))]
    assert days == ["2024-03-15", "2024-06-15"]


def test_a_checked_plan_waits_for_its_history_to_change(site, plan, order, pump):
    assert not unchecked_plans(site).exists()
    add_renewal(None, pump, paris("2024-01-02 08:00"))
    assert list(unchecked_plans(site)) == [plan]


def test_a_counter_counts_from_its_total_at_the_renewal(make, pump, read):
    read("2023-12-01 08:00", 1000)
    read("2023-12-11 06:00", 1100)
    read("2023-12-31 08:00", 1300)
    plan = make(**BY_COUNTER, first_total=Decimal(1400))
    assert outlooks_of(plan)[0].next.total == 1400
    battery_fails(pump, "2023-12-11")
    due = outlooks_of(plan)[0].next
    assert (due.total, due.on) == (1600, date(2024, 1, 30))


def test_a_counter_far_past_its_total_is_ordered_once(make, pump, read, clock):
    read("2023-01-01 08:00", 0)
    battery_fails(pump, "2023-01-02")
    read("2023-12-01 08:00", 4000)
    plan = make(**BY_COUNTER)
    clock("2024-01-01 08:01")
    move_order(None, latest(), "cancelled", "No boat")
    clock("2024-01-02 08:00")
    assert due_dates() == ["2024-01-01"]
    assert outlooks_of(plan)[0].next.total == 4500


def test_the_counter_may_come_before_the_calendar(make, pump, read, clock):
    read("2023-12-01 04:00", 0)
    battery_fails(pump, "2023-12-01")
    make(meter_name="Hours", meter_every=Decimal(500))
    read("2024-01-01 07:00", 510)
    clock("2024-01-01 08:01")
    assert due_dates() == ["2024-01-01"]


@pytest.mark.parametrize("schedule", [{}, BY_COUNTER])
def test_queries_do_not_grow_with_the_family(site, make, buoys, schedule):
    family = buoys[0].family
    plan = make(asset=None, family=family, **schedule)

    def queries_after_adding(numbers):
        for number in numbers:
            buoy = create_asset(None, site, code=f"N{number}", name="Buoy", family=family)
            meter = create_meter(None, buoy, name="Hours", unit="h")
            record_reading(None, meter, value=Decimal(0), at=paris("2023-12-01 08:00"))
            battery_fails(buoy, "2023-12-15")
        with CaptureQueriesContext(connection) as queries:
            check_plan(plan)
            forecasts(site, date(2024, 1, 1), date(2025, 1, 1))
        return len(queries)

    assert queries_after_adding(range(2)) == queries_after_adding(range(2, 12))


def test_completing_renews_only_the_component(order, pump, battery):
    order = finish(order)
    assert replacements_by_component([pump.pk]) == {pump.pk: {battery.pk: [order.ended_at]}}
    assert not Renewal.objects.exists()


def test_a_task_with_no_steps_is_a_replacement(order, pump, battery):
    Step.objects.all().delete()
    order = finish(order)
    assert component_replacements(battery.pk) == {pump.pk: [order.ended_at]}


def test_a_task_left_undone_replaces_nothing(plan, order, pump):
    answer_steps(None, order, {order.steps.get().pk: Answer("skipped", note="No battery")})
    finish(order)
    assert replacements_by_component([pump.pk]) == {}
    # A tenth of its interval later.
    assert next_day(plan) == "2024-02-06"


@pytest.mark.parametrize("event", ["finish", "cancel"])
def test_ending_the_order_raises_the_history_version(order, pump, event):
    before = history_version(pump)
    if event == "finish":
        finish(order)
    else:
        move_order(None, order, "cancelled", "No boat")
    assert history_version(pump) > before


@pytest.mark.parametrize("event", ["reopen", "answer", "component"])
def test_taking_the_replacement_back_raises_the_history_version(plan, order, pump, event):
    order = finish(order)
    before = history_version(pump)
    if event == "reopen":
        move_order(None, order, "in_progress", "Wrong battery")
    elif event == "answer":
        answer_steps(None, order, {order.steps.get().pk: Answer("skipped", note="No battery")})
    else:
        update_plan(None, plan, component=None, from_renewal=False)
    assert history_version(pump) > before


def test_a_copy_of_the_asset_counts_from_its_own_renewal(plan, pump):
    battery_fails(pump, "2023-12-15")
    (copy,) = copy_branch(None, pump, "P2", "Second pump", None)
    copied = Plan.objects.get(asset=copy)
    assert copied.from_renewal
    assert next_day(copied) == "2024-02-01"


def test_the_form_sets_it(make, cast, browse):
    plan = make(from_renewal=False)
    submit(browse(cast.supervisor), f"{plan.get_absolute_url()}edit/", from_renewal="on")
    assert Plan.objects.get().from_renewal


def test_the_page_names_the_open_failure(plan, pump, cast, browse):
    failure = fail(pump, "2024-01-01 07:00", component="Battery")
    page = words(browse(cast.supervisor).get(plan.get_absolute_url()))
    assert f"Not until failure {failure.reference} is repaired" in page


def test_the_maintenance_sheet_says_how_it_counts(plan, pump, pango):
    assert "renewal" in pdf_words(maintenance_sheet_pdf(pump).content)
