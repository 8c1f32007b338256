from dataclasses import asdict, astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from reliability.stats.published import (
    ASSUMED_FAULT_SHARE,
    published_intervals,
    state_curves,
    two_stage_limits,
)
from tests.stats.reference import named_in, reference_cases


@pytest.mark.parametrize(("given", "expected"), reference_cases("published-intervals"))
def test_intervals_match_malozyomov_table_5_and_worked_examples(given, expected):
    found = published_intervals(**given)
    assert named_in(expected, asdict(found) | {"rho": found.faults_per_failure}) == expected


def test_fractional_counts_at_the_assumed_share_match_malozyomov_table_5():
    intervals = published_intervals(1 - ASSUMED_FAULT_SHARE, ASSUMED_FAULT_SHARE, 4)
    assert intervals.peak == pytest.approx(0.52, abs=0.005)
    assert {type(value) for value in astuple(intervals)} == {float}


@pytest.mark.parametrize("offset", [-1e-9, -1e-14, 0, 1e-14, 1e-9])
def test_intervals_approach_the_limits_of_eq_21_and_22_at_equal_counts(offset):
    intervals = published_intervals(50 - offset, 50 + offset, 3650)
    assert (intervals.two_stage, intervals.balance) == pytest.approx((36.5, 18.25), rel=1e-9)


@pytest.mark.parametrize(("failures", "faults"), [(0, 0), (12, 0), (0, 12)])
def test_intervals_need_both_failures_and_faults(failures, faults):
    assert set(astuple(published_intervals(failures, faults, 100))) == {None}


@pytest.mark.parametrize(("failures", "faults"), [(1, 1e-300), (1e-300, 1), (1e-300, 1e300)])
def test_lopsided_counts_never_give_zero_or_infinity(failures, faults):
    values = astuple(published_intervals(failures, faults, 100))
    assert all(value is None or 0 < value < np.inf for value in values)


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_state_curves_match_the_matrix_exponential_of_the_three_state_chain(share):
    rate, times = 0.25, [0, 1, 4, 40]
    failing = (1 - share) * rate
    generator = np.array([[-rate, share * rate, failing], [0, -failing, failing], [0, 0, 0]])
    curves = state_curves(rate, share, times)
    assert_allclose(
        np.column_stack([curves.sound, curves.faulty, curves.failed]),
        [linalg.expm(generator * time)[0] for time in times],
        atol=1e-12,
    )


def test_faulty_curve_peaks_at_the_reference_time_and_height():
    curves = state_curves(100 / 3650, 0.3, np.arange(0, 100, 0.01))
    assert curves.times[curves.faulty.argmax()] == pytest.approx(43.395, abs=0.01)
    assert curves.faulty.max() == pytest.approx(0.130522, abs=1e-6)


@pytest.mark.parametrize(("failures", "faults"), [(178, 63), (40, 40), (15, 90)])
def test_two_stage_limits_hold_the_true_interval_nine_times_in_ten(failures, faults):
    truth = published_intervals(failures, faults, 3100).two_stage
    drawn = np.random.default_rng(4).poisson([failures, faults], (1000, 2)).tolist()
    limits = [two_stage_limits(*counts, 3100) for counts in drawn]
    assert np.mean([x.lower <= truth <= x.upper for x in limits]) == pytest.approx(0.9, abs=0.03)
