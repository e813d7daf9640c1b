from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from assets.services.meters import create_meter, record_reading, update_meter, void_reading
from core.access.services.people import update_person
from tests.support import paris, words
from tests.workorders.doing import due_dates, finish, latest
from workorders.models import WorkOrder
from workorders.scheduling.forecast import trend_crossing
from workorders.scheduling.outlook import outlooks_of
from workorders.services.plan_steps import add_plan_step
from workorders.services.plans import create_plan
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db


@pytest.fixture
def watch(site, pump, clock):
    def make(meter_unit, first, **values):
        meter = create_meter(None, pump, name="Meter", unit=meter_unit)

        def read(day, value, taken=None):
            clock(day, scheduler=False)
            reading = record_reading(None, meter, value=Decimal(str(value)), at=taken and paris(taken))[0]
            clock(day)
            return reading

        read("2024-01-01 08:00", first)
        return create_plan(None, site, asset=pump, title="Service", meter=meter, **values), read

    return make


def totals(plan):
    return list(plan.occurrences.order_by("pk").values_list("due_total", "fate"))


def test_every_200_hours_with_its_date_forecast_from_use(watch):
    plan, read = watch("h", 1000, meter_every=Decimal(200))
    assert outlooks_of(plan)[0].dates(2) == [], "one reading gives no pace"
    update_meter(None, plan.meter, name="Renamed")
    read("2024-01-11 08:00", 1100)
    assert outlooks_of(plan)[0].dates(2) == [date(2024, 1, 21), date(2024, 2, 10)]
    read("2024-01-20 08:00", 1199)
    assert totals(plan) == []
    read("2024-01-22 08:00", 1230)
    finish(latest())
    read("2024-01-23 08:00", 1240)
    read("2024-03-20 08:00", 1810)
    assert totals(plan) == [(1200, "ordered"), (1400, "missed"), (1600, "missed"), (1800, "ordered")]


def test_notice_opens_one_order_ahead_of_the_counter_and_no_more(watch, clock):
    plan, read = watch("h", 0, meter_every=Decimal(200), lead_days=7)
    read("2024-01-11 08:00", 100)
    clock("2024-01-14")
    finish(latest())
    clock("2024-06-01")
    assert totals(plan) == [(200, "ordered")]


def test_whichever_comes_first_restarts_both_counts(watch, clock):
    plan, read = watch("h", 0, meter_every=Decimal(200), every=3, unit="month", first_due=date(2024, 4, 1))
    read("2024-02-01", 210)
    finish(latest())
    clock("2024-04-02")
    read("2024-04-03", 400)
    assert due_dates() == ["2024-02-01"]
    update = outlooks_of(plan)[0].next
    assert update.total == 410
    clock("2024-05-01")
    assert len(due_dates()) == 2


def test_one_order_a_crossing_and_not_one_a_reading(watch):
    _plan, read = watch("µm", 30, limit=Decimal(60))
    counts = []
    for day, value in enumerate([45, 62, 70, 65, 40, 61, 61], 2):
        read(f"2024-01-{day:02}", value)
        counts.append(WorkOrder.objects.count())
    assert (counts, latest().kind) == ([0, 1, 1, 1, 1, 2, 2], "condition")


def test_a_late_or_voided_reading_does_not_repeat_a_crossing(watch):
    _plan, read = watch("µm", 30, limit=Decimal(60))
    first = read("2024-01-05", 62)
    read("2024-01-06", 70, taken="2024-01-04")
    read("2024-01-07", 66)
    void_reading(None, first, "Probe was loose")
    read("2024-01-08", 67)
    assert WorkOrder.objects.count() == 1


def test_a_falling_limit_that_is_already_crossed(watch, clock):
    watch("V", 11, limit=Decimal(12), limit_side="below")
    clock("2024-01-01 09:00")
    assert WorkOrder.objects.count() == 1


