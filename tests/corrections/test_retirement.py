"""An asset that is retired and put back."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from assets.models import Asset
from assets.services.assets import create_asset
from assets.services.items import create_item, fit_item
from assets.services.retiring import REINSTATED, reinstate_asset, retire_asset
from core.access.services.sites import update_site
from core.audit.trail import record
from core.repairs.registry import DAMAGE_CHECKS
from tests.support import fail, paris, stored_study, submit, words
from tests.workorders import conftest
from tests.workorders.doing import due_dates, started
from workorders.services.orders import create_order
from workorders.services.plans import create_plan
from workorders.services.progress import move_order
from workorders.services.requests import create_request

pytestmark = pytest.mark.django_db
clock = conftest.clock
buoys = conftest.buoys


@pytest.fixture
def watched(clock, site, pump):
    clock("2024-01-11")
    update_site(None, site, recording_since=paris("2024-01-01"))
    return Asset.objects.get(pk=pump.pk)


@pytest.fixture
def yearly(site, watched, clock):
    plan = create_plan(
        None, site, asset=watched, title="Test", every=1, unit="year", first_due=date(2024, 1, 14)
    )
    clock("2024-01-11")
    return plan


def study(asset):
    return stored_study(Asset.objects.get(pk=asset.pk))


def days_up(asset):
    return study(asset).clock_uptime / 24


def put_back_as_released(asset):
    Asset.objects.filter(pk=asset.pk).update(retired_at=None)
    record(None, REINSTATED, asset)


@pytest.mark.parametrize(
    ("answer", "days"), [({}, 20), ({"was_mistake": "on"}, 30), ({"reinstated_at": "2024-01-16T00:00"}, 25)]
)
def test_time_in_retirement_is_not_uptime(watched, clock, cast, browse, answer, days):
    retire_asset(None, watched)
    clock("2024-01-21")
    submit(browse(cast.supervisor), f"/assets/{watched.pk}/reinstate/", **answer)
    clock("2024-01-31")
    assert days_up(watched) == days


def test_time_out_of_service_can_be_removed(watched, clock, cast, browse):
    retire_asset(None, watched)
    clock("2024-01-21")
    reinstate_asset(None, watched)
    client = browse(cast.supervisor)
    assert "Time out of service" in words(client.get(f"/assets/{watched.pk}/dossier/"))
    client.post(f"/retirements/{watched.retirements.get().pk}/remove/")
    assert days_up(watched) == 20


def test_an_asset_cannot_have_failed_while_it_was_retired(watched, clock):
    retire_asset(None, watched)
    clock("2024-01-21")
    back = reinstate_asset(None, watched)
    with pytest.raises(ValidationError, match="cannot have failed then"):
        fail(back, "2024-01-15", "2024-01-16")


def test_an_unrepaired_failure_gains_no_downtime_from_the_retirement(watched, clock):
    fail(watched, "2024-01-10")
    retire_asset(None, watched)
    clock("2024-01-21")
    assert reinstate_asset(None, watched).state == "down"
    clock("2024-01-22")
    figures = study(watched)
    assert (figures.downtime, figures.total.failures, figures.mtbf) == (48, 1, 9 * 24)


def test_a_retired_standby_stands_in_for_nobody(site, watched, clock):
    main, standby = (
        create_asset(
            None, site, code=code, name=code, parent=watched, effect="redundant", redundancy_group="G"
        )
        for code in ("G1", "G2")
    )
    retire_asset(None, standby)
    clock("2024-01-21")
    fail(main, "2024-01-15", "2024-01-16")
    reinstate_asset(None, standby)
    assert study(watched).downtime == 24


def test_a_date_still_to_come_outlives_a_retirement(yearly, cast, api, clock):
    client = api(cast.supervisor)
    client.post(f"/api/v1/assets/{yearly.asset_id}/retire/")
    client.post(f"/api/v1/assets/{yearly.asset_id}/reinstate/")
    clock("2024-01-11 12:00")
    assert client.get(f"/api/v1/plans/{yearly.pk}/occurrences/?count=1").json() == ["2024-01-14"]
    assert due_dates("planned") == ["2024-01-14"]


def test_a_mistaken_retirement_gives_back_the_very_order(yearly, watched, clock):
    retire_asset(None, watched)
    clock("2024-03-01")
    reinstate_asset(None, watched, was_mistake=True)
    assert due_dates() == due_dates("planned") == ["2024-01-14"]


def test_a_mistaken_retirement_gives_back_other_work(watched, clock):
    order = move_order(
        None, started(create_order(None, watched, title="Fix")), "on_hold", hold_reason="parts"
    )
    request = create_request(None, watched, description="Noisy")[0]
    retire_asset(None, watched)
    reinstate_asset(None, watched, was_mistake=True)
    order.refresh_from_db()
    request.refresh_from_db()
    assert (order.status, order.hold_reason, request.status) == ("on_hold", "parts", "new")


def test_a_mistaken_retirement_leaves_components_fitted(site, watched, clock):
    item = fit_item(None, create_item(None, site, component="Seal", serial_number="1"), watched)
    clock("2024-01-12")
    retire_asset(None, watched)
    clock("2024-01-21")
    reinstate_asset(None, watched, was_mistake=True)
    item.refresh_from_db()
    assert (item.asset, item.age) == (watched, 240)


def test_an_asset_retired_by_mistake_rejoins_its_round(site, clock, buoys):
    values = {"title": "Look", "every": 1, "unit": "year", "first_due": date(2024, 1, 14), "as_round": True}
    plan = create_plan(None, site, family=buoys[0].family, **values)
    clock("2024-01-20")
    retire_asset(None, buoys[0])
    reinstate_asset(None, buoys[0], was_mistake=True)
    assert plan.occurrences.first().order.lines.count() == 3


def test_a_retirement_that_the_release_counted_is_repaired(site, watched, clock):
    retire_asset(None, watched)
    clock("2024-01-21")
    put_back_as_released(watched)
    check = DAMAGE_CHECKS["retired-uptime"]
    (damage,) = check.find(site)
    check.repair(None, site, damage.key)
    assert (days_up(watched), list(check.find(site))) == (10, [])


def test_a_date_that_the_release_lost_is_repaired(site, yearly, watched, clock):
    retire_asset(None, watched)
    put_back_as_released(watched)
    clock("2024-03-01")
    check = DAMAGE_CHECKS["lost-due-dates"]
    (damage,) = check.find(site)
    check.repair(None, site, damage.key)
    assert (due_dates("planned"), list(check.find(site))) == (["2024-01-14"], [])


def test_an_answered_return_is_no_damage(site, yearly, watched, clock):
    retire_asset(None, watched)
    clock("2024-03-01")
    reinstate_asset(None, watched)
    assert [list(DAMAGE_CHECKS[code].find(site)) for code in ("retired-uptime", "lost-due-dates")] == [[], []]
