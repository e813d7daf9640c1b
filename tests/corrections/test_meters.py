"""Meters, and the plans that follow them, after late and voided readings."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from assets.models import Reading
from assets.services.meters import create_meter, record_reading, settle_meter, void_reading
from core.imports.undoing import undo_import
from core.repairs.registry import DAMAGE_CHECKS
from tests.corrections.machine import check_stories
from tests.corrections.meter_story import MeterStory
from tests.support import load, paris, submit, words
from tests.workorders import conftest
from tests.workorders.doing import due_dates, finish, latest
from workorders.scheduling.outlook import outlooks_of
from workorders.services.plans import create_plan, update_plan
from workorders.services.progress import move_order
from workorders.tasks import generate_orders

pytestmark = pytest.mark.django_db
clock = conftest.clock


@pytest.fixture
def meter(pump, clock):
    clock("2024-02-01")
    return create_meter(None, pump, name="Cycles", unit="cycles")


@pytest.fixture
def read(meter):
    def on_day(day, value, **values):
        reading = record_reading(None, meter, at=paris(f"2024-01-{day:02}"), value=Decimal(value), **values)[
            0
        ]
        assert generate_orders() == 0
        return reading

    return on_day


@pytest.fixture
def service(site, pump, meter, clock, read):
    """Every 200 from a total of 100."""

    def make(**values):
        clock("2024-01-02")
        read(1, 100)
        values.setdefault("meter_every", None if "limit" in values else Decimal(200))
        plan = create_plan(None, site, asset=pump, title="Service", meter=meter, **values)
        clock("2024-02-01")
        return plan

    return make


def void(reading):
    void_reading(None, reading, "Slip")
    assert generate_orders() == 0


def totals():
    return list(Reading.objects.filter(voided_at=None).values_list("total", flat=True))


def ordered(plan):
    return list(plan.occurrences.filter(order__status="planned").values_list("due_total", flat=True))


def next_total(plan):
    plan.refresh_from_db()
    return outlooks_of(plan)[0].next.total


def test_readings_entered_twice_give_the_same_figures():
    check_stories(MeterStory, examples=8, steps=10)


def test_a_replacement_told_earlier_is_moved(read):
    read(1, 500)
    read(9, 110, change="replaced")
    read(5, 20, change="replaced")
    assert totals() == [500, 520, 610]
    assert list(Reading.objects.values_list("change", flat=True)) == ["", "replaced", ""]


def test_a_moved_replacement_keeps_what_the_counter_started_from(read):
    read(1, 500)
    read(9, 110, change="replaced", started_from=Decimal(100))
    read(5, 104, change="replaced")
    assert totals() == [500, 504, 510]


@pytest.mark.parametrize(
    ("late", "total"), [({"value": 20, "is_another_change": True}, 630), ({"value": 200}, 810)]
)
def test_a_second_replacement_is_added(read, late, total):
    read(1, 500)
    read(9, 110, change="replaced")
    read(5, change="replaced", **late)
    assert totals()[-1] == total


def test_one_change_told_as_two_kinds_is_questioned(read):
    read(1, 990)
    read(9, 110, change="replaced")
    with pytest.raises(ValidationError, match="same event"):
        read(5, 20, change="rolled_over")


def test_an_import_moves_a_replacement_until_it_is_undone(site, read):
    read(1, 500)
    read(9, 110, change="replaced")
    file = "Asset code,Meter,Read on,Value,The counter was\nP1,Cycles,2024-01-05,20,Replaced"
    source = load(site, file, kind="readings")
    assert totals() == [500, 520, 610]
    undo_import(None, source)
    assert totals() == [500, 610]


def test_voiding_asks_about_a_replacement_that_no_reading_shows(read, cast, browse):
    read(1, 500)
    phantom = read(2, 7, change="replaced")
    read(3, 520)
    client = browse(cast.supervisor)
    url = f"/readings/{phantom.pk}/void/"
    assert "really replaced" in words(submit(client, url, reason="Wrong meter"))
    submit(client, url, reason="Wrong meter", was_changed="False")
    assert totals() == [500, 520]


def test_a_replacement_that_the_release_doubled_is_repaired(site, meter, read):
    read(1, 500)
    read(9, 110, change="replaced")
    Reading.objects.create(site=site, meter=meter, at=paris("2024-01-05"), value=20, change="replaced")
    settle_meter(meter, None, "value")
    check = DAMAGE_CHECKS["counter-replacements"]
    (damage,) = check.find(site)
    check.repair(None, site, damage.key)
    assert (totals(), list(check.find(site))) == ([500, 520, 610], [])


def test_a_total_that_a_slip_skipped_gets_its_order(service, read):
    plan = service()
    slip = read(9, 1500)
    read(8, 360)
    void(slip)
    assert ordered(plan) == [300]


def test_a_late_reading_dates_the_order_that_it_would_have_made(service, read):
    service()
    read(20, 350)
    read(10, 310)
    assert due_dates() == ["2024-01-10"]


def test_a_corrected_first_reading_moves_the_totals(service, read):
    plan = service()
    read(20, 320)
    read(2, 150)
    assert (ordered(plan), next_total(plan)) == ([], 350)


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_a_voided_slip_leaves_a_floating_plan_as_it_was(service, read, is_cancelled):
    plan = service(from_completion=True)
    slip = read(9, 1500)
    if is_cancelled:
        move_order(None, latest(), "cancelled", "Not due")
    void(slip)
    assert (ordered(plan), next_total(plan)) == ([], 300)


def test_a_late_reading_before_a_completion_moves_the_next_total(service, read):
    plan = service(from_completion=True)
    read(5, 300)
    finish(latest(), started_at=paris("2024-01-10"), ended_at=paris("2024-01-10"))
    read(20, 510)
    read(9, 380)
    assert (ordered(plan), next_total(plan)) == ([], 580)


def test_a_voided_slip_withdraws_the_order_of_a_plan_that_counts_from_a_renewal(service, read):
    plan = service(from_renewal=True, renews=True)
    void(read(9, 1500))
    assert (ordered(plan), next_total(plan)) == ([], 300)


def test_a_voided_crossing_withdraws_its_order(service, read):
    service(limit=Decimal(900))
    void(read(9, 1500))
    assert due_dates() == due_dates("cancelled") == ["2024-01-09"]


def test_a_pause_does_not_restart_the_first_interval(service, read):
    plan = service()
    read(20, 290)
    update_plan(None, plan, is_active=False)
    update_plan(None, plan, is_active=True)
    assert next_total(plan) == 300


def test_a_new_interval_counts_the_hours_already_run(service, read):
    plan = service()
    read(20, 290)
    update_plan(None, plan, meter_every=Decimal(250))
    assert next_total(plan) == 350


@pytest.mark.parametrize(("first_total", "expected"), [(250, 450), (900, 900)])
def test_a_new_first_total_applies_to_a_plan_that_has_been_due(service, read, first_total, expected):
    plan = service()
    read(20, 310)
    finish(latest())
    update_plan(None, plan, first_total=Decimal(first_total))
    assert next_total(plan) == expected


def test_fixed_totals_cannot_pass_to_another_counter(pump, service, read):
    plan = service()
    read(20, 310)
    finish(latest())
    with pytest.raises(ValidationError, match="say nothing of another counter"):
        update_plan(None, plan, meter=create_meter(None, pump, name="Distance", unit="km"))
