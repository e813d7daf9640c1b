"""The worked examples of docs/methods.md, and the other models against scipy."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from analytics.stats.comparison import rate_ratio
from analytics.stats.fitting import FitOptions, fit_samples
from analytics.stats.laws import rank_laws
from analytics.stats.markov import chain_of
from analytics.stats.rates import count_chances
from analytics.stats.replacement import optimal_age, retirement_age
from analytics.stats.samples import Sample
from analytics.stats.trend import analyse_trend
from analytics.stats.weibull import Weibull
from benchmarks.advice import FLEETS, verdict_shares
from tests.support import ROOT


def test_the_age_that_costs_least():
    optimum = optimal_age(Weibull(2.5, 1000), 1, 5)
    assert (optimum.age, optimum.rate) == approx((493.05, 0.003462), rel=5e-5)
    assert optimum.saving == approx(1 - 0.003462 * 887.26 / 5, abs=1e-4)


@pytest.mark.parametrize(("beta", "preventive"), [(1, 1), (0.7, 1), (2.5, 5), (2.5, 6)])
def test_without_wear_or_a_dearer_failure_the_answer_is_to_run_to_failure(beta, preventive):
    assert optimal_age(Weibull(beta, 1000), preventive, 5) is None


def test_the_cheapest_age_with_a_threshold_is_that_of_a_numerical_search():
    law = Weibull(1.8, 400, 150)

    def rate(age):
        return (law.reliability(age) + 3 * law.unreliability(age)) / integrate.quad(law.reliability, 0, age)[
            0
        ]

    best = optimize.minimize_scalar(rate, bounds=(150, 2000))
    assert optimal_age(law, 1, 3).age == approx(best.x, rel=1e-3)


def test_the_retirement_age_is_where_the_cost_per_hour_is_lowest():
    ages = 100 * np.arange(1.0, 21) ** 0.4
    trend = analyse_trend(ages, ages[-1], np.diff(ages))
    best = optimize.minimize_scalar(
        lambda age: (500 + 10 * 20 * (age / ages[-1]) ** trend.crow_beta) / age, bounds=(1, 5000)
    )
    assert retirement_age(trend, 500, 10) == approx(best.x, rel=1e-4)


def test_twelve_failures_before_and_three_after():
    found = rate_ratio(12, 1000, 3, 1000)
    assert (found.ratio, round(found.p_value, 4), found.outcome) == (0.25, 0.0352, "lower")
    shares = stats.binomtest(3, 15).proportion_ci()
    assert found.bounds == approx([share / (1 - share) for share in shares])


def test_it_is_too_early_until_no_failure_at_all_could_show_a_gain():
    needed = rate_ratio(12, 1000, 0, 1).exposure_needed
    assert [rate_ratio(12, 1000, 0, needed * share).outcome for share in (0.99, 1.01)] == [
        "too_early",
        "lower",
    ]


def test_the_chance_of_k_failures_is_poissons():
    chances = count_chances(2.0)
    assert [chance for _low, _high, chance in chances[:3]] == approx(stats.poisson.pmf([0, 1, 2], 2))
    assert sum(chance for _low, _high, chance in chances) == approx(1)


def test_survival_is_conditional_on_the_present_age():
    law = Weibull(2.5, 1000)
    assert law.survival(800, 720) == approx(law.reliability(1520) / law.reliability(800))


def test_a_threshold_is_found_where_scipy_finds_it():
    lives = 500 + 300 * np.random.default_rng(1).weibull(2.2, 200)
    (found,) = fit_samples([Sample.of(lives)], FitOptions(threshold=True))
    beta, gamma, eta = stats.weibull_min.fit(lives, 2, loc=480, scale=300)
    assert (found.law.beta, found.law.eta, found.law.gamma) == approx((beta, eta, gamma), rel=1e-3)


def test_the_other_laws_agree_with_scipy_under_censoring():
    lives = np.random.default_rng(2).lognormal(5, 0.9, 300)
    failed = lives < 400
    laws = rank_laws(Sample.of(np.minimum(lives, 400), failed))
    data = stats.CensoredData.right_censored(np.minimum(lives, 400), ~failed)
    sigma, _location, scale = stats.lognorm.fit(data, floc=0)
    by_name = {law.name: list(law.parameters.values()) for law in laws}
    assert laws[0].name == "lognormal"
    assert by_name["lognormal"] == approx([np.log(scale), sigma], rel=1e-3)
    assert by_name["normal"] == approx(stats.norm.fit(data), rel=1e-3)


def test_the_three_states_settle_on_their_shares_of_a_whole_cycle():
    chain = chain_of([(0, 100)], degraded=[(40, 60)], down=[(50, 55), (80, 85)])
    assert (chain.hours, chain.moves) == ([75, 15, 10], [[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    assert chain.steady_state == approx([0.75, 0.15, 0.10])


@pytest.mark.parametrize("fleet", FLEETS)
def test_the_advice_is_right_at_the_rate_that_the_docs_publish(fleet):
    row = re.search(
        rf"\| {re.escape(fleet)} \|.*?\| (\d+)%", (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    )
    published, assets = int(row[1]) / 100, 200
    spread = (published * (1 - published) / assets) ** 0.5
    assert verdict_shares(fleet, 20, assets)[FLEETS[fleet][1]] == approx(published, abs=3 * spread)


@pytest.mark.parametrize("size", [8, 20])
def test_at_most_6_percent_of_constant_rate_assets_are_told_to_replace(size):
    assert verdict_shares("Constant rate", size, 2000)["wear_out"] <= 0.06
