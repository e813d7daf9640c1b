from datetime import date, timedelta

import pytest
import time_machine
from django.utils import timezone
from pytest import approx

from analytics import tasks
from analytics.indicators import recompute
from analytics.indicators.claims import CLAIM_LIFETIME, claim_stale
from analytics.indicators.selectors import stale_assets
from analytics.models import Indicators
from analytics.report.as_json import study_json
from assets.services.assets import create_asset, update_asset
from assets.services.retiring import retire_asset
from core.access.services.sites import update_site
from core.spreadsheets.options import ReadOptions
from failures.services.failures import update_failure, void_failure
from failures.services.observation import add_period, add_renewal
from tests.support import FILES, TRANSFORMER, fail, load, only_asset, paris, stored_study, study

pytestmark = pytest.mark.django_db
JANUARY = paris("2024-01-01"), paris("2024-01-31")


@pytest.mark.parametrize("uptime_from", ["column", "dates"])
def test_an_imported_history_gives_the_numbers_of_its_file(site, pump, uptime_from):
    load(site, TRANSFORMER, pump, ReadOptions(uptime_from=uptime_from))
    stored, direct = study_json(stored_study(pump)), only_asset(TRANSFORMER, uptime_from=uptime_from)
    for key in ("mtbf", "mttr", "uptime", "downtime", "suspensions", "availability"):
        assert stored[key] == approx(direct[key])
    assert stored["weibull"]["beta"] == approx(direct["weibull"]["beta"], rel=1e-9)
    assert stored["advice"]["message"] == direct["advice"]["message"]


@pytest.mark.parametrize("name", ["overlaps.csv", "maximo-work-orders.csv", "workbook.xlsx", "spellings.csv"])
def test_file_and_database_are_one_code_path(other_site, name):
    load(other_site, FILES / name)
    recompute.bring_up_to_date()
    stored = {row.asset.name: (row.mtbf, row.mttr, row.downtime) for row in Indicators.objects.all()}
    assert stored == {a["name"]: (a["mtbf"], a["mttr"], a["downtime"]) for a in study(FILES / name)["assets"]}


def test_years_without_records_are_not_a_suspension_even_once_the_site_is_live(site, pump):
    load(site, TRANSFORMER, pump)
    update_site(None, site, recording_since=timezone.now() - timedelta(hours=100))
    result = stored_study(pump)
    assert result.fit.law.beta == approx(2.55195, rel=1e-5)
    assert (result.uptime, result.suspensions) == (approx(23976 + 100, abs=0.1), 0)


def test_an_asset_created_by_an_import_gains_no_earlier_live_time(site):
    update_site(None, site, recording_since=paris("2021-01-01"))
    asset = load(site, TRANSFORMER).failures.first().asset
    assert stored_study(asset).uptime == approx(23976, abs=0.1)


def test_doubts_point_to_their_records_and_go_once_corrected(site, pump):
    source = load(site, TRANSFORMER, pump)
    second, fourth = source.failures.get(source_row=3), source.failures.get(source_row=5)
    assert [doubt.source for doubt in stored_study(pump).doubts] == [second.pk, fourth.pk]
    update_failure(None, second, stated_uptime=3264)
    assert [doubt.source for doubt in stored_study(pump).doubts] == [fourth.pk]


def test_an_outage_over_a_change_of_the_clocks_has_its_real_length(pump):
    assert fail(pump, "2024-03-31 01:00", "2024-03-31 05:00").downtime == 3


def test_the_first_stretch_is_fitted_only_from_commissioning(pump):
    add_period(None, pump, *JANUARY)
    fail(pump, "2024-01-11 00:00", "2024-01-12 00:00")
    assert stored_study(pump).lives[0].fitted_length is None
    update_asset(None, pump, commissioned_on=date(2024, 1, 6))
    assert stored_study(pump).lives[0].fitted_length == 120


def test_a_renewal_ends_a_life_and_a_retired_asset_stops(site, pump):
    update_site(None, site, recording_since=JANUARY[0])
    fail(pump, "2024-01-02 00:00", "2024-01-03 00:00")
    add_renewal(None, pump, paris("2024-01-05"))
    retire_asset(None, pump, paris("2024-01-10"))
    assert [(life.length, life.ending) for life in stored_study(pump).lives] == [
        (24, "failure"), (48, "renewal"), (120, "suspension"),
    ]  # fmt: skip


def test_an_open_failure_is_downtime_until_now_but_no_repair_time(site, pump):
    update_site(None, site, recording_since=JANUARY[0])
    with time_machine.travel(paris("2024-01-05"), tick=False):
        fail(pump, "2024-01-04 00:00")
        result = stored_study(pump)
    assert (result.uptime, result.downtime, result.mttr, result.observed_availability) == (72, 24, None, 0.75)


