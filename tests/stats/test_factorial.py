from itertools import product

import numpy as np
import pytest

from reliability.stats.checks import InvalidInputError
from reliability.stats.factorial import factorial
from tests.stats.reference import CASES

SQUARE = [[-1, -1], [-1, 1], [1, -1], [1, 1]]


def test_the_fit_matches_the_reference():
    (case,) = (case for case in CASES if case["calculator"] == "factorial")
    fit = factorial(**case["input"])
    found = {"coefficients": fit.coefficients, "f": fit.f_statistic, "p": fit.p_value}
    for name, expected in case["expected"].items():
        assert found[name] == pytest.approx(expected, rel=case["rel"])


def test_a_saturated_design_gives_contrasts_but_no_test():
    fit = factorial(SQUARE, [1, 3, 5, 15], [1] * 4, interactions=True)
    assert fit.coefficients == pytest.approx([24 / 4, 16 / 4, 12 / 4, 8 / 4])
    assert fit.f_statistic is fit.p_value is fit.limits is None


def test_the_limits_cover_and_the_test_holds_its_level():
    levels, random = list(product((-1, 1), repeat=3)), np.random.default_rng(1)
    fits = [factorial(levels, random.poisson(30, 8), [10] * 8) for _ in range(1000)]
    held = [fit.limits[1].lower <= 0 <= fit.limits[1].upper for fit in fits]
    assert np.mean(held) == pytest.approx(0.9, abs=0.03)
    assert np.mean([fit.p_value < 0.05 for fit in fits]) == pytest.approx(0.05, abs=0.02)


@pytest.mark.parametrize(
    ("levels", "exposure", "cause"),
    [
        ([[-1, -1], [-1, -1], [1, 1], [1, 1]], 1, "cannot tell the effects apart"),
        ([[0, 1], *SQUARE[1:]], 1, "only -1 and 1"),
        ([[1], *SQUARE[1:]], 1, "equal length"),
        (SQUARE, 0, "exposure must be greater than 0"),
    ],
)
def test_a_bad_design_is_refused_with_its_cause(levels, exposure, cause):
    with pytest.raises(InvalidInputError, match=cause):
        factorial(levels, [1, 2, 3, 5], [exposure] * 4)
