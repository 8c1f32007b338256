import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.comparisons import two_groups
from reliability.stats.pooling import pooling_test


def test_like_vehicles_give_the_poisson_likelihood_ratio():
    found = pooling_test([10] * 4 + [20] * 4, [1] * 8, list("aaaabbbb"))
    statistic = stats.power_divergence([40, 80], lambda_="log-likelihood").statistic
    assert (found.f_statistic, found.degrees_of_freedom) == (pytest.approx(statistic), (1, 6))
    margin = stats.t.ppf(0.95, 6) * math.sqrt(1 / 40 + 1 / 80)
    assert found.ratio.upper == pytest.approx(2 * math.exp(margin), rel=1e-4)


def test_one_bad_vehicle_is_no_depot_effect():
    counts = [5, 4, 6, 5, 5, 4, 6, 5, 4, 6, 5, 45]
    assert stats.binomtest(sum(counts[:6]), sum(counts)).pvalue < 0.001
    assert pooling_test(counts, [1] * 12, [0] * 6 + [1] * 6).p_value > 0.05


def test_a_group_with_no_failure_differs_but_has_no_ratio():
    found = pooling_test([0] * 10 + [3] * 10, [1] * 20, [0] * 10 + [1] * 10)
    assert found.p_value < 0.001
    assert found.ratio is None


@pytest.mark.parametrize(
    ("counts", "groups"), [([9] * 6, "aaaaaa"), ([1] * 6, "aaabbb"), ([9, 90], "ab"), ([], "")]
)
def test_too_little_to_compare_gives_no_test(counts, groups):
    assert pooling_test(counts, [1] * len(counts), list(groups)) is None


@pytest.mark.parametrize("fleet", [(50, 50, 0.3, 0.5), (8, 80, 20, 0.7), (5, 5, 20, 0.5)])
def test_the_test_holds_its_level_and_the_limits_cover(fleet):
    random = np.random.default_rng(1)
    same, double = ([two_groups(fleet, ratio, random) for _ in range(300)] for ratio in (1, 2))
    # Each bound is three standard errors of 300 trials.
    assert np.mean([test.p_value < 0.05 for test in same]) < 0.05 + 0.038
    held = [test.ratio.lower <= 2 <= test.ratio.upper for test in double]
    assert np.mean(held) == pytest.approx(0.9, abs=0.052)