def test_degraded_and_voided_failures_are_no_stoppage(pump):
    add_period(None, pump, *JANUARY)
    fail(pump, "2024-01-02 00:00", "2024-01-03 00:00", stopped=False)
    void_failure(None, fail(pump, "2024-01-05 00:00", "2024-01-06 00:00"), "Wrong pump")
    result = stored_study(pump)
    assert (result.total.failures, result.stoppages, result.downtime) == (1, 0, 0)


def test_old_failures_typed_in_are_read_like_a_file_and_say_so(pump):
    fail(pump, "2019-01-01 00:00", "2019-01-01 04:00")
    fail(pump, "2019-01-11 04:00", "2019-01-11 08:00")
    result = stored_study(pump)
    assert result.mtbf == approx(240, abs=0.1)
    assert [doubt.code for doubt in result.doubts] == ["period_assumed"]


def test_a_failure_typed_in_a_day_late_starts_the_running_life(pump):
    with time_machine.travel(paris("2024-01-02 00:00"), tick=False):
        fail(pump, "2024-01-01 00:00", "2024-01-01 04:00")
    with time_machine.travel(paris("2024-01-11 04:00"), tick=False):
        assert [life.fitted_length for life in stored_study(pump).lives] == [240]


@pytest.fixture
def lighthouse(site):
    tower = create_asset(None, site, code="T", name="Tower")
    add_period(None, tower, *JANUARY)

    def part(code, **effect):
        return create_asset(None, site, code=code, name=code, parent=tower, **effect)

    pair = {"effect": "redundant", "redundancy_group": "Lights"}
    return tower, part("main", **pair), part("standby", **pair), part("panel"), part("fence", effect="none")


def test_a_parent_is_down_for_a_needed_child_or_a_whole_group(lighthouse):
    tower, main, standby, panel, fence = lighthouse
    fail(main, "2024-01-02 00:00", "2024-01-02 10:00")
    fail(standby, "2024-01-02 08:00", "2024-01-02 20:00")
    fail(main, "2024-01-05 00:00", "2024-01-06 00:00")
    fail(panel, "2024-01-10 00:00", "2024-01-10 03:00")
    fail(fence, "2024-01-12 00:00", "2024-01-20 00:00")
    result = stored_study(tower)
    assert (result.total.failures, result.stoppages, result.downtime) == (5, 2, 2 + 3)
    assert len(result.tallies["asset"]) == 4


def test_a_retired_standby_no_longer_stands_in(lighthouse):
    tower, main, standby, *_others = lighthouse
    retire_asset(None, standby, paris("2024-01-04"))
    fail(main, "2024-01-02 00:00", "2024-01-02 10:00")
    fail(main, "2024-01-05 00:00", "2024-01-05 07:00")
    assert stored_study(tower).downtime == 7


def test_a_write_makes_the_asset_and_its_ancestors_stale_and_no_other(lighthouse):
    tower, main, *_others = lighthouse
    failure = fail(main, "2024-01-02 00:00")
    tasks.recompute_stale()
    assert not stale_assets().exists()
    update_failure(None, failure, restored_at=paris("2024-01-03"))
    assert set(stale_assets()) == {tower, main}


def test_every_asset_is_stale_after_a_night(pump):
    tasks.recompute_stale()
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        assert list(stale_assets()) == [pump]


def test_an_asset_that_kills_its_workers_is_tried_alone_and_then_set_aside(site, pump):
    sound, lapse = create_asset(None, site, code="P2", name="Sound"), CLAIM_LIFETIME + timedelta(seconds=1)
    with time_machine.travel(timezone.now().replace(hour=1)) as clock:
        assert (claim_stale(), claim_stale()) == ([pump.pk, sound.pk], [])
        clock.shift(lapse)
        assert (claim_stale(), claim_stale()) == ([pump.pk], [sound.pk])
        recompute.recompute([sound.pk])
        clock.shift(lapse)
        assert claim_stale() == [pump.pk]
        clock.shift(lapse)
        assert claim_stale() == []
    assert [row.pk for row in tasks.BACKLOG.failed()] == [pump.pk]


def test_a_write_during_a_computation_leaves_the_asset_stale(pump, monkeypatch):
    compute = recompute.study_each

    def interrupted(*arguments):
        fail(pump, "2024-01-02 00:00")
        return compute(*arguments)

    monkeypatch.setattr(recompute, "study_each", interrupted)
    recompute.recompute([pump.pk])
    assert list(stale_assets()) == [pump]


def test_one_asset_that_fails_does_not_hold_up_the_others(site, pump, monkeypatch):
    sound = create_asset(None, site, code="P2", name="Sound")
    store = recompute.columns_of
    monkeypatch.setattr(
        recompute, "columns_of", lambda result: store(result) if result.name == "Sound" else 1 / 0
    )
    tasks.recompute_stale()
    assert list(stale_assets()) == [pump]
    assert Indicators.objects.get(asset=sound).computed_at
    assert "ZeroDivisionError" in Indicators.objects.get(asset=pump).last_error
