import pytest
from django.core.exceptions import ValidationError

from assets.models import Item
from assets.services.assets import create_asset
from assets.services.items import create_item, fit_item, remove_item, undo_movement
from assets.services.retiring import retire_asset
from tests.support import fail, paris, submit, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def battery(site, pump):
    item = create_item(None, site, component="Battery", serial_number="B1", earlier_hours=100)
    return fit_item(None, item, pump, paris("2024-01-01"))


def test_it_keeps_its_age_and_its_failures_from_one_asset_to_the_next(site, pump, battery, cast, browse):
    buoy = create_asset(None, site, code="B", name="Buoy")
    failure = fail(pump, "2024-01-02", "2024-01-03", item=battery, description="Flat")
    remove_item(None, battery, paris("2024-01-03"))
    fit_item(None, battery, buoy, paris("2024-02-01"))
    fit_item(None, battery, pump, paris("2024-02-02"))
    retire_asset(None, pump, paris("2024-02-05"))
    battery = Item.objects.get()
    assert (battery.age, battery.asset, failure.component.name) == (100 + 48 + 24 + 72, None, "Battery")
    assert all(
        text in words(browse(cast.technician).get(f"/items/{battery.pk}/")) for text in ("B · Buoy", "Flat")
    )
    assert "Removed: Battery B1" in words(browse(cast.technician).get(f"/assets/{buoy.pk}/history/"))


def test_a_swap_on_the_assets_page_is_whole_or_nothing(pump, battery, cast, browse):
    client, url = browse(cast.technician), f"/assets/{pump.pk}/items/fit/"
    swap = {"component": "battery", "serial_number": "B2", "replaces": battery.pk, "reason": "Flat"}
    assert "before the last movement" in words(submit(client, url, **swap, at_date="2023-01-01"))
    assert Item.objects.count() == 1
    submit(client, url, **swap)
    assert [(item.serial_number, item.asset) for item in Item.objects.all()] == [("B1", None), ("B2", pump)]
    assert battery.fittings.get().reason == "Flat"


def test_what_cannot_be_true_is_refused(site, pump, battery):
    with pytest.raises(ValidationError, match="has this serial number"):
        create_item(None, site, component="battery", serial_number="b1")
    with pytest.raises(ValidationError, match="was not on the asset"):
        fail(pump, "2023-12-01", item=battery)
    remove_item(None, battery, scrap=True)
    with pytest.raises(ValidationError, match="scrapped"):
        fit_item(None, battery, pump)


def test_movements_are_undone_one_at_a_time(pump, battery, cast, api):
    assert (
        api(cast.technician)
        .post(f"/api/v1/items/{battery.pk}/remove/", {"scrap": True})
        .json()["scrapped_at"]
    )
    steps = [undo_movement(None, battery) for _step in range(3)]
    assert [(item.scrapped_at, item.asset) for item in steps] == [(None, None), (None, pump), (None, None)]
    assert Item.objects.get().age == 100


def test_a_move_is_undone_in_one_step(site, pump, battery):
    fit_item(None, battery, create_asset(None, site, code="B", name="Buoy"))
    assert (undo_movement(None, battery).asset, battery.fittings.get().removed_at) == (pump, None)


def test_a_second_of_its_kind_must_say_what_it_replaces_and_a_swap_is_undone_whole(
    pump, battery, cast, browse
):
    client, url = browse(cast.technician), f"/assets/{pump.pk}/items/fit/"
    assert "B1 is already fitted" in words(submit(client, url, component="battery", serial_number="B2"))
    submit(client, f"{url}?replaces={battery.pk}", serial_number="B2")
    undo_movement(None, pump.items.get(serial_number="B2"))
    assert (list(pump.items.all()), battery.fittings.get().removed_at) == ([battery], None)
    submit(client, url, component="battery", serial_number="B3", is_additional="on")
    assert pump.items.count() == 2
