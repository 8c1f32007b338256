"""A depot that is short of time, and the score of its plans. It shares no code with the solver."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from benchmarks.schedule.baseline import interval_of, loads
from reliability.scheduling.solver.problem import Booking, Check, Duty, PlanVehicle, Problem

DAYS, HOLIDAYS = 90, (16, 42, 67)
CREDIT = 0.9
CHECKS = (
    Check(0, 7, 20, 20),
    Check(1, 14, 30, 30, mandatory_days=14),
    Check(2, 28, 45, 45),
    Check(3, 56, 80, 80, mandatory_days=56, mandatory_km=11_200),
)
# The second pace reaches the km limit in 40 days.
PACES = (160, 280)
# Larger fleets are copies of this one.
VEHICLES = 100


class Item(NamedTuple):
    """Checks that are due by `first`, and then every `gap` days, on the visits of a `parent`."""

    checks: tuple[int, ...]
    weight: float
    first: int
    gap: int
    parent: int | None


def tight_depot(copies: int, spare: float, vehicles: int = VEHICLES, days: int = DAYS) -> Problem:
    """On weekdays. The capacity is `spare` above what the intervals in days take on a usual day."""
    fleet = []
    for key in range(copies * vehicles):
        weekday, week = key % vehicles % 5, key % vehicles // 5
        pace = PACES[week % 6 == 0]
        weeks = [week % (interval_of(check) // 7) for check in CHECKS]
        weeks[-1] = weeks[2] if pace == PACES[1] else weeks[-1]
        duties = tuple(Duty(check, weekday - 7 - 7 * ago) for check, ago in enumerate(weeks))
        fleet.append(PlanVehicle(key, duties, pace))
    usual = len(fleet) * sum(check.minutes / interval_of(check) for check in CHECKS) * 7 / 5
    working = tuple(day % 7 < 5 and day not in HOLIDAYS for day in range(days))
    checks = {check.id: check for check in CHECKS}
    return Problem(checks, tuple(fleet), working, 15.0, round(usual * (1 + spare)))


def items_of(problem: Problem, vehicle: PlanVehicle) -> tuple[Item, ...]:
    gaps = defaultdict(list)
    for duty in vehicle.duties:
        check = problem.checks[duty.check]
        by_km = (check.mandatory_km or np.inf) / (vehicle.km_per_day or 1)
        gaps[int(min(interval_of(check), by_km))].append(duty)
    services = {interval_of(check) for check in problem.checks.values()}
    items: list[Item] = []
    for gap, duties in sorted(gaps.items()):
        checks = tuple(duty.check for duty in duties)
        parent = max((at for at, item in enumerate(items) if item.gap in services), default=None)
        weight = sum(problem.checks[pk].cost for pk in checks) + problem.visit_cost * (not items)
        first = min(duty.last_done or 0 for duty in duties) + gap
        items.append(Item(checks, weight, first, gap, parent))
    return tuple(items)


def score(problem: Problem, visits: Sequence[Booking]) -> float:
    """Visits and inspections, less a credit for the days that outlast the plan.

    It is infinite for a plan that breaks a rule.
    """
    end, total = len(problem.working), 0.0
    done = defaultdict(set)
    for visit in visits:
        for check in visit.checks:
            done[visit.vehicle, check].add(visit.day)
    busy = loads(problem, visits)
    if any(not problem.working[d] or busy[d] > (problem.minutes_per_day or np.inf) for d in busy):
        return np.inf
    for vehicle in problem.vehicles:
        items = items_of(problem, vehicle)
        for item in items:
            days = done[vehicle.id, item.checks[0]]
            parent = item if item.parent is None else items[item.parent]
            stops = [item.first - item.gap, *sorted(days), end]
            if (
                any(done[vehicle.id, check] != days for check in item.checks)
                or not days <= done[vehicle.id, parent.checks[0]]
                or any(after - before > item.gap for before, after in pairwise(stops))
            ):
                return np.inf
            total += item.weight * (len(days) - CREDIT * (stops[-2] + item.gap - end) / item.gap)
    return total
