"""The schedule that follows a proposal, for a fleet that has been inspected weekly until now."""

from datetime import date

from reliability.advice.programme.describing import Proposal
from reliability.history.days import DAYS_PER_YEAR
from reliability.scheduling.solver.problem import Check, Duty, PlanVehicle, Problem, Solution

MONDAY = date(2025, 1, 6)
TOLERANCE = 0.1


def problem_of(proposal: Proposal, days: int, vehicles: int, start: int = 0) -> Problem:
    """The proposal holds from day `start`. Django must be set up."""
    from reliability.advice.programme.variants import variants_of
    from reliability.models import Plan
    from reliability.scheduling.plans.assignments import Assignment
    from reliability.scheduling.plans.periods import Periods

    menu, plan = proposal.menu, Plan(since=MONDAY, days=days)
    assigned = [Assignment(one, since=plan.date_of(start)) for one in variants_of(proposal)]
    periods, week = Periods(plan, assigned), menu.working_days
    checks = {o.id: Check(o.id, o.today, o.minutes, o.inspection_cost) for o in menu.offers}
    fleet = tuple(
        PlanVehicle(
            key,
            tuple(Duty(check, week[key % len(week)] - 8) for check in checks),
            periods=periods.of(key, None),
        )
        for key in range(vehicles)
    )
    working = tuple(day % 7 + 1 in week for day in range(days))
    return Problem(checks, fleet, working, menu.visit_cost, tolerance=TOLERANCE)


def against_promise(proposal: Proposal, problem: Problem, plan: Solution) -> tuple[float, float]:
    """The plan's hours and visits, each as a share above what is promised for as many vehicles."""
    whole = proposal.whole()
    share = len(problem.working) / DAYS_PER_YEAR * len(problem.vehicles) / whole["vehicles"]
    hours = sum(visit.minutes for visit in plan.visits) / 60
    promised = whole["proposed"]
    return (
        hours / (share * promised["hours"]) - 1,
        len(plan.visits) / (share * promised["visits"]) - 1,
    )
