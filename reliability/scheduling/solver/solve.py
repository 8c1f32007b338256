"""A depot's plan: service levels, visits, and whatever does not fit."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from reliability.scheduling.solver.board import Board, Dates
from reliability.scheduling.solver.bundles import Workload, duties_of
from reliability.scheduling.solver.deadlines import ROUNDING, mandatory_rhythm, missed, rhythm_of
from reliability.scheduling.solver.levels import choose_levels
from reliability.scheduling.solver.problem import (
    Breach,
    Delay,
    PlannedVisit,
    PlanVehicle,
    Problem,
    Solution,
)
from reliability.scheduling.solver.stagger import stagger


def solve(problem: Problem) -> Solution:
    """The same problem always gives the same plan."""
    used = {duty.check for vehicle in problem.vehicles for duty in vehicle.duties}
    levels = choose_levels((problem.checks[check] for check in used), problem.visit_cost)
    fleet, board = stagger(problem, levels)
    dates = {work.vehicle.id: board.dates_of(work) for work in fleet}
    visits, cost = _visits_and_cost(problem, dates)
    return Solution(
        levels=levels,
        visits=tuple(sorted(visits, key=lambda visit: (visit.day, visit.vehicle))),
        breaches=_breaches(problem, fleet, board.dates),
        cost=cost,
        overloads=dict(_overloads(problem)),
        delays=_delays(problem, fleet, board.dates),
    )


def _visits_and_cost(problem: Problem, dates: dict[int, Dates]) -> tuple[list[PlannedVisit], float]:
    """Each day of the plan costs what the gap that it lies in costs per day."""
    horizon = len(problem.working)
    fixed: defaultdict[int, dict[int, tuple[int, ...]]] = defaultdict(dict)
    for booking in problem.fixed:
        if 0 <= booking.day < horizon:
            pinned = fixed[booking.vehicle]
            pinned[booking.day] = tuple(dict.fromkeys(pinned.get(booking.day, ()) + booking.checks))
    rates = {key: cache(check.cost_per_day) for key, check in problem.checks.items()}
    duties = duties_of(problem)
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    visits, cost = [], 0.0
    for key in sorted(vehicles.keys() | fixed.keys()):
        vehicle = vehicles.get(key) or PlanVehicle(key, ())
        start = max(vehicle.first_day, 0)
        end = horizon if vehicle.last_day is None else min(horizon, vehicle.last_day + 1)
        work = defaultdict(list, {day: list(checks) for day, checks in fixed[key].items()})
        for bundle, days in dates.get(key, {}).items():
            for day in days:
                work[day] += bundle.checks
        due, since = {}, {}
        for duty in duties.get(key, ()):
            check = problem.checks[duty.check]
            approved = rhythm_of(check.interval, duty, vehicle)
            limit = mandatory_rhythm(check, duty, vehicle) or approved
            due[check.id] = (min(approved.first, limit.first), max(1, min(approved.gap, limit.gap)))
            since[check.id] = duty.last_done
        for day, checks in sorted(work.items()):
            known = [check for check in checks if check in due]
            falls_due, interval = min((due[check] for check in known), default=(day, 1))
            is_fixed = day in fixed[key]
            listed = fixed[key][day] if is_fixed else tuple(sorted(checks))
            minutes = problem.minutes(checks)
            visits.append(PlannedVisit(key, day, listed, minutes, falls_due, interval, is_fixed))
            for done in known:
                last, gap = since[done], due[done][1]
                if last is not None and last >= start:
                    cost += (day - last) * rates[done](max(1, day - last))
                else:
                    cost += max(day - start, 0) * rates[done](max(gap, day - start))
                due[done], since[done] = (day + gap, gap), day
        for done, last in since.items():
            left = max(end - max(start, last or 0), 0)
            cost += left * rates[done](max(due[done][1], left))
    return visits, cost + problem.visit_cost * len(visits)


def _overloads(problem: Problem) -> Iterator[tuple[int, float]]:
    if problem.minutes_per_day is not None:
        for day, load in enumerate(Board(problem).load.tolist()):
            if load > problem.minutes_per_day + ROUNDING:
                yield day, load - problem.minutes_per_day


def _breaches(problem: Problem, fleet: list[Workload], dates: Dates) -> tuple[Breach, ...]:
    found: defaultdict[tuple[int, int, str], list[int]] = defaultdict(list)
    for work in fleet:
        for bundle in work.bundles:
            if bundle.limit:
                days = sorted((*dates.get(bundle, ()), *bundle.fixed))
                for before, deadline, _ in missed(bundle.limit, days, len(work.open)):
                    cause = "overdue" if deadline < 0 else _cause(problem, work, before, deadline)
                    found[deadline, work.vehicle.id, cause] += bundle.checks
    return tuple(
        Breach(vehicle, deadline, tuple(sorted(checks)), problem.minutes(checks), cause)
        for (deadline, vehicle, cause), checks in sorted(found.items())
    )


def _delays(problem: Problem, fleet: list[Workload], dates: Dates) -> tuple[Delay, ...]:
    """Checks that pass their interval. A backlog from before day 0 counts if it stays too long."""
    found = defaultdict(list)
    duties = duties_of(problem)
    capacity = problem.minutes_per_day
    for work in fleet:
        vehicle, end = work.vehicle, len(work.open)
        duty_of = {duty.check: duty for duty in duties[vehicle.id]}
        for bundle in work.bundles:
            days = sorted((*dates.get(bundle, ()), *bundle.fixed, *bundle.waived))
            if not missed(bundle.rhythm, days, end):
                continue
            too_long = capacity is not None and bundle.minutes > capacity
            for check in bundle.checks:
                rhythm = rhythm_of(problem.checks[check].interval, duty_of[check], vehicle)
                for before, due, day in missed(rhythm, days, end):
                    if before >= 0 or day > bundle.rhythm.first:
                        last = max(due, bundle.rhythm.first)
                        cause = "too long" if too_long else _cause(problem, work, before, last)
                        found[due, vehicle.id, day, end, cause].append(check)
    return tuple(
        Delay(
            vehicle, due, day if day < end else None, tuple(sorted(ids)), problem.minutes(ids), why
        )
        for (due, vehicle, day, end, why), ids in sorted(found.items())
    )


def _cause(problem: Problem, work: Workload, before: int, deadline: int) -> str:
    limited = problem.minutes_per_day is not None
    return "capacity" if limited and work.open[before + 1 : deadline + 1].any() else "closed"
