import re
from functools import reduce

import pytest

from reliability.stats.checks import InvalidInputError
from reliability.stats.system import system_reliability


def test_two_chains_in_parallel_match_inclusion_and_exclusion():
    chains = {"parallel": [{"series": [0.9, 0.8]}, {"series": [0.5, 1]}]}
    assert system_reliability(chains) == pytest.approx(0.72 + 0.5 - 0.72 * 0.5)


@pytest.mark.parametrize(
    ("structure", "cause"),
    [
        ({"series": [0.9, {"parallel": [1.2]}]}, "structure.series[1].parallel[0] must be from 0"),
        ({"series": []}, "one or more parts"),
        ({"series": [True]}, "series[0] must be a reliability"),
        ({"series": [1], "parallel": [1]}, "must be a reliability"),
        (reduce(lambda inner, _: {"series": [inner]}, range(21), 1), "20 levels"),
    ],
)
def test_a_bad_structure_is_refused_with_its_place(structure, cause):
    with pytest.raises(InvalidInputError, match=re.escape(cause)):
        system_reliability(structure)
