"""Work orders and failures after corrections."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assets.services.assets import create_asset
from assets.services.meters import create_meter
from core.catalogues.models import CostAccount
from core.catalogues.services import save_entry
from failures.services.failures import update_failure
from failures.services.joining import join_report, separate_report
from tests.corrections.machine import check_stories
from tests.corrections.work_story import WorkStory
from tests.support import fail, paris, submit, words
from tests.workorders.doing import due_dates, finish, latest
from workorders.models import Charge, Rate
from workorders.services.charges import add_charge, end_timer, remove_charge, set_timer
from workorders.services.checklists import Answer, add_step, answer_steps
from workorders.services.orders import update_order
from workorders.services.plans import create_plan
from workorders.services.progress import move_order, write_report
from workorders.services.settings import set_figure

pytestmark = pytest.mark.django_db


def fresh(record):
    return type(record).objects.get(pk=record.pk)


@pytest.fixture
def repair(pump, planned, clock):
    """Three hours of downtime, closed ten days ago."""
    clock("2024-03-01 11:00")
    order = planned(failure=fail(pump, "2024-03-01 08:00"))
    finish(order, started_at=paris("2024-03-01 09:00"))
    order = move_order(None, order, "closed")
    clock("2024-03-11 08:00")
    return order


def times_of(order):
    failure = fresh(order).failure
    return failure.downtime, failure.repair_time


def test_any_order_of_entry_gives_the_same_work():
    check_stories(WorkStory, examples=5, steps=8)


def test_reopening_to_correct_a_word_keeps_the_downtime(repair, cast, api):
    client = api(cast.supervisor)
    url = f"/api/v1/work-orders/{repair.pk}/move/"
    client.post(url, {"status": "in_progress", "reason": "A word to correct"})
    assert client.post(url, {"status": "done"}).status_code == 200
    assert times_of(repair) == (3, 2)


def test_the_report_of_a_reopened_order_says_that_its_end_is_kept(repair, cast, browse):
    move_order(None, repair, "in_progress", "It still leaks")
    page = browse(cast.technician).get(f"/orders/{repair.pk}/report/")
    assert "keeps its real end of 1 Mar 2024" in words(page)


def test_a_timer_started_after_reopening_is_further_work(repair, cast, clock):
    move_order(None, repair, "in_progress", "It still leaks")
    set_timer(cast.technician, repair, running=True)
    clock("2024-03-11 09:00")
    move_order(None, repair, "done")
    assert times_of(repair) == (241, 3)


def test_a_closed_report_is_corrected_on_its_page(repair, cast, browse):
    url = f"/orders/{repair.pk}/report/"
    submit(browse(cast.supervisor), url, work_done="New seal", ended_at_time="12:30")
    order = fresh(repair)
    assert (order.status, order.failure.action, times_of(order)) == ("closed", "New seal", (4.5, 3.5))


def test_a_closed_report_is_corrected_through_the_api(repair, cast, api):
    api(cast.supervisor).patch(f"/api/v1/work-orders/{repair.pk}/", {"started_at": "2024-03-01T09:00Z"})
    assert times_of(repair) == (3, 1)


def test_a_technician_cannot_correct_a_closed_report(repair, cast, api):
    answer = api(cast.technician).patch(f"/api/v1/work-orders/{repair.pk}/", {"work_done": "Other"})
    assert (answer.status_code, fresh(repair).work_done) == (409, "Done")


def test_correcting_a_word_leaves_the_times_that_were_typed_on_the_sheet(repair):
    update_failure(None, repair.failure, restored_at=paris("2024-03-01 13:00"))
    write_report(None, repair, work_done="New seal")
    assert times_of(repair) == (5, 4)


def test_the_next_due_date_follows_a_corrected_end(site, pump, clock):
    schedule = {"every": 1, "unit": "month", "first_due": date(2024, 1, 5), "from_completion": True}
    create_plan(None, site, asset=pump, title="Grease", **schedule)
    clock("2024-01-10 10:00")
    order = finish(latest(), started_at=paris("2024-01-05 08:00"))
    clock("2024-02-04")
    write_report(None, order, ended_at=paris("2024-01-05 10:00"))
    clock("2024-02-04")
    assert due_dates("planned") == ["2024-02-05"]


def test_an_order_follows_its_failure_to_another_asset(site, repair):
    account = save_entry(None, CostAccount(site=site), name="Fans")
    fan = create_asset(None, site, code="F", name="Fan", cost_account=account)
    update_failure(None, repair.failure, asset=fan)
    order = fresh(repair)
    assert (order.asset, order.lines.get().asset, order.cost_account) == (fan, fan, account)


def test_a_finished_order_is_not_linked_to_another_failure(pump, repair):
    with pytest.raises(ValidationError, match="Reopen the order"):
        update_order(None, repair, failure=fail(pump, "2024-03-01 07:00"))


def test_a_failure_that_stopped_nothing_makes_its_repair_a_planned_stop(repair):
    update_order(None, repair, needs_stop=True)
    assert fresh(repair).stop_ended_at is None
    update_failure(None, repair.failure, stopped=False)
    assert fresh(repair).stop_ended_at == paris("2024-03-01 11:00")


def test_removing_an_orders_only_cost_gives_the_failure_its_own_back(repair):
    update_failure(None, repair.failure, cost=Decimal(70))
    charge = add_charge(None, repair, kind="outside", amount=Decimal(800))
    assert fresh(repair).failure.cost == 800
    remove_charge(None, charge)
    assert fresh(repair).failure.cost == 70


def test_the_cost_of_a_failures_orders_cannot_be_typed_over(repair):
    add_charge(None, repair, kind="outside", amount=Decimal(800))
    with pytest.raises(ValidationError, match="OT-1"):
        update_failure(None, repair.failure, cost=Decimal(70))


def test_a_fix_that_was_final_after_all_cancels_its_follow_up(repair):
    write_report(None, repair, fix="temporary")
    write_report(None, repair, fix="final")
    assert repair.follow_ups.get().status == "cancelled"


def test_reopening_does_not_bring_back_a_cancelled_follow_up(repair):
    write_report(None, repair, fix="temporary")
    move_order(None, repair.follow_ups.get(), "cancelled", "It holds")
    move_order(None, repair, "in_progress", "A word")
    move_order(None, repair, "done")
    assert repair.follow_ups.count() == 1


def test_separating_reports_gives_the_failure_its_own_time_back(pump):
    failure, second, first = (fail(pump, f"2024-03-01 {hour}:00") for hour in ("10", "09", "08"))
    join_report(None, second, failure)
    join_report(None, first, failure)
    separate_report(None, first)
    assert fresh(failure).failed_at == paris("2024-03-01 09:00")
    separate_report(None, second)
    assert fresh(failure).failed_at == paris("2024-03-01 10:00")


def test_a_corrected_measurement_keeps_the_time_of_its_reading(pump, planned, clock):
    create_meter(None, pump, name="Gap", unit="mm")
    order = planned(kind="scheduled")
    step = add_step(None, order, text="Gap", kind="measurement", meter_name="Gap")
    answer_steps(None, order, {step.pk: Answer(value=Decimal(40))})
    finish(order)
    clock("2024-01-09")
    answer_steps(None, order, {step.pk: Answer(value=Decimal(4))})
    reading = fresh(step).reading
    assert (reading.value, reading.at) == (4, paris("2024-01-01 08:00"))


def test_a_corrected_rate_reaches_a_closed_orders_failure(site, repair, cast, rate):
    add_charge(None, repair, person=cast.technician, hours=Decimal(2))
    set_figure(None, Rate, site, valid_from=rate.valid_from, hourly=Decimal(45))
    assert fresh(repair).failure.cost == 90


@pytest.fixture
def timed(planned, cast, clock, rate):
    """An order whose timer runs from 22:00 on 30 March. The clocks go forward that night."""
    clock("2024-03-30 22:00")
    order = move_order(None, planned(), "in_progress")
    set_timer(cast.technician, order, running=True)
    return order


def lines():
    return [(str(line.day), line.hours, line.amount) for line in Charge.objects.all()]


def test_a_timer_past_midnight_is_priced_by_day(site, timed, cast, clock):
    set_figure(None, Rate, site, valid_from=date(2024, 3, 31), hourly=Decimal(60))
    clock("2024-03-31 04:00")
    set_timer(cast.technician, timed, running=False)
    assert lines() == [("2024-03-30", 2, 80), ("2024-03-31", 3, 180)]


def test_stopping_a_forgotten_timer_asks_when_the_work_stopped(timed, cast, clock, browse):
    clock("2024-04-02 08:00")
    client = browse(cast.technician)
    question = client.post(f"/orders/{timed.pk}/timer/", {"stop": ""}).url
    submit(client, question, stopped_at_date="2024-03-30", stopped_at_time="23:30")
    assert lines() == [("2024-03-30", Decimal("1.5"), 60)]


def test_a_script_may_ask_to_be_refused_a_forgotten_timer(timed, cast, clock, api):
    clock("2024-04-02 08:00")
    body = {"running": False, "is_confirmed": False}
    answer = api(cast.technician).post(f"/api/v1/work-orders/{timed.pk}/timer/", body)
    assert "seems forgotten" in answer.json()["running"][0]


def test_a_forgotten_timer_is_questioned_until_it_is_settled(timed, cast, clock, browse, api):
    clock("2024-04-02 08:00")
    finish(timed)
    client = browse(cast.technician)
    assert "Was it forgotten?" in words(client.get(timed.get_absolute_url()))
    url = f"/api/v1/charges/{Charge.objects.last().pk}/end/"
    assert api(cast.technician).post(url, {"stopped_at": "2024-03-30T22:00Z"}).json()["hours"] == "1.00"
    assert "Was it forgotten?" not in words(client.get(timed.get_absolute_url()))


def test_a_timer_that_finishing_stopped_follows_a_corrected_end(timed, clock):
    clock("2024-04-02 08:00")
    write_report(None, finish(timed), ended_at=paris("2024-03-30 23:00"))
    assert lines() == [("2024-03-30", 1, 40)]


def test_a_timer_cannot_stop_before_it_started(timed, cast):
    with pytest.raises(ValidationError, match="before the timer started"):
        end_timer(cast.technician, Charge.objects.get(), paris("2024-03-30 21:00"))


def test_a_storekeeper_cannot_end_a_timer(timed, cast):
    with pytest.raises(PermissionDenied):
        end_timer(cast.storekeeper, Charge.objects.get(), paris("2024-03-30 22:00"))
