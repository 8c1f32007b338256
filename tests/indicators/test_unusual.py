import numpy as np
import pytest

from benchmarks import unusual_months as simulated
from reliability.stats.unusual import unusual_months

YEAR = [60, 55, 66, 58, 63, 59, 57, 61, 64, 52, 59, 62]


def marked(counts, exposures=None):
    marks = unusual_months(counts, np.ones(len(counts)) if exposures is None else exposures)
    return {int(month): int(marks[month]) for month in np.flatnonzero(marks)}


@pytest.mark.parametrize("depot", simulated.DEPOTS)
def test_few_depots_get_a_false_mark_and_a_clear_doubling_is_found(depot):
    false, found = simulated.measure(depot, months=36, usual=60, depots=150)
    assert false <= 0.05
    assert depot != "steady" or found >= 0.8


def test_a_peak_that_comes_every_year_is_usual():
    counts = np.array(YEAR * 3)
    counts[5::12] = 180
    assert marked(counts) == {}
    counts[20] = 180
    assert marked(counts) == {20: 1}


def test_two_odd_months_do_not_hide_each_other():
    counts = np.array(YEAR * 3)
    counts[[10, 11, 25]] = 170, 160, 10
    assert marked(counts) == {10: 1, 11: 1, 25: -1}


def test_a_new_level_is_marked_only_while_it_is_news():
    assert marked([*YEAR * 2, 150]) == {24: 1}
    assert marked([*YEAR * 2, 150, 155, 148, 152, 149]) == {}


def test_more_distance_and_months_with_none_are_not_unusual():
    counts, km = np.array(YEAR * 2), np.ones(24)
    counts[[3, 9]], km[[3, 9]] = (180, 0), (3, 0)
    assert marked(counts, km) == {}


def test_too_little_to_go_on():
    assert marked([60, 55, 600, 58, 63]) == marked([0] * 23 + [3]) == marked([0] * 24) == {}
