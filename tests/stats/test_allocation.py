import pytest

from reliability.stats.allocation import allocate
from reliability.stats.checks import InvalidInputError
from tests.stats.reference import CASES


def test_reference_allocation():
    (case,) = (case for case in CASES if case["calculator"] == "allocation")
    found = allocate(**case["input"])
    for name, value in case["expected"].items():
        assert getattr(found, name) == pytest.approx(value, rel=case["rel"])


@pytest.mark.parametrize("rates", [[], [0, 0], [1, -1]])
def test_rates_that_give_no_shares_are_refused(rates):
    with pytest.raises(InvalidInputError, match="rates"):
        allocate(0.9, 1, rates)
