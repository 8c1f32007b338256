"""A plain earliest-due rule, and the score of any plan. Neither shares code with the planner."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from reliability.scheduling.solver.problem import Booking, Check, Problem


def earliest_due(problem: Problem) -> list[Booking]:
    """Each check is done on the last working day before it falls due. No capacity applies."""
    visits = defaultdict(list)
    for vehicle in problem.vehicles:
        for duty in vehicle.duties:
            check = problem.checks[duty.check]
            gap = interval_of(check)
            if check.mandatory_km and vehicle.km_per_day:
                gap = min(gap, int(check.mandatory_km / vehicle.km_per_day))
            last, due = -1, (duty.last_done or 0) + gap
            while due < len(problem.working):
                order = (*range(due, last, -1), *range(max(due, 0), len(problem.working)))
                if (day := next((day for day in order if problem.working[day]), None)) is None:
                    break
                visits[vehicle.id, day].append(check.id)
                last, due = day, day + gap
    return [Booking(vehicle, day, tuple(checks)) for (vehicle, day), checks in visits.items()]


def cost(problem: Problem, visits: Sequence[Booking]) -> float:
    """Visits, and each day at the rate of its gap. The last runs its interval."""
    days = defaultdict(list)
    for visit in visits:
        for key in visit.checks:
            days[visit.vehicle, key].append(visit.day)
    total, end = problem.visit_cost * len(visits), len(problem.working)
    for vehicle in problem.vehicles:
        for duty in vehicle.duties:
            check = problem.checks[duty.check]
            done = [duty.last_done or -1, *sorted(days[vehicle.id, check.id])]
            for before, after in pairwise([*done, max(end, done[-1] + interval_of(check))]):
                total += (min(after, end) - max(before, 0)) * _daily_cost(check, after - before)
    return total


def _daily_cost(check: Check, gap: int) -> float:
    """With a cost of failures that makes the check's interval the cheapest."""
    return check.cost * (1 / gap + gap / interval_of(check) ** 2)


def interval_of(check: Check) -> int:
    if check.interval is None:
        raise ValueError("Every check of a benchmark has an interval.")
    return min(check.interval, check.mandatory_days or check.interval)


def loads(problem: Problem, visits: Sequence[Booking]) -> Counter[int]:
    minutes: Counter[int] = Counter()
    for visit in visits:
        minutes.update({visit.day: sum(problem.checks[check].minutes for check in visit.checks)})
    return minutes


def peak_over_mean(problem: Problem, visits: Sequence[Booking]) -> float:
    """Of the working days after the first four weeks."""
    minutes = loads(problem, visits)
    settled = [minutes[day] for day, works in enumerate(problem.working) if works and day >= 28]
    return max(settled) * len(settled) / sum(settled)
