from collections import Counter
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from analytics.stats.bathtub import age_bands, supported_phases
from analytics.stats.fitting import FitOptions
from analytics.stats.rates import point_availability
from analytics.stats.samples import Sample
from analytics.study.pareto import Tally, rank
from tests.support import FIELD, TRANSFORMER, findings, only_asset, study

START = datetime(2020, 1, 1)


def fleet_verdicts(draw_lives, days, written_as, assets=400):
    rows = [
        f"A{asset},{START + timedelta(days=age):{written_as}}"
        for asset in range(assets)
        for age in np.cumsum(draw_lives())
        if age < days
    ]
    result = study(
        "\n".join(["asset,failed_at", *rows]), start=START.date(), until=date(2020, 1, 1) + timedelta(days)
    )
    return {code: n / assets for code, n in Counter(a["advice"]["code"] for a in result["assets"]).items()}


def test_the_transformer():
    result = study(TRANSFORMER)
    (asset,) = result["assets"]
    law = asset["weibull"]
    assert (law["beta"], law["eta"], law["mean"]) == approx((2.55195, 1923.83, 1707.86), rel=1e-5)
    assert (law["ks"]["statistic"], law["ks"]["critical"]) == approx((0.0731, 0.2748), abs=1e-4)
    assert (asset["mtbf"], asset["mttr"], asset["availability"]) == approx(
        (1712.57, 28.0714, 0.98387), rel=1e-5
    )
    assert (asset["advice"]["code"], round(asset["advice"]["interval"])) == ("wear_out", 1069)
    assert asset["advice"]["interval_bounds"] == approx((666, 1368), abs=1)
    assert "11 different causes" in asset["advice"]["message"]
    assert [row for code, row in findings(result) if code == "uptime_disagrees_with_dates"] == [3, 5]
    assert point_availability(120, asset["mtbf"], asset["mttr"]) == approx(0.9841, abs=1e-4)


def test_the_transformer_by_its_dates():
    assert only_asset(TRANSFORMER, uptime_from="dates")["weibull"]["beta"] == approx(2.97612, rel=1e-5)


def test_the_roller_table_is_told_that_replacement_will_not_help():
    asset = only_asset(FIELD / "roller-table-uptimes.csv")
    assert (asset["advice"]["code"], asset["advice"]["interval"], asset["trend"]) == (
        "early_failures",
        None,
        None,
    )
    assert "scheduled replacement will not help" in asset["advice"]["message"]
    by_hand = only_asset(FIELD / "roller-table-uptimes.csv", fit=FitOptions("rry", "mean"))["weibull"]
    assert (by_hand["beta"], by_hand["eta"]) == approx((0.81, 179.888), rel=1e-5)


def test_the_cylinder_gets_no_interval():
    asset = only_asset(FIELD / "turret-cylinder-uptimes.csv")
    assert (asset["advice"]["code"], asset["advice"]["interval"]) == ("random", None)


@pytest.mark.parametrize("mean_days", [3, 10])
def test_random_failures_logged_by_date_alone_are_not_called_wear(mean_days):
    random = np.random.default_rng(11)
    shares = fleet_verdicts(lambda: random.exponential(mean_days, 80), 35 * mean_days, "%Y-%m-%d")
    assert shares.get("wear_out", 0) < 0.09
    assert shares.get("poor_fit", 0) < 0.09
    assert shares.get("early_failures", 0) < 0.09
    assert shares["random"] > 0.75


@pytest.mark.parametrize("lives", [7, 20])
def test_wearing_assets_get_no_false_trend(lives):
    random = np.random.default_rng(12)
    shares = fleet_verdicts(lambda: 30 * random.weibull(4, 40), 28 * lives, "%Y-%m-%d %H:%M")
    assert shares.get("worsening", 0) + shares.get("improving", 0) < 0.07
    assert shares["wear_out"] > 0.8


@pytest.mark.parametrize(("power", "code"), [(0.3, "worsening"), (3, "improving")])
def test_a_trend_gives_no_interval(power, code):
    asset = only_asset("\n".join(["age (h)", *(str(100 * n**power) for n in range(1, 30))]))
    assert (asset["advice"]["code"], asset["advice"]["interval"]) == (code, None)


def test_two_failure_modes_give_no_interval():
    asset = only_asset("\n".join(["uptime (h)", *map(str, [*range(90, 105), *range(390, 420, 2)])]))
    assert (asset["advice"]["code"], asset["advice"]["interval"]) == ("poor_fit", None)


def test_equal_lives_say_why_there_is_no_law():
    assert "all equal" in only_asset("uptime (h)\n5\n5\n5")["advice"]["message"]


def test_the_bathtub_comes_from_the_data_and_shows_both_walls():
    random = np.random.default_rng(2)
    lives = np.minimum(200 * random.weibull(0.5, 300), 85 * random.weibull(12, 300))
    bands = age_bands(Sample.of(lives), 0.9)
    assert supported_phases(bands) == ("early_life", "useful_life", "wear_out")
    assert (sum(b.failures for b in bands), sum(b.exposure for b in bands)) == approx((300, lives.sum()))
    assert all(band.rate_bounds[0] <= band.rate < band.rate_bounds[1] for band in bands)


def test_random_lives_are_seldom_given_a_phase():
    lives = np.random.default_rng(2).exponential(size=(600, 40))
    assert np.mean([bool(supported_phases(age_bands(Sample.of(row), 0.9))) for row in lives]) < 0.07


def test_a_zone_is_set_by_the_share_before_the_item():
    tallies = [Tally(str(hours), 1, hours, None) for hours in (5, None, 70, 15, 10)]
    assert [(item.label, item.zone) for item in rank(tallies, "downtime")] == [
        ("70", "A"), ("15", "A"), ("10", "B"), ("5", "C"), ("None", None),
    ]  # fmt: skip


def test_a_long_silence_and_a_future_date_are_pointed_out():
    log = "asset,failed_at\n" + "".join(f"Pump,2023-{month:02}-{month + 9}\n" for month in (1, 3, 5, 7, 9))
    assert "weighs heavily" not in only_asset(log)["advice"]["message"]
    assert "weighs heavily" in study(log + "Fan,2024-06-01")["assets"][0]["advice"]["message"]
    assert ("date_in_future", 7) in findings(study(log + "Pump,2099-01-01"))
