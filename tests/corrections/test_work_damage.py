"""Work orders and costs as the released version left them."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from assets.services.assets import create_asset
from core.audit.trail import record
from core.repairs.registry import DAMAGE_CHECKS
from failures.models import Failure
from tests.support import fail, paris, submit
from tests.workorders.doing import due_dates, finish, latest
from workorders.damage import costs, orders
from workorders.models import Charge, Rate, WorkOrder
from workorders.services.charges import add_charge, set_timer
from workorders.services.plans import create_plan
from workorders.services.progress import MOVED, REPORTED, move_order, write_report

pytestmark = pytest.mark.django_db


def found(site, code):
    return list(DAMAGE_CHECKS[code].find(site))


@pytest.fixture
def mend(site, cast):
    """The one damage that a check finds, which only a supervisor may repair, and which is then gone."""

    def mended(code):
        (damage,) = found(site, code)
        with pytest.raises(PermissionDenied):
            DAMAGE_CHECKS[code].repair(cast.technician, site, damage.key)
        DAMAGE_CHECKS[code].repair(cast.supervisor, site, damage.key)
        assert found(site, code) == []

    return mended


@pytest.fixture
def repair(pump, planned, clock, rate):
    clock("2024-03-01 11:00")
    order = finish(planned(failure=fail(pump, "2024-03-01 08:00")), started_at=paris("2024-03-01 09:00"))
    clock("2024-03-11 08:00")
    return order


def reopen_as_released(order):
    wait = [order.ended_at.timestamp(), order.site.now().timestamp()]
    WorkOrder.objects.update(status="in_progress", ended_at=None, restores=False, holds=[wait])
    Failure.objects.update(restored_at=None, is_open=True)
    record(None, MOVED, order, {"status": ("done", "in_progress"), "ended_at": (order.ended_at, None)})


def timer_as_released(order, person, hours):
    line = add_charge(None, order, person=person, hours=Decimal(1), day=date(2024, 3, 1))
    Charge.objects.filter(pk=line.pk).update(
        started_at=paris("2024-03-01 22:00"), hours=hours, amount=40 * hours
    )


def test_todays_records_are_not_listed(site, repair, cast, clock):
    move_order(None, repair, "in_progress", "It still leaks")
    clock("2024-03-11 23:00")
    set_timer(cast.technician, repair, running=True)
    clock("2024-03-12 03:00")
    move_order(None, move_order(None, repair, "done"), "closed")
    assert [damage for check in orders.CHECKS + costs.CHECKS for damage in check.find(site)] == []


def test_an_end_erased_by_a_reopening_is_restored(repair, mend):
    reopen_as_released(repair)
    move_order(None, move_order(None, repair, "done"), "closed")
    assert Failure.objects.get().downtime == 240
    mend("order-ends")
    assert Failure.objects.values_list("downtime", "repair_time").get() == (3, 2)


def test_a_reopening_with_later_hours_is_not_listed(site, repair, cast):
    reopen_as_released(repair)
    add_charge(cast.technician, repair, hours=Decimal(1))
    move_order(None, repair, "done")
    assert found(site, "order-ends") == []


def test_typing_the_real_end_settles_a_reopening(site, repair):
    reopen_as_released(repair)
    write_report(None, move_order(None, repair, "done"), ended_at=paris("2024-03-11 07:00"))
    assert found(site, "order-ends") == []


def test_a_due_date_counted_from_a_wrong_end_is_counted_again(site, pump, clock, mend):
    schedule = {"every": 1, "unit": "month", "first_due": date(2024, 1, 5), "from_completion": True}
    create_plan(None, site, asset=pump, title="Grease", **schedule)
    clock("2024-01-10 10:00")
    order = finish(latest(), started_at=paris("2024-01-05 08:00"))
    clock("2024-02-04")
    WorkOrder.objects.filter(pk=order.pk).update(ended_at=paris("2024-01-05 10:00"))
    record(None, REPORTED, order, {"ended_at": (order.ended_at, paris("2024-01-05 10:00"))})
    mend("order-dates")
    clock("2024-02-04")
    assert due_dates("planned") == ["2024-02-05"]


def test_an_order_left_behind_joins_its_failure(site, repair, mend):
    fan = create_asset(None, site, code="F", name="Fan")
    Failure.objects.update(asset=fan)
    mend("order-assets")
    assert latest().asset == fan


def test_an_overnight_timer_is_split(repair, cast, mend):
    timer_as_released(repair, cast.technician, hours=5)
    mend("timers-overnight")
    assert [(line.day.day, line.hours) for line in Charge.objects.all()] == [(1, 2), (2, 3)]


def test_a_long_timer_is_listed_until_someone_says_when_it_stopped(site, repair, cast, browse):
    timer_as_released(repair, cast.technician, hours=60)
    (damage,) = found(site, "timers-forgotten")
    submit(browse(cast.supervisor), damage.fix_url, stopped_at_date="2024-03-02", stopped_at_time="13:00")
    assert (latest().hours, found(site, "timers-forgotten")) == (15, [])


def test_closed_hours_at_an_old_rate_are_priced_again(repair, cast, mend):
    add_charge(cast.technician, repair, hours=Decimal(2))
    move_order(None, repair, "closed")
    Rate.objects.update(hourly=45)
    mend("labour-rates")
    assert Failure.objects.get().cost == 90


def test_a_cost_typed_over_that_of_the_orders_is_put_back(repair, mend):
    add_charge(None, repair, kind="outside", amount=Decimal(800))
    Failure.objects.update(cost=70)
    mend("failure-costs")
    assert Failure.objects.get().cost == 800


def test_a_cost_kept_from_a_reopened_order_is_taken_off(repair, mend):
    add_charge(None, repair, kind="outside", amount=Decimal(800))
    reopen_as_released(repair)
    mend("failure-costs")
    assert Failure.objects.get().cost is None
