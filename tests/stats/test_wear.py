import numpy as np
import pytest
from scipy import stats

from reliability.stats.checks import InvalidInputError
from reliability.stats.wear import wear


def test_uneven_wear_matches_simulated_shocks():
    steps, rates = np.array([1, 3, 40]), np.array([2, 0.7, 0.01])
    used = np.random.default_rng(1).poisson(rates * 6, (200_000, 3)) @ steps
    assert wear(25, steps, rates, 6).uneven == pytest.approx(np.mean(used < 25), abs=0.004)


def test_single_steps_are_poisson_even_when_no_shock_at_all_is_too_rare_for_a_float():
    left = wear(1000, [1, 1], [400, 590], 1)
    assert [left.uneven, left.uniform] == pytest.approx([stats.poisson.cdf(999, 990)] * 2)


def test_at_the_start_only_the_initial_chance_counts():
    assert wear(5, [2], [1], 0, initial=0.9, sudden_rate=3).reliability == 0.9


@pytest.mark.parametrize("steps", [[0], [1.5], [1, 2]])
def test_bad_steps_are_refused(steps):
    with pytest.raises(InvalidInputError, match="steps"):
        wear(5, steps, [1], 1)
