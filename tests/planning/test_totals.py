"""What a proposal promises is what its schedule takes."""

import numpy as np
import pytest

from benchmarks.schedule.following import against_promise, problem_of
from reliability.advice.programme.describing import Proposal
from reliability.scheduling.solver.solve import solve
from tests.programme.menus import menu, offer

QUARTERS = [(week, base, 90) for week in (7, 6, 5) for base in range(3, 15)]


@pytest.mark.parametrize(("week", "base", "days"), [*QUARTERS, (5, 3, 365), (5, 10, 365)])
def test_from_weekly_inspections_hours_and_visits_are_within_five_per_cent(week, base, days):
    depot = menu([offer(pk, 1) for pk in range(4)], 1.0, working_days=[*range(1, week + 1)])
    proposal = Proposal(depot, base * np.array([[1, 1, 2, 4]]), "cheapest")
    # A small fleet has no need to spread its rarest service, and so does less of it at first.
    plan = solve(problem := problem_of(proposal, days, vehicles=week if base < 12 else 50))

    assert against_promise(proposal, problem, plan) == pytest.approx((0, 0), abs=0.05)
    services = {(0, 1): "A", (0, 1, 2): "B", (0, 1, 2, 3): "C"}
    assert all(services[visit.checks] == visit.service for visit in plan.visits)
