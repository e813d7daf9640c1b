import uuid
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assets.services.meters import create_meter, record_reading, update_meter, void_reading
from core.charts.sketch import sketch
from tests.support import paris, submit, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def hours(pump):
    return create_meter(None, pump, name="Running hours", unit="Heures")


def read(meter, day, value, actor=None, **values):
    return record_reading(actor, meter, at=paris(f"2024-01-{day:02}"), value=Decimal(value), **values)[0]


def totals(meter):
    return list(meter.readings.filter(voided_at=None).values_list("total", flat=True))


def test_a_counter_that_goes_backwards_is_refused_by_page_and_api(site, hours, cast, browse, api):
    read(hours, 1, "100.5")
    page = submit(browse(cast.technician), f"/sites/{site.pk}/readings/new/?meter={hours.pk}", value="90")
    answer = api(cast.technician).post("/api/v1/readings/", {"meter": hours.pk, "value": "90"})
    assert "already read 100.5 h on 1 Jan 2024" in words(page)
    assert (answer.status_code, list(answer.json()), hours.readings.count()) == (400, ["value"], 1)


def test_the_total_runs_on_across_a_roll_over_and_a_replacement(hours):
    read(hours, 1, 9990)
    read(hours, 2, 5, change="rolled_over")
    read(hours, 3, 110, change="replaced", started_from=Decimal(100))
    read(hours, 4, "110.1")
    assert totals(hours) == [9990, 10005, 10015, Decimal("10015.1")]
    update_meter(None, hours, rolls_over_at=Decimal(9995))
    assert totals(hours)[1] == 10000
    with pytest.raises(ValidationError, match="has not rolled over"):
        read(hours, 5, 200, change="rolled_over")


def test_a_late_reading_must_fit_between_its_neighbours(hours):
    read(hours, 1, 100)
    last = read(hours, 9, 200)
    with pytest.raises(ValidationError, match="read only 200"):
        read(hours, 5, 250)
    read(hours, 5, 150)
    hours.refresh_from_db()
    assert (totals(hours), hours.last_reading) == ([100, 150, 200], last)


def test_a_slip_is_voided_by_its_author_and_a_replacement_outlives_it(hours, cast):
    read(hours, 1, 500)
    slip = read(hours, 2, 7, cast.technician, change="replaced")
    with pytest.raises(PermissionDenied):
        void_reading(cast.technician, read(hours, 3, 20, cast.supervisor), "Not mine")
    void_reading(cast.technician, slip, "Misread")
    assert totals(hours) == [500, 520]


def test_a_measuring_point_goes_both_ways_and_is_drawn(pump, cast, api, browse):
    client = api(cast.supervisor)
    meter = client.post("/api/v1/meters/", {"asset": pump.pk, "name": "Oil", "unit": "°C"}).json()
    for day, value in ((1, "40"), (5, "-5")):
        body = {
            "meter": meter["id"],
            "value": value,
            "at": f"2024-01-0{day}T08:00",
            "client_id": uuid.uuid4(),
        }
        assert [client.post("/api/v1/readings/", body).status_code for _try in range(2)] == [201, 200]
    page = browse(cast.requester).get(f"/meters/{meter['id']}/")
    assert (meter["kind"], "Last reading -5 °C" in words(page), page.context["sketch"].line) == (
        "gauge",
        True,
        "M0,75 1000,244",
    )


def test_a_sketch_of_many_readings_stays_small_and_keeps_its_peak():
    points = [
        (paris("2024-01-01") + timedelta(minutes=n), 100.0 if n == 7001 else 0.0) for n in range(20_000)
    ]
    line = sketch(points, "µm").line
    assert (len(line) < 10_000, "350,0" in line) == (True, True)


def test_the_page_asks_before_taking_more_hours_than_have_passed(site, hours, cast, browse):
    read(hours, 1, 3130)
    client, url = browse(cast.technician), f"/sites/{site.pk}/readings/new/?meter={hours.pk}"
    assert "That makes 28,270 h of running" in words(submit(client, url, value="31400", at_date="2024-01-02"))
    submit(client, url, value="31400", at_date="2024-01-02", is_confirmed="on")
    assert totals(hours) == [3130, 31400]
