import numpy as np
import pytest
from scipy import stats

from reliability.stats.estimate import _shortest_range, shortest_whole_range
from reliability.stats.habits import (
    Tally,
    batch_days,
    forward_shares,
    hump_length,
    shortfall_of_findings,
    within_unit_score,
)
from reliability.stats.levels import levels_beside_classes, own_levels

DAYS = np.full(40, 1000.0)


def test_two_rates_are_compared_as_by_the_g_test():
    g = stats.power_divergence([30, 50], [20, 60], lambda_="log-likelihood").statistic
    assert Tally(30, 100).above(Tally(50, 300)) == pytest.approx(np.sqrt(g))
    assert Tally(30, 50).above(Tally(50, 300), times=2) == pytest.approx(np.sqrt(g))
    assert Tally(50, 300).above(Tally(30, 100)) == pytest.approx(-np.sqrt(g))


@pytest.mark.parametrize("length", [0, 1, 5, 12])
def test_a_hump_is_followed_to_its_end(length):
    counts = np.random.default_rng(1).poisson(20 + 80 * (np.arange(40) <= length))
    assert hump_length(counts, DAYS, 20) == length


def test_growth_with_age_is_no_hump_before_a_visit():
    ages = 14.0 - np.arange(13)
    assert hump_length(500 * ages, DAYS[:13], 6) > 0
    assert hump_length(500 * ages, DAYS[:13], 6, ages) == 0


def test_differences_between_units_do_not_pass_for_a_link_within_them():
    random = np.random.default_rng(2)
    unit = np.repeat(np.arange(50), 10)
    scores = [within_unit_score(unit, *(unit + random.normal(size=(2, 500)))) for _ in range(300)]
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.15)


def test_the_share_brought_forward_leaves_out_the_failures_that_chance_puts_on_the_day():
    visits, others = np.array([0, 1000.0]), np.array([500, 300.0])
    shares, _ = forward_shares(np.array([0, 300.0]), visits, others, chance=0.1, error=0)
    assert shares == pytest.approx([0, 200 / 500], abs=0.001)


def test_findings_must_make_up_for_the_failures_that_inspections_prevent():
    young, old = Tally(100, 1000), Tally(400, 1000)
    assert shortfall_of_findings(young, old, found=300) == pytest.approx(0)
    assert shortfall_of_findings(young, old, found=30) > 4


def test_days_of_typing_in_stand_out_and_a_working_week_does_not():
    day = np.arange(300)
    counts = np.random.default_rng(3).poisson(5 * (day % 7 < 5)) + 60.0 * (day % 30 == 15)
    assert np.array_equal(batch_days(counts), day % 30 == 15)


def test_levels_follow_real_differences_and_not_chance():
    random = np.random.default_rng(4)
    truth, expected = random.gamma(4, 1 / 4, 2000), np.full(2000, 12.0)
    counts = random.poisson(truth * expected)
    assert own_levels(counts, expected) == pytest.approx((counts + 4) / 16, rel=0.1)
    assert own_levels(random.poisson(expected), expected).std() < 0.03


def test_a_unit_that_spends_its_days_in_a_safe_class_is_not_a_good_unit():
    days = np.tile([[900.0, 100], [100, 900]], (50, 1))
    counts = days * [0.01, 0.1]
    assert levels_beside_classes(counts.sum(1), counts.sum(0), days) == pytest.approx(1)


def test_the_shortest_range_of_an_exponential_starts_at_zero():
    found = _shortest_range(stats.expon.ppf((np.arange(1000) + 0.5) / 1000), 0.9, 1.0)
    assert (found.lower, found.upper) == pytest.approx((0, np.log(10)), abs=0.01)


@pytest.mark.parametrize(("days", "expected"), [([3, 87, 10], (6, 6)), ([9, 75, 16], (6, 7))])
def test_an_end_day_stays_in_a_range_only_if_most_of_its_share_is_needed(days, expected):
    # To hold 90 in 100, the first needs 3 of the 10 draws at day 7, and the second 15 of the 16.
    found = shortest_whole_range(np.repeat([5.0, 6.0, 7.0], days), 0.9, 6.0)
    assert (found.lower, found.upper) == expected
