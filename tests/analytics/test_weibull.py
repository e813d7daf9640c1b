import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from analytics.stats.fitting import FitOptions, fit_samples
from analytics.stats.goodness import _statistic
from analytics.stats.ranks import fit_by_regression, plotting_positions
from analytics.stats.samples import Batch, Sample
from analytics.stats.weibull import Weibull, fit


@st.composite
def samples(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    failures, suspensions = draw(st.integers(3, 30)), draw(st.integers(0, 15))
    times = draw(st.floats(1e-2, 1e5)) * random.weibull(draw(st.floats(0.4, 8)), failures + suspensions)
    return Sample.of(times, np.arange(times.size) < failures)


def log_likelihood(sample, beta, eta):
    law = stats.weibull_min(beta, scale=eta)
    return law.logpdf(sample.times[sample.failed]).sum() + law.logsf(sample.times[~sample.failed]).sum()


@given(samples())
def test_the_solver_agrees_with_scipy(sample):
    (ours,) = fit(Batch.of([sample]))
    unit = sample.times.mean()
    data = stats.CensoredData(sample.times[sample.failed] / unit, right=sample.times[~sample.failed] / unit)
    beta, _location, eta = stats.weibull_min.fit(data, floc=0)
    assert (ours.beta, ours.eta) == approx((beta, eta * unit), rel=2e-3)
    assert log_likelihood(sample, ours.beta, ours.eta) >= log_likelihood(sample, beta, eta * unit) - 1e-9


@given(st.lists(samples(), min_size=2, max_size=5))
def test_a_sample_gets_the_same_fit_in_a_batch_as_alone(several):
    for together, sample in zip(fit_samples(several, FitOptions()), several, strict=True):
        (alone,) = fit_samples([sample], FitOptions())
        assert (together.law.beta, *together.b10_bounds) == approx((alone.law.beta, *alone.b10_bounds))


@given(samples(), st.sampled_from([1e-6, 24, 1e6]))
def test_a_change_of_unit_changes_only_the_ages(sample, factor):
    first, second = fit_samples([sample, Sample.of(sample.times * factor, sample.failed)], FitOptions())
    assert second.beta_bounds == approx(first.beta_bounds)
    assert second.law.eta == approx(first.law.eta * factor)
    assert second.p_value == approx(first.p_value, abs=1e-3)


@given(st.lists(st.tuples(st.floats(1e-8, 1e12), st.booleans()), max_size=8))
def test_any_lives_give_finite_figures_or_no_fit(lives):
    (result,) = fit_samples([Sample.of([t for t, _f in lives], [f for _t, f in lives])], FitOptions())
    if result:
        figures = [result.law.mean, result.law.sd, *result.beta_bounds, *result.b10_bounds, result.p_value]
        assert all(map(math.isfinite, figures))


@pytest.mark.parametrize("suspensions", [0, 3])
@pytest.mark.parametrize("beta", [0.7, 1, 3])
def test_90_percent_bounds_cover_88_to_92_percent_at_five_failures(beta, suspensions):
    lives = np.sort(100 * np.random.default_rng(5).weibull(beta, (3000, 5 + suspensions)))
    failed = np.arange(5 + suspensions) < 5
    fits = fit_samples([Sample.of(np.minimum(row, row[4]), failed) for row in lives], FitOptions())
    b10 = Weibull(beta, 100).age_at(0.9)
    assert 0.88 <= np.mean([f.beta_bounds[0] < beta < f.beta_bounds[1] for f in fits]) <= 0.92
    assert 0.88 <= np.mean([f.b10_bounds[0] < b10 < f.b10_bounds[1] for f in fits]) <= 0.92


def test_the_likelihood_ratio_bound_is_where_the_profile_has_dropped():
    sample = Sample.of([5, 12, 40, 90, 300, 700], [1, 1, 1, 0, 1, 0])
    (result,) = fit_samples([sample], FitOptions())
    upper = result.likelihood_ratio_upper_beta
    best_eta = ((sample.times**upper).sum() / 4) ** (1 / upper)
    drop = log_likelihood(sample, result.law.beta, result.law.eta) - log_likelihood(sample, upper, best_eta)
    assert upper > result.law.beta
    assert 2 * drop == approx(stats.chi2.ppf(0.9, 1))


@pytest.mark.parametrize(
    ("times", "failed", "has_fit"),
    [([1, 2], [1, 1], False), ([5, 5, 5, 2], [1, 1, 1, 0], False), ([5, 5, 5, 9], [1, 1, 1, 0], True)],
)
def test_when_an_estimate_exists(times, failed, has_fit):
    assert (fit_samples([Sample.of(times, failed)], FitOptions())[0] is not None) == has_fit


def test_the_law_keeps_its_identities():
    law = Weibull(1.8, 151)
    assert (law.mean, law.sd, law.age_at(0.9)) == approx((134.3, 77.2, 43.3), abs=0.05)
    assert integrate.quad(law.reliability, 0, np.inf)[0] == approx(law.mean)
    assert integrate.quad(law.density, 0, 100)[0] == approx(law.unreliability(100))


def test_johnson_ranks_put_a_failure_before_a_tied_suspension():
    positions = plotting_positions(Sample.of([10, 10, 20, 30], [0, 1, 1, 1]), "mean")
    assert 5 * positions == approx([1, 1 + 4 / 3, 1 + 8 / 3])


@pytest.mark.parametrize("method", ["rry", "rrx"])
def test_regression_recovers_a_law_from_its_own_quantiles(method):
    ages = [Weibull(2, 50).age_at(1 - (rank - 0.3) / 8.4) for rank in range(1, 9)]
    law = fit_by_regression(Sample.of(ages), method, "median")
    assert (law.beta, law.eta) == approx((2, 50))


def test_without_suspensions_the_statistic_is_the_textbook_one():
    hazards = np.sort(np.random.default_rng(1).exponential(size=12))
    shares, weights = 1 - np.exp(-hazards), 2 * np.arange(1, 13) - 1
    textbook = -12 - np.mean(weights * (np.log(shares) + np.log(1 - shares[::-1])))
    assert _statistic(np.log(hazards)[None, :], np.zeros(13))[0] == approx(textbook)


@pytest.mark.parametrize(("size", "stop"), [(8, np.inf), (20, 0.8), (400, np.inf)])
def test_the_fit_test_rejects_one_true_law_in_twenty(size, stop):
    lives = np.random.default_rng(3).weibull(2, (1000, size))
    fits = fit_samples([Sample.of(np.minimum(row, stop), row < stop) for row in lives], FitOptions())
    assert 0.03 <= np.mean([f.p_value < 0.05 for f in fits if f]) <= 0.07


def test_the_fit_test_sees_two_failure_modes():
    random = np.random.default_rng(4)
    mixes = [Sample.of(random.weibull(5, 30) * np.repeat([100, 400], 15)) for _sample in range(100)]
    assert np.mean([f.p_value < 0.05 for f in fit_samples(mixes, FitOptions())]) > 0.9
