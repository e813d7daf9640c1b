from datetime import date

import pytest
from pytest import approx

from tests.support import FILES, findings, only_asset, study

YEAR = {"start": date(2023, 1, 1), "until": date(2024, 1, 1)}


def test_a_year_with_two_failures():
    asset = only_asset(FILES / "two-failures.csv", **YEAR)
    assert (asset["uptime"], asset["mtbf"], asset["mttr"]) == (8752, 4376, 4)
    assert asset["mtbf_bounds"] == approx((1390, 24628), abs=1)
    assert asset["observed_availability"] == approx(0.99909, abs=1e-5)
    assert (asset["suspensions"], asset["weibull"], asset["advice"]["code"]) == (1, None, "too_few_data")


def test_the_failure_that_opens_the_default_period_is_not_in_the_divisor():
    asset = only_asset(FILES / "two-failures.csv")
    assert (asset["stoppages"], asset["uptime"], asset["mtbf"]) == (2, 236, 236)


def test_another_asset_of_the_file_counts_its_first_failure():
    result = study("asset,failed_at\nA,2024-01-01 00:30\nB,2024-01-02 00:30\nA,2024-01-03 00:30")
    assert [asset["mtbf"] for asset in result["assets"]] == [48, 48]


def test_overlapping_failures_are_one_stoppage_and_two_failures():
    result = study(FILES / "overlaps.csv")
    (kiln,) = result["assets"]
    assert (kiln["failures"], kiln["stoppages"], kiln["downtime"], result["totals"]["downtime"]) == (
        3,
        2,
        8,
        10,
    )
    assert ("overlapping_outages", 3) in findings(result)


def test_failures_known_by_one_date_add_their_downtimes():
    asset = only_asset("failed_at,downtime (h)\n2024-01-01,2\n2024-01-01,3\n2024-01-11,1")
    assert (asset["stoppages"], asset["downtime"], asset["uptime"]) == (2, 6, 235)


def test_a_stated_period_clips_outages_at_both_ends():
    log = "failed_at,restored_at\n2022-12-31 20:00,2023-01-01 06:00\n2023-12-31 22:00,2024-01-01 05:00"
    asset = only_asset(log, **YEAR)
    assert (asset["failures"], asset["downtime"], asset["uptime"], asset["mttr"]) == (1, 8, 8752, 7)


def test_what_is_not_recorded_is_unknown_and_not_zero():
    asset = only_asset("failed_at\n2024-01-01 08:00\n2024-02-01 08:00")
    assert [asset[key] for key in ("downtime", "mttr", "availability", "observed_availability")] == [None] * 4


def test_a_repair_on_the_same_bare_date_has_no_known_length():
    assert only_asset("failed_at,restored_at\n2024-01-01,2024-01-01\n2024-02-01,2024-02-01")["mttr"] is None


def test_one_failure_alone_shows_no_availability():
    assert only_asset("failed_at,downtime (h)\n2024-01-01 08:00,2")["observed_availability"] is None


def test_logistic_delay_needs_both_times():
    asset = only_asset("failed_at,downtime (h),repair_time (h)\n2024-01-01 01:00,10,2\n2024-01-06 01:00,6,")
    assert (asset["mttr"], asset["mdt"], asset["mlt"]) == (4, 8, 8)


def test_a_preventive_replacement_ends_a_life_as_a_suspension():
    log = "failed_at,state\n2024-01-01 01:00,failure\n2024-01-05 01:00,suspension\n2024-01-06 01:00,failure"
    asset = only_asset(log)
    assert (asset["failures"], asset["suspensions"], asset["mtbf"]) == (2, 1, 120)


def test_a_long_silence_is_not_uptime():
    rows = [f"New,2024-01-{day:02} 08:00" for day in range(1, 12, 2)] + ["Old,2020-01-01 08:00"]
    result = study("\n".join(["asset,failed_at", *rows]))
    assert result["assets"][0]["mtbf"] == 48
    assert findings(result).count(("period_assumed", None)) == 2


def test_a_row_whose_dates_disagree_does_not_extend_the_period():
    log = "Date;Date panne\n01/01/2024;01/01/2024\n21/01/2024;21/01/2024\n25/01/2024;25/01/2025"
    result = study(log)
    assert result["assets"][0]["uptime"] == 480
    assert ("dates_disagree", 4) in findings(result)


def test_tied_ages_count_in_the_trend_but_not_in_the_fit():
    asset = only_asset("age (h),state\n10,failure\n10,failure\n30,failure\n70,failure\n100,suspension")
    assert (asset["failures"], asset["suspensions"], asset["mtbf"]) == (4, 1, 25)
    assert asset["trend"]["laplace_u"] == approx((30 - 50) / (100 / 48**0.5))
    assert asset["trend"]["crow_beta"] == approx(0.6487, abs=1e-4)
    assert sum(band["failures"] for band in asset["bathtub"]) == 3


def test_a_run_log_with_no_durations_is_down_until_its_next_start():
    log = "started_at,failed_at\n2024-01-01 06:00,2024-01-03 06:00\n2024-01-03 09:00,2024-01-04 09:00"
    asset = only_asset(log)
    assert (asset["mtbf"], asset["mttr"]) == (36, 3)


@pytest.mark.parametrize(("header", "unit", "mtbf"), [("Life (km)", "km", 20), ("TBF (jours)", "h", 480)])
def test_lives_keep_a_meters_unit(header, unit, mtbf):
    result = study(f"{header}\n10\n20\n30")
    assert (result["unit"], result["assets"][0]["mtbf"]) == (unit, mtbf)


def test_a_table_of_totals_without_counts_has_an_unknown_number_of_failures():
    result = study("Machine;Temps d'arrêt (h)\nFour;8\nPont;2\nTotal;10")
    assert (result["totals"]["failures"], result["totals"]["downtime"]) == (None, 10)
    assert result["assets"][0]["mttr"] is None
