import json
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from analytics.stats.renewals import failure_counts
from analytics.stats.weibull import Weibull
from inventory.policies import rules
from inventory.policies.backtest import backtest
from inventory.policies.classes import abc
from tests.processes import cmms, environment


def test_the_worked_examples():
    quantity = rules.wilson(45, 25_000, 0.2, 15_000)
    assert (round(quantity, 2), round(12 * quantity / 45, 2)) == (27.39, 7.30)
    points = [rules.gauss(20, 5, 3, 0.95), rules.gauss(20, 5, 3, 0.95, lead_deviation=0.5)]
    assert (np.round(points, 2).tolist(), rules.whole(points).tolist()) == ([74.24, 81.76], [75, 82])
    assert [rules.poisson(5 / 12, 4, level) for level in (0.95, 0.99)] == [4, 5]


def test_classes_end_with_the_part_that_crosses_each_share():
    assert "".join(rank for rank, _share in abc([Decimal(n) for n in (70, 15, 10, 4, 1)])) == "AABCC"


def test_the_adaptive_rule_follows_recent_lumpy_and_doubtful_demand():
    def point(*history, **options):
        return rules.forecast(np.array(history, dtype=float), 2, **options).quantile(0.95)

    assert point(*[0] * 12, *[6] * 12) > point(*[6] * 12, *[0] * 12)
    assert point(*[0, 0, 0, 12] * 6) > point(*[3] * 24) < point(3, 3)
    assert point(*[3] * 24, lead_deviation=1) > point(*[3] * 24) > rules.poisson(3, 2, 0.9)


@pytest.mark.parametrize("level", [0.95, 0.99])
@pytest.mark.parametrize(
    ("mean", "drift", "size"), [(0.4, 0, 0.3), (3, 0.05, 2), (40, 0.04, 20), (400, 0.03, 60)]
)
def test_it_keeps_its_promise_from_slow_to_fast_demand_with_a_year_of_history(level, mean, drift, size):
    draw = np.random.default_rng(5)
    rates = mean * np.exp(np.cumsum(draw.normal(0, drift, (600, 30)), axis=1))
    demand = draw.negative_binomial(size, size / (size + rates)).astype(float)
    scores = backtest([demand], 2, level, 12)
    assert level - 0.012 < scores["adaptive"].coverage < level + 0.03
    assert scores["adaptive"].loss < 1.05 * min(scores["gauss"].loss, scores["poisson"].loss)


def test_a_back_test_worked_by_hand():
    # Gauss gives ⌈2 + 1.645 × 1.414⌉ = 5 against 6, then ⌈3.33 + 1.645 × 2.517⌉ = 8 against 0.
    gauss = backtest([np.array([[1.0, 3, 6, 0]])], 1, 0.95, 2)["gauss"]
    assert (gauss.coverage, gauss.mean_reorder_point, gauss.loss) == pytest.approx(
        (0.5, 6.5, (0.95 + 0.4) / 2)
    )


def test_failures_to_come_follow_age_only_when_there_is_wear():
    chances = failure_counts(Weibull(1, 1000), [0, 500, 9000], 700)
    assert chances[:8] == pytest.approx(stats.poisson.pmf(range(8), 2.1), abs=1e-3)
    young, old = (failure_counts(Weibull(3, 1000), [age], 100) for age in (0, 1000))
    assert (young[0], old[0]) == pytest.approx(np.exp([-0.001, -0.331]))


def test_the_command_needs_no_database_and_explains_bad_input(tmp_path):
    file = tmp_path / "demand.csv"

    def run(content, *options):
        file.write_text(content, encoding="cp1252")
        return cmms("backtest", str(file), "--warm-up", "2", *options, env=environment(tmp_path / "data"))

    good = "Pièce;janv.;févr.;mars;avr.;Total\nA;1;3;6;0;10\nB;1,5;;2;2;5,5\n"
    result = json.loads(run(good, "--json").stdout)
    assert (result["parts"], result["parts_left_out"], result["rules"]["gauss"]["mean_reorder_point"]) == (
        1,
        1,
        6.5,
    )
    assert "Perte" in run(good, "--lang", "fr").stdout
    for content, options, cause in (
        (good, ["--service", "95"], "between 0 and 1"),
        (good, ["--lead-time", "3"], "4 periods"),
        (good.replace(";6;", ";-6;"), [], "Row 2: Column “mars” holds “-6”"),
    ):
        refused = run(content, *options)
        assert (refused.returncode, cause in refused.stderr) == (2, True), refused.stderr
