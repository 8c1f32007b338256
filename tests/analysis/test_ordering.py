import numpy as np
import pytest

from fleet.values.ordering import order_by


@pytest.mark.parametrize("step", [1, 1e-12, 0])
@pytest.mark.parametrize("count", [0, 1, 2000])
def test_the_order_is_that_of_lexsort(step, count):
    owner, steps, tie = np.random.default_rng(1).integers(0, 9, (3, count))
    owner, value = owner * 10**6, 20_000 + steps * step + 300 * (tie > 6)

    assert order_by(owner, value, tie).tolist() == np.lexsort((tie, value, owner)).tolist()


def test_owners_below_zero_and_rows_that_are_in_order_already():
    owner, value = np.repeat([-3, 0, 5], 400), np.tile(np.arange(400) // 4 * 1e-13 - 7, 3)
    falling = np.arange(1200)[::-1]

    assert order_by(owner, value).tolist() == list(range(1200))
    assert order_by(owner, value, falling).tolist() == np.lexsort((falling, value, owner)).tolist()
