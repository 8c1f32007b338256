"""A depot's plan: services, visits, and the work that has to wait."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from reliability.scheduling.solver.board import Dates
from reliability.scheduling.solver.bundles import Workload, duties_of
from reliability.scheduling.solver.cadence import NEVER, due_after, gap_on
from reliability.scheduling.solver.deadlines import mandatory_rhythm
from reliability.scheduling.solver.problem import Delay, Level, PlannedVisit, Problem, Solution
from reliability.scheduling.solver.regimes import Regime, regimes_of
from reliability.scheduling.solver.stagger import stagger


def solve(problem: Problem) -> Solution:
    """The same problem always gives the same plan."""
    regimes = regimes_of(problem)
    fleet, board, demand = stagger(problem, regimes)
    visits = _visits(problem, regimes, {work.vehicle.id: board.dates_of(work) for work in fleet})
    usual = demand.usual[np.array(problem.working, bool)]
    return Solution(
        levels=_levels(regimes),
        visits=tuple(sorted(visits, key=lambda visit: (visit.day, visit.vehicle))),
        delays=_delays(problem, regimes, fleet, board.dates),
        minutes_needed=float(usual.mean()) if usual.size else 0.0,
    )


def _levels(regimes: Mapping[int, Regime]) -> tuple[Level, ...]:
    """Those that differ only in the equipment that vehicles carry count as one."""
    found: defaultdict[tuple[str, int, float | None, int | None], set[int]] = defaultdict(set)
    for regime in dict.fromkeys(regimes.values()):
        for level in (level for _, levels in regime.services for level in levels):
            found[level.name, level.every, level.km, level.at_most].update(level.checks)
    return tuple(
        Level(every, tuple(sorted(found[name, every, km, at_most])), name, km, at_most)
        for name, every, km, at_most in sorted(found, key=lambda key: key[:2])
    )


def _visits(
    problem: Problem, regimes: Mapping[int, Regime], dates: dict[int, Dates]
) -> Iterator[PlannedVisit]:
    fixed: defaultdict[int, dict[int, tuple[int, ...]]] = defaultdict(dict)
    for booking in problem.fixed:
        if 0 <= booking.day < len(problem.working):
            pinned = fixed[booking.vehicle]
            pinned[booking.day] = tuple(dict.fromkeys(pinned.get(booking.day, ()) + booking.checks))
    duties = duties_of(problem)
    for vehicle in problem.vehicles:
        key, regime = vehicle.id, regimes[vehicle.id]
        work = defaultdict(list, {day: list(checks) for day, checks in fixed[key].items()})
        for bundle, days in dates.get(key, {}).items():
            for day in days if bundle.checks else ():
                work[day] += bundle.checks
        due, most = {}, {}
        for duty in duties[key]:
            gaps = regime.wanted[duty.check]
            first, gap = mandatory_rhythm(problem.checks[duty.check], duty, vehicle) or (NEVER,) * 2
            most[duty.check] = gap = max(gap, 1)
            first = min(first, due_after(gaps, regime.counted_from(duty, vehicle)))
            due[duty.check] = first, min(gap, gaps[0][1], gap_on(gaps, first))
        for day, checks in sorted(work.items()):
            known = [check for check in checks if check in due]
            planned = (due[check] for check in known if due[check][0] < NEVER / 2)
            falls_due, interval = min(planned, default=(day, 1))
            is_fixed = day in fixed[key]
            listed = fixed[key][day] if is_fixed else tuple(sorted(checks))
            minutes, service = problem.minutes(checks), regime.service_of(day, checks)
            yield PlannedVisit(key, day, listed, minutes, falls_due, interval, is_fixed, service)
            for check in known:
                gaps = regime.wanted[check]
                gap = gaps[0][1] if len(gaps) == 1 else due_after(gaps, day) - day
                gap = min(gap, most[check])
                due[check] = day + gap, gap


def _delays(
    problem: Problem, regimes: Mapping[int, Regime], fleet: list[Workload], dates: Dates
) -> tuple[Delay, ...]:
    """Checks that pass their interval, and the tolerance if a holiday gives them any.

    A backlog from before day 0 counts if it stays too long.
    """
    found = defaultdict(list)
    duties = duties_of(problem)
    capacity = problem.minutes_per_day
    for work in fleet:
        vehicle, end, regime = work.vehicle, len(work.open), regimes[work.vehicle.id]
        duty_of = {duty.check: duty for duty in duties[vehicle.id]}
        for bundle in work.bundles:
            too_long = capacity is not None and bundle.minutes > capacity
            for before, deadline, day in bundle.late(dates.get(bundle, ()), end, by_the_clock=True):
                could_be_in_time = capacity and (before < 0 or day > bundle.cadence.latest[before])
                for check in bundle.checks:
                    since = before if before >= 0 else regime.counted_from(duty_of[check], vehicle)
                    if (due := due_after(regime.wanted[check], since)) < day:
                        had_room = (
                            could_be_in_time
                            and work.open[before + 1 : max(due, deadline) + 1].any()
                        )
                        cause = "too long" if too_long else "capacity" if had_room else "closed"
                        found[due, vehicle.id, day, end, cause].append(check)
    return tuple(
        Delay(
            vehicle, due, day if day < end else None, tuple(sorted(ids)), problem.minutes(ids), why
        )
        for (due, vehicle, day, end, why), ids in sorted(found.items())
    )
