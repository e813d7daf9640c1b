from decimal import Decimal

import pytest

from assets.services.assets import update_asset
from assets.services.meters import create_meter, record_reading
from failures.services.observation import add_period
from tests.support import fail, paris, pdf_words, stored_study, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def pump(pump):
    """Twenty days, of which two down."""
    add_period(None, pump, paris("2024-01-01"), paris("2024-01-21"))
    fail(pump, "2024-01-05", "2024-01-06", description="First")
    fail(pump, "2024-01-14", "2024-01-15", description="Second")
    return pump


def lives(asset):
    return [life.length for life in stored_study(asset).lives][:3]


def metered(pump, **readings):
    meter = create_meter(None, pump, name="Distance", unit="km")
    update_asset(None, pump, time_base="meter", time_meter=meter)
    for day, value in readings.items():
        record_reading(None, meter, at=paris(f"2024-01-{day[1:]}"), value=Decimal(value))
    return meter


def test_weekly_hours_shorten_the_lives_but_not_the_observed_availability(pump):
    before = stored_study(pump)
    update_asset(None, pump, time_base="weekly", weekly_hours=Decimal(42))
    assert lives(pump) == [24, 48, 36]
    assert stored_study(pump).observed_availability == pytest.approx(before.observed_availability, abs=1e-3)


def test_a_counters_use_is_spread_over_the_time_that_it_ran(pump, cast, browse, api):
    metered(pump, d01=1000, d21=2800)
    assert lives(pump) == pytest.approx([400, 800, 600])
    answer = api(cast.technician).get(f"/api/v1/assets/{pump.pk}/study/").json()
    assert (answer["unit"], answer["mtbf"], answer["mttr"], answer["availability"]) == (
        "km",
        pytest.approx(900),
        24,
        None,
    )
    assert answer["observed_availability"] == pytest.approx(0.9, abs=1e-3)
    assert "900 km" in words(browse(cast.technician).get(f"/sites/{pump.site_id}/studies/"))


def test_nothing_is_made_up_beyond_the_readings(pump):
    meter = metered(pump)
    assert (stored_study(pump).mtbf, stored_study(pump).stoppages) == (None, 2)
    for day, value in (("01", 0), ("10", 800)):
        record_reading(None, meter, at=paris(f"2024-01-{day}"), value=Decimal(value))
    study = stored_study(pump)
    assert (study.mtbf, [doubt.code for doubt in study.doubts]) == (pytest.approx(800), ["outside_readings"])


def test_the_historical_file_of_a_period_counts_that_period_alone(pump, cast, browse, pango):
    client, period = browse(cast.technician), {"since": "2024-01-11", "until": "2024-01-20"}
    for text in (
        words(client.get(f"/assets/{pump.pk}/history/", period)),
        pdf_words(client.get(f"/assets/{pump.pk}/history.pdf", period).content),
    ):
        assert ("First" in text, "Second" in text, "216 h up, 24 h down" in text) == (False, True, True)
    refused = client.get(
        f"/assets/{pump.pk}/history.pdf", {"since": "2024-02-01", "until": "2024-01-01"}, follow=True
    )
    assert "must end after it starts" in words(refused)
