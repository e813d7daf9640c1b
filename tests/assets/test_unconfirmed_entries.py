"""A second component of one kind, and too many running hours: pages ask about them, and other callers may."""

import pytest
from django.core.exceptions import ValidationError

from assets.services.items import create_item, fit_item
from assets.services.meters import create_meter, record_reading
from tests.support import paris, submit, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def first(site, pump):
    return fit_item(None, create_item(None, site, component="Battery", serial_number="B1"), pump)


@pytest.fixture
def second(site, first):
    return create_item(None, site, component="Battery", serial_number="B2")


def test_a_second_component_is_fitted_by_default(pump, second):
    fit_item(None, second, pump)
    assert pump.items.count() == 2


def test_an_unconfirmed_second_component_is_refused(pump, second):
    with pytest.raises(ValidationError, match="B1 is already fitted"):
        fit_item(None, second, pump, is_confirmed=False)


def test_a_replacement_needs_no_confirming(pump, first, second):
    fit_item(None, second, pump, replaces=first, is_confirmed=False)
    assert pump.items.get() == second


def test_another_kind_of_component_needs_no_confirming(site, pump, first):
    lamp = create_item(None, site, component="Lamp", serial_number="L1")
    assert fit_item(None, lamp, pump, is_confirmed=False).asset == pump


def test_the_page_asks_about_a_second_component_however_its_kind_is_typed(pump, first, cast, browse):
    url = f"/assets/{pump.pk}/items/fit/"
    page = submit(browse(cast.technician), url, component="BATTERY", serial_number="B2")
    assert "B1 is already fitted" in words(page)


def test_the_api_fits_a_second_component_by_default(pump, second, cast, api):
    api(cast.technician).post(f"/api/v1/items/{second.pk}/fit/", {"asset": pump.pk})
    assert pump.items.count() == 2


def test_the_api_refuses_a_second_component_when_asked(pump, second, cast, api):
    body = {"asset": pump.pk, "is_confirmed": False}
    answer = api(cast.technician).post(f"/api/v1/items/{second.pk}/fit/", body)
    assert (answer.status_code, list(answer.json())) == (400, ["replaces"])


@pytest.mark.parametrize(("option", "status"), [({}, 201), ({"is_confirmed": False}, 400)])
def test_the_api_checks_the_pace_of_a_counter_only_when_asked(option, status, pump, cast, api):
    meter = create_meter(None, pump, name="Hours", unit="h")
    record_reading(None, meter, value=100, at=paris("2024-01-01"))
    body = {"meter": meter.pk, "value": "1100", "at": "2024-01-02T00:00", **option}
    assert api(cast.technician).post("/api/v1/readings/", body).status_code == status
