"""The plan against HiGHS's proven best, and against a lower bound."""

from dataclasses import replace

import pytest

from benchmarks.schedule.bound import lower_bound
from benchmarks.schedule.highs import highs_plan
from benchmarks.schedule.tight import score, tight_depot
from reliability.scheduling.solver.solve import solve


@pytest.mark.parametrize("vehicle", [0, 2, 8])
def test_one_vehicles_nested_services_cost_the_least_possible(vehicle):
    depot = tight_depot(1, 9, vehicles=10, days=50)
    problem = replace(depot, vehicles=(replace(depot.vehicles[vehicle], id=0),))
    best = score(problem, highs_plan(problem, 1, seconds=60))

    assert score(problem, solve(problem).visits) == pytest.approx(best, rel=1e-3)
    assert lower_bound(problem) == pytest.approx(best, rel=1e-3)


def test_a_tight_depot_is_within_two_per_cent_of_the_bound():
    problem = tight_depot(1, 0.18, days=35)
    assert 1 <= score(problem, solve(problem).visits) / lower_bound(problem) <= 1.02
