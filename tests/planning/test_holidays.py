from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.schedule.holidays import busiest_over_mean, moved, steady_depot
from reliability.scheduling.solver.solve import solve
from tests.planning.checker import dates, limits_passed

WEEK = range(42, 47)


def gaps(visits):
    return [pair for days in dates(visits).values() for pair in pairwise(days)]


@pytest.mark.parametrize(
    ("intervals", "closed"), [((7,), [9]), ((14, 28), [39, 42]), ((7,), WEEK), ((28,), WEEK)]
)
def test_no_day_round_a_holiday_is_a_quarter_over_the_mean(intervals, closed):
    problem = steady_depot(intervals, closed, vehicles=60)
    assert busiest_over_mean(problem, solve(problem).visits) <= 1.25


def test_the_tolerance_is_used_only_across_a_holiday_and_never_past_a_limit():
    daily = tuple(day not in WEEK for day in range(70))
    problem = replace(steady_depot((21,), (), vehicles=90), working=daily)
    over = [(before, after) for before, after in gaps(solve(problem).visits) if after - before > 21]
    assert over
    assert all(after - before <= 23 and before < 42 < after for before, after in over)

    strict = replace(problem, checks={0: replace(problem.checks[0], mandatory_days=21)})
    assert max(after - before for before, after in gaps(solve(strict).visits)) == 21


def test_a_closure_does_not_stop_the_clock_of_a_mandatory_limit():
    problem = steady_depot((7,), WEEK, vehicles=10)
    problem = replace(problem, checks={0: replace(problem.checks[0], mandatory_days=12)})
    assert not limits_passed(problem, solve(problem).visits)


def test_planning_again_moves_only_the_visits_of_a_new_holiday():
    problem = steady_depot((7, 14), (), vehicles=40)
    first = solve(problem).visits
    grown = replace(steady_depot((7, 14), (), vehicles=41), previous=first)
    closed = replace(steady_depot((7, 14), [42], vehicles=40), previous=first)

    assert solve(replace(problem, previous=first)).visits == first
    assert not moved(first, solve(grown).visits)
    assert {visit.day for visit in moved(first, solve(closed).visits)} == {42}
