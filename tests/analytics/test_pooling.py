"""The methods behind the recommendations, against worked examples and fleets whose truth is known."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from analytics.report.as_json import file_study_json
from analytics.stats.fitting import FitOptions
from analytics.stats.forecast import Months, rates_of
from analytics.stats.trend import crowding, lengthened
from analytics.stats.visits import interval_for_loss, visit_interval, waiting_loss
from analytics.study.files import study_file
from analytics.study.results import Costs
from benchmarks import forecasts, recommendations
from tests.analytics.fleets import END, START, at_random, log_of, wearing
from tests.support import FILES, findings, only_asset, read, study

FIVE_PUMPS = FILES / "five-pumps.csv"


def studied(source, costs=None, start=START, until=END):
    file = read(source, start=start, until=until)
    return file_study_json(study_file(file, FitOptions(), costs=costs))


def actions(result, action):
    return [entry for entry in result["recommendations"] if entry["action"] == action]


def intervals(result):
    return {entry["asset"]: entry["interval"] for entry in actions(result, "replace")}


def five_pumps(costs=None):
    return studied(FIVE_PUMPS, costs, date(2022, 1, 1), date(2024, 4, 13))


def test_five_pumps_with_few_failures_each_get_their_own_intervals():
    result = five_pumps(Costs(preventive=1, failure=5))
    found = intervals(result)
    assert (found["A"], found["B"], found["C"]) == approx((3455, 4664, 2829), abs=1)
    (family,) = result["families"]
    assert (family["name"], family["assets"]) == ("Pump", 5)
    assert family["wear_chance"] > 0.95


def test_unknown_costs_are_assumed_and_said_to_be():
    (first, *_others) = actions(five_pumps(), "replace")
    assert (first["are_costs_assumed"], first["yearly_unit"]) == (True, "failures")
    assert "assumed to cost 5 times" in first["message"]
    assert intervals(five_pumps()) == intervals(five_pumps(Costs(preventive=200, failure=1000)))


def test_replacing_stops_paying_near_the_break_even_ratio():
    ratio = min(entry["break_even_ratio"] for entry in actions(five_pumps(), "replace"))
    assert 1 < ratio < 5
    assert not actions(five_pumps(Costs(preventive=1, failure=1.05)), "replace")


def test_many_lives_give_nearly_the_true_best_age():
    lives = 1000 * (-np.log(1 - (np.arange(2000) + 0.5) / 2000)) ** (1 / 2.5)
    result = study("\n".join(["uptime", *(f"{life:.3f}" for life in lives)]))
    assert list(intervals(result).values()) == approx([486], abs=1)


def test_a_component_wears_on_through_the_failures_of_others():
    result = studied(log_of({"Belt": wearing, "Relay": at_random}))
    assert {entry["component"] for entry in actions(result, "replace")} == {"Belt"}
    shapes = {family["component"]: family["beta"] for family in result["families"]}
    assert shapes == approx({"Belt": 4, "Relay": 1}, rel=0.25)


def test_repeat_visits_hide_no_wear_and_are_named():
    plain = studied(log_of({"Belt": wearing}))
    repeated = studied(log_of({"Belt": wearing}, repeat_every=2))
    assert intervals(repeated) == approx(intervals(plain), rel=0.15)
    assert (bool(actions(plain, "fix_repeats")), bool(actions(repeated, "fix_repeats"))) == (False, True)


def test_a_component_that_fails_early_is_to_be_looked_into():
    result = studied(log_of({"Seal": lambda draw: draw.weibullvariate(100, 0.5)}))
    assert "fails early" in actions(result, "investigate")[0]["message"]
    assert not actions(result, "replace")


def test_what_fails_at_random_calls_for_nothing():
    assert studied(log_of({"Relay": at_random}))["recommendations"] == []


def test_an_asset_in_the_wrong_family_is_named():
    stranger = log_of({"Belt": lambda draw: draw.weibullvariate(15, 0.8)}, assets=1, prefix="X", header=False)
    (family,) = studied(log_of({"Belt": wearing}, assets=20) + "\n" + stranger)["families"]
    assert family["misfits"] == ["X1"]


def test_a_family_larger_than_one_chunk_gives_the_same_as_in_one(monkeypatch):
    log = log_of({"Belt": wearing})
    whole = intervals(studied(log))
    monkeypatch.setattr("analytics.stats.pooled.CHUNK", 3)
    assert intervals(studied(log)) == approx(whole)


def test_each_family_of_a_file_is_pooled_apart():
    fans = log_of({"Belt": at_random}, family="Fan", prefix="F", header=False)
    result = studied(log_of({"Belt": wearing}) + "\n" + fans)
    assert {entry["family"] for entry in actions(result, "replace")} == {"Conveyor"}


def test_the_visits_of_the_lights_of_dakar():
    assert visit_interval(151 * math.gamma(1 + 1 / 1.8)) == approx(14.1, abs=0.05)
    assert waiting_loss(rate=1 / 400, interval=30) == approx(0.0366, abs=5e-5)
    assert interval_for_loss(rate=1 / 400, loss=0.01) == approx(8.05, abs=0.005)


def test_the_forecast_of_three_assets():
    pasts = [(2, 0, 5, 1, 4, 6), (0, 1, 0, 0, 2, 0), (0, 0, 0, 0, 0, 0)]
    rates = rates_of([Months(np.array(past[::-1], dtype=float), np.ones(6)) for past in pasts])
    counts = [rate.over(90) for rate in rates]
    assert [count.mean for count in counts] == approx([8.2539, 2.5072, 1.4483], abs=1e-4)
    assert [count.variance for count in counts] == approx([31.2334, 6.8811, 4.3786], abs=1e-4)


def test_the_trend_test_lengthens_the_running_stretch():
    stretches = lengthened(np.array([400.0, 250, 160, 120, 70, 60, 30, 25, 10]))
    assert stretches[-1] == approx(55.677, abs=1e-3)
    assert crowding(stretches) == approx((2.4819, 0.3680), abs=1e-4)


def test_long_stops_do_not_double_the_outlook():
    outlook = only_asset(FILES / "long-stops.csv", start=date(2020, 1, 1), until=date(2020, 4, 30))["outlook"]
    low, high = outlook["bounds"]
    assert low <= 2 < 2.5 < outlook["expected_failures"] < 3.6 < 5 <= high


@pytest.mark.parametrize(
    ("name", "period"),
    [("cured", {"start": date(2020, 1, 1), "until": date(2024, 1, 1)}), ("plan-that-works", {})],
)
def test_an_asset_that_has_stopped_failing_is_not_called_worsening(name, period):
    assert only_asset(FILES / f"{name}.csv", **period)["trend"]["verdict"] in ("none", "improving")


def test_an_interval_beyond_the_oldest_life_is_flagged():
    assert ("extrapolated", None) in findings(study(FILES / "young-fleet.csv"))


def test_most_of_the_saving_is_got_on_machines_of_three_components():
    world = recommendations.WORLDS["Three components, lives not Weibull, dates alone"]
    saving, harm = recommendations.saving_and_harm(replace(world, families=20), ratios=[5])
    assert saving >= 0.8
    assert harm <= 0.03


def test_few_assets_are_harmed_where_nothing_wears():
    world = replace(recommendations.WORLDS["Nothing wears"], families=60)
    _saving, harm = recommendations.saving_and_harm(world, ratios=[5])
    assert harm <= 0.03


def test_an_asset_that_fails_four_times_as_often_is_named_and_its_siblings_are_not():
    bad, ordinary = recommendations.named_shares(60)
    assert bad >= 0.75
    assert ordinary < 0.015


def test_worsening_is_found_at_20_failures():
    assert recommendations.worsening_share(crow_beta=2.5, failures=20, assets=400) >= 0.85
    assert recommendations.worsening_share(crow_beta=1, failures=20, assets=400) <= 0.05


def test_the_90_percent_range_holds_on_failures_that_come_in_lumps():
    held, _ranges = forecasts.coverage(forecasts.lumpy_log())
    assert 0.85 <= held <= 0.98


def test_the_forecast_follows_an_asset_that_used_to_fail_seldom():
    months = Months(np.array([1.0, 2, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, *[0] * 36]), np.ones(48))
    (rate,) = rates_of([months])
    assert rate.over(365).mean == approx(14, rel=0.2)
