import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from reliability.stats.survival import kaplan_meier


def test_curve_and_limits_match_scipy_ecdf():
    rng = np.random.default_rng(1)
    times = np.append(np.ceil(rng.exponential(20, 300)), 1000)
    failed = np.append(rng.random(300) < 0.7, False)
    reference = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    limits = reference.confidence_interval(0.9, method="log-log")
    grid = np.arange(1, 150, 0.5)
    curve = kaplan_meier(times, failed).at(grid)
    assert_allclose(curve.survival, reference.evaluate(grid))
    assert_allclose(curve.lower, limits.low.evaluate(grid))
    assert_allclose(curve.upper, limits.high.evaluate(grid))


def test_late_entry_matches_hand_worked_table():
    # The run that enters at 4 is not at risk for the failure at 4; the one censored at 4 is.
    curve = kaplan_meier([2, 4, 4, 6, 7, 9], [1, 1, 0, 1, 0, 0], entry=[0, 0, 0, 3, 4, 5])
    assert curve.times.tolist() == [2, 4, 6]
    assert curve.at_risk.tolist() == [3, 3, 3]
    assert_allclose(curve.survival, [2 / 3, 4 / 9, 8 / 27])
    assert curve.median == 4


def test_late_entry_recovers_simulated_weibull():
    rng = np.random.default_rng(2)
    lives = 100 * rng.weibull(2, 40_000)
    entry = np.maximum(rng.uniform(-30, 120, len(lives)), 0)
    lives, entry = lives[lives > entry], entry[lives > entry]
    curve = kaplan_meier(np.minimum(lives, entry + 60), lives <= entry + 60, entry)
    grid = np.array([25, 50, 100, 150])
    assert_allclose(curve.at(grid).survival, np.exp(-((grid / 100) ** 2)), atol=0.01)


def test_failure_at_time_zero_counts_against_every_run():
    curve = kaplan_meier([0, 3, 5, 8], [1, 1, 0, 0])
    assert curve.at_risk.tolist() == [4, 3]
    assert_allclose(curve.survival, [3 / 4, 1 / 2])


def test_a_negative_zero_ties_with_zero_in_columns_cut_from_a_table():
    table = np.array([[3, 0], [-0.0, 1], [3, 1], [0, 0], [0, 1], [8, 0]])
    curve = kaplan_meier(table[:, 0], table[:, 1])
    assert (curve.times.tolist(), curve.at_risk.tolist()) == ([0, 3], [6, 3])
    assert_allclose(curve.survival, [4 / 6, 4 / 9])


def test_failure_at_entry_counts_against_all_that_enter_with_it():
    curve = kaplan_meier([5, 9, 9, 9], [1, 0, 0, 0], entry=[5, 5, 0, 6])
    assert curve.at_risk.tolist() == [3]
    assert_allclose(curve.survival, [2 / 3])


def test_equal_failure_times_match_the_exact_limit_of_scipy_binomtest():
    curve = kaplan_meier([7] * 5, [1] * 5)
    assert (curve.survival[0], curve.lower[0], curve.median) == (0, 0, 7)
    assert curve.upper[0] == pytest.approx(stats.binomtest(0, 5).proportion_ci(0.9).high)


@pytest.mark.parametrize(
    ("times", "failed", "entry"),
    [
        ([0], [1], None),
        ([1, 2, 3], [1, 1, 1], None),
        ([1, 2, 3], [0, 0, 1], None),
        ([1, 5, 6], [1, 1, 0], [0, 2, 2]),
        ([1] + [2] * 999, [1] + [0] * 999, None),
    ],
)
def test_limits_enclose_the_curve_within_zero_and_one(times, failed, entry):
    curve = kaplan_meier(times, failed, entry).at(np.arange(8))
    columns = [np.zeros(8), curve.lower, curve.survival, curve.upper, np.ones(8)]
    assert (np.diff(columns, axis=0) >= 0).all()


@pytest.mark.parametrize(("times", "failed"), [([], []), ([3, 8], [0, 0])])
def test_no_failures_give_an_empty_curve_at_one(times, failed):
    curve = kaplan_meier(times, failed)
    assert curve.times.size == 0
    assert curve.median is None
    assert curve.at([0, 100]).survival.tolist() == [1, 1]


def test_median_is_not_reached_above_one_half():
    assert kaplan_meier([1, 2, 3], [1, 0, 0]).median is None


def test_median_of_complete_even_samples_is_the_lower_middle_time():
    for size in range(2, 100, 2):
        assert kaplan_meier(np.arange(1, size + 1), np.ones(size)).median == size / 2


def test_sampling_takes_the_step_in_force():
    curve = kaplan_meier([2, 4, 6, 8], [1, 1, 0, 0]).at([9, 1, 2, 3.9])
    assert_allclose(curve.survival, [0.5, 1, 0.75, 0.75])
    assert curve.at_risk.tolist() == [3, 4, 4, 4]
