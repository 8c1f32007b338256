import pytest
from scipy import stats

from reliability.stats.checks import InvalidInputError
from reliability.stats.sample_size import failures_needed, units_needed
from tests.stats.reference import reference_cases


@pytest.mark.parametrize(("given", "expected"), reference_cases("sample-size"))
def test_sample_sizes_match_the_reference(given, expected):
    needed = units_needed if "reliability" in given else failures_needed
    assert {"units": needed(**given)} == expected


@pytest.mark.parametrize(("error", "confidence"), [(0.01, 0.99), (0.2, 0.8), (0.5, 0.95)])
def test_the_failures_needed_are_the_fewest_that_meet_the_chi_square_rule(error, confidence):
    count = failures_needed(error, confidence)
    fewer, enough = (2 * n / stats.chi2.ppf(1 - confidence, 2 * n) for n in (count - 1, count))
    assert enough <= 1 + error < fewer


def test_an_exact_power_needs_no_extra_unit():
    assert units_needed(0.9, confidence=0.19) == 2


@pytest.mark.parametrize("error", [0, -1, 1e-9, float("nan")])
def test_an_impossible_precision_is_refused(error):
    with pytest.raises(InvalidInputError, match="relative_error"):
        failures_needed(error)
