import random
from dataclasses import replace
from itertools import product
from math import inf

import pytest

from benchmarks.schedule.depots import check_every
from reliability.scheduling.solver.levels import choose_levels
from reliability.scheduling.solver.problem import Level


def cost_of(checks, periods, visit_cost):
    inspections = (c.cost / days for c, days in zip(checks, periods, strict=True))
    return sum(inspections) + visit_cost / min(periods)


@pytest.mark.parametrize("seed", range(20))
def test_levels_cost_as_little_as_a_full_search_finds(seed):
    draw = random.Random(seed)
    checks = [check_every(key, draw.randint(2, 16), draw.randint(1, 30)) for key in range(4)]
    visit_cost = draw.choice([0, 5, 100])
    best = inf
    for periods in product(*(range(1, check.interval + 1) for check in checks)):
        if all(a % b == 0 or b % a == 0 for a in periods for b in periods):
            best = min(best, cost_of(checks, periods, visit_cost))

    every = {
        key: level.every for level in choose_levels(checks, visit_cost) for key in level.checks
    }

    assert cost_of(checks, [every[c.id] for c in checks], visit_cost) == pytest.approx(best)


def test_intervals_that_are_nested_already_stay():
    checks = [check_every(0, 7), check_every(1, 21)]
    assert choose_levels(checks, 0) == (Level(7, (0,), "A"), Level(21, (1,), "B"))


def test_a_fifth_level_is_used_only_to_respect_the_shortest_intervals():
    checks = [check_every(key, 2 ** (key + 1)) for key in range(5)]
    assert len(choose_levels(checks, 10)) == 4
    strict = [replace(check, shortest=check.interval) for check in checks]
    assert [level.every for level in choose_levels(strict, 10)] == [2, 4, 8, 16, 32]


def test_a_mandatory_limit_shortens_the_level():
    assert choose_levels([check_every(0, 30, mandatory_days=12)], 50) == (Level(12, (0,), "A"),)
