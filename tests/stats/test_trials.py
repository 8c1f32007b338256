from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.trials import FLEETS, ROUGH, Fleet, Simulated, measure
from reliability.stats import trials
from reliability.stats.checks import InvalidInputError


def test_few_of_all_possible_draws_raise_an_alarm_on_one_hostile_history():
    """Every way in which the coins could fall, with a rogue vehicle and one that retires."""
    random = np.random.default_rng(3)
    weekly = random.poisson(random.gamma(1, 3, (2, 8, 1)) * [1, 4, 0.2, 1, 3, 1])
    weekly[0, 0, 1] += 40
    days = np.full(weekly.shape, 7.0)
    weekly[1, 3, 2:] = days[1, 3, 2:] = 0
    alarms = 0
    for seed, coins in enumerate(product([0, 1], repeat=7)):
        arms = np.array([[0, *coins], [1, *(1 - coin for coin in coins)]]), np.arange(8)
        looks = trials.sequential_limits(
            weekly[arms].cumsum(axis=2), days[arms].cumsum(axis=2), 6, seed=seed
        )
        alarms += trials.first_verdict(looks, 6)[0] != "no_difference"
    assert 0.04 < alarms / 128 <= 0.11


@pytest.mark.parametrize("fleet", [ROUGH, FLEETS["All four, 12 vehicles"]])
def test_weekly_looks_keep_to_the_stated_level(fleet):
    found = measure(replace(fleet, weeks=13), 1, 1, count=150, seed=1)
    # 10%, and two standard errors.
    assert found["adopt"] + found["go_back"] <= 0.149


def test_the_power_is_about_as_stated():
    found = measure(Fleet(weeks=13, failures_a_year=16, repeats=1), 0.64, 1, count=120, seed=2)
    assert 0.7 < found["stated"] < 0.9
    assert found["adopt"] == pytest.approx(found["stated"], abs=0.1)


def test_the_spread_of_a_simulated_fleet_is_found():
    """A failure with a Poisson(1) count of repeats gives a bunching of E[N²]/E[N] = 5/2."""
    spread = Simulated(Fleet(1500, 1, between=0.5, repeats=1), np.random.default_rng(4)).spread
    assert (spread.between, spread.bunching) == pytest.approx((0.5, 2.5), rel=0.15)


def test_no_failures_give_no_limits():
    looks = trials.sequential_limits(np.zeros((2, 9, 2)), np.ones((2, 9, 2)), 2)
    assert np.isnan(looks.ratio).all()
    assert (looks.lower.tolist(), looks.upper.tolist()) == ([0, 0], [np.inf, np.inf])
    assert trials.first_verdict(looks, 2) == ("no_difference", 1)


def test_bad_tables_are_refused():
    with pytest.raises(InvalidInputError, match="one shape"):
        trials.sequential_limits(np.zeros((2, 9, 2)), np.ones((2, 8, 2)), 2)
    with pytest.raises(InvalidInputError, match="planned looks"):
        trials.sequential_limits(np.zeros((2, 9, 3)), np.ones((2, 9, 3)), 2)