def test_a_trend_opens_its_order_in_time_and_starts_afresh_after_it(watch, cast, browse, clock):
    plan, read = watch("Ω", 5, limit=Decimal(10), trigger="predictive")
    for week, value in enumerate([5.6, 5.9, 6.6, 6.9], 1):
        read(date(2024, 1, 1) + timedelta(weeks=week), value)
    due = outlooks_of(plan)[0].next
    assert date(2024, 3, 1) < due.on < due.expected < due.latest < date(2024, 4, 1)
    assert "Limit expected about" in words(browse(cast.technician).get(plan.get_absolute_url()))
    clock(due.on - timedelta(days=15))
    assert due_dates() == []
    clock(due.on - timedelta(days=14))
    assert (due_dates(), latest().kind) == ([str(due.on)], "predictive")
    finish(latest())
    read("2024-03-20", 4)
    assert (len(due_dates()), outlooks_of(plan)[0].next) == (1, None)


def test_the_bounds_of_a_crossing_cover_90_in_100_and_noise_is_seldom_a_trend():
    draw, days = np.random.default_rng(1), np.arange(8) * 7.0

    def crossings(slope):
        return [
            trend_crossing(list(zip(days, 30 + slope * days + draw.normal(0, 2, 8), strict=True)), 60)
            for _ in range(2000)
        ]

    covered = np.mean([bool(found and found.earliest <= 100 <= found.latest) for found in crossings(0.3)])
    assert 0.88 <= covered <= 0.92
    assert 0.03 <= np.mean([found is not None for found in crossings(0)]) <= 0.07


def test_a_plan_that_could_never_fall_due_is_refused(site, pump):
    create_meter(None, pump, name="Heat", unit="°C")
    for values, cause in (
        ({"meter_name": "Hours"}, "no meter of this name"),
        ({"meter_name": "Heat"}, "not a counter"),
        ({}, "needs it"),
    ):
        with pytest.raises(ValidationError, match=cause):
            create_plan(None, site, asset=pump, title="x", meter_every=Decimal(10), **values)


@pytest.mark.parametrize("meanwhile", ["nothing", "cancelled", "done"])
def test_a_voided_slip_of_the_counter_does_not_silence_its_plan(watch, meanwhile):
    plan, read = watch("h", 100, meter_every=Decimal(200))
    slip = read("2024-04-01", 1500)
    false = latest()
    if meanwhile == "cancelled":
        move_order(None, false, "cancelled", "Not due")
    elif meanwhile == "done":
        finish(false)
    void_reading(None, slip, "One zero too many")
    for day, value in enumerate([150, 360, 560], 1):
        read(f"2024-{4 + day:02}-01", value)
    expected = [150, 350, 550] if meanwhile == "done" else [300, 500]
    assert totals(plan) == [(total, "ordered") for total in expected]
    assert WorkOrder.objects.get(pk=false.pk).status == ("done" if meanwhile == "done" else "cancelled")


def test_two_crossings_between_runs_of_the_scheduler_make_two_orders(watch, clock):
    plan, _read = watch("µm", 30, limit=Decimal(60))
    for hour, value in enumerate([50, 65, 70, 40, 61], 10):
        clock(f"2024-01-01 {hour}:00", scheduler=False)
        record_reading(None, plan.meter, value=Decimal(value))
    clock("2024-01-01 16:00")
    assert WorkOrder.objects.count() == 2


def test_a_step_follows_its_renamed_meter_and_is_asked_about_a_slip(watch, cast, browse):
    plan, read = watch("h", 100, meter_every=Decimal(200))
    add_plan_step(None, plan, kind="measurement", text="Hours", meter_name="meter")
    read("2024-02-01", 300)
    client, order = browse(cast.supervisor), latest()
    assert "need this meter to be read: Service." in words(client.get(f"/meters/{plan.meter_id}/edit/"))
    meter, pk = update_meter(None, plan.meter, name="Hour meter"), order.steps.get().pk
    assert plan.steps.get().meter_name == "Hour meter"
    url, answer = f"/orders/{order.pk}/checklist/", {f"seen_{pk}": "earlier", f"value_{pk}": "3000"}
    assert "Check the value" in words(client.post(url, answer))
    assert meter.readings.last().value == 300
    client.post(url, answer | {f"is_confirmed_{pk}": "on"})
    assert meter.readings.last().value == 3000


def test_the_scheduler_words_a_reason_in_the_supervisors_language(watch, cast, clock):
    update_person(None, cast.supervisor, language="fr")
    _plan, read = watch("h", 100, meter_every=Decimal(200))
    void_reading(None, read("2024-04-01", 1500), "Slip")
    clock("2024-04-02")
    assert "relevé" in latest().reason
