"""Holidays, and planning again: `python -m benchmarks.schedule.holidays`."""

import sys
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from benchmarks.figures import COUNT, PERCENT, TIMES, Figure, report
from benchmarks.schedule.baseline import interval_of, loads
from benchmarks.schedule.depots import check_every
from reliability.scheduling.solver.problem import Booking, Duty, PlanVehicle, Problem
from reliability.scheduling.solver.solve import solve

GOAL = 1.25
CLOSURES = {
    "a Monday": (42,),
    "a Wednesday in the second week": (9,),
    "a Friday and a Monday": (39, 42),
    "a whole week": (42, 43, 44, 45, 46),
}
PROGRAMMES = ((7,), (7, 14, 28), (14, 28), (30,))


def steady_depot(intervals: Sequence[int], closed: Collection[int], vehicles: int = 100) -> Problem:
    """On weekdays, with a tolerance of 10%. Until now, every working day has had the same load."""
    checks = {key: check_every(key, days, 20) for key, days in enumerate(intervals)}

    def last_done(vehicle: int, days: int) -> int:
        return vehicle % 5 - 7 - 7 * (vehicle // 5 % (days // 7))

    fleet = tuple(
        PlanVehicle(key, tuple(Duty(pk, last_done(key, days)) for pk, days in enumerate(intervals)))
        for key in range(vehicles)
    )
    working = tuple(day % 7 < 5 and day not in closed for day in range(90))
    return Problem(checks, fleet, working, 15.0, tolerance=0.1)


def busiest_over_mean(problem: Problem, visits: Sequence[Booking]) -> float:
    minutes = loads(problem, visits)
    return max(minutes.values()) * sum(problem.working) / minutes.total()


def least_possible_peak(problem: Problem) -> float:
    """In minutes, by a linear programme in the share of the fleet that has each service each day.

    Days in a row that outlast an interval, and its tolerance if a holiday is among them, hold the
    whole fleet. Where the depot is closed for that long, the clock stops.
    """
    checks, working = list(problem.checks.values()), np.array(problem.working)
    days, is_holiday = len(working), ~working & (np.arange(len(working)) % 7 < 5)
    shares = np.eye(len(checks) * days + 1)[:-1].reshape(len(checks), days, -1) * working[:, None]
    load = np.tensordot([len(problem.vehicles) * check.minutes for check in checks], shares, 1)
    load[:, -1] = -1
    nested, windows = np.diff(shares, axis=0).reshape(-1, load.shape[1]), []
    for own, gap in zip(shares, map(interval_of, checks), strict=True):
        longest = int(gap * (1 + problem.tolerance))
        stops = not all(working[day : day + longest].any() for day in range(days - longest))
        for first in range(days - longest):
            if not is_holiday[first : first + longest].any():
                windows.append(-own[first : first + gap].sum(axis=0))
            elif not stops:
                windows.append(-own[first : first + longest].sum(axis=0))
    bounds = [0] * (len(load) + len(nested)) + [-1] * len(windows)
    peak = np.eye(load.shape[1])[-1]
    return float(optimize.linprog(peak, np.vstack([load, nested, windows]), bounds)["fun"])


def moved(before: Sequence[Booking], after: Sequence[Booking]) -> list[Booking]:
    """The visits that lost their day."""
    kept = {(visit.vehicle, visit.day) for visit in after}
    return [visit for visit in before if (visit.vehicle, visit.day) not in kept]


def holiday_figures() -> Iterator[tuple[str, list[Figure]]]:
    for name, closed in CLOSURES.items():
        figures = []
        for intervals in PROGRAMMES:
            visits = solve(problem := steady_depot(intervals, closed)).visits
            least = least_possible_peak(problem) / max(loads(problem, visits).values())
            peak = busiest_over_mean(problem, visits)
            is_allowed = least * peak <= GOAL
            label = f"Every {'/'.join(map(str, intervals))} days"
            label += "" if is_allowed else f" (the limits force {least * peak:.2f})"
            figures.append(Figure(label, peak, TIMES, at_most=GOAL if is_allowed else None))
        yield f"The busiest day ÷ the mean, closed on {name}", figures


def replanning_figures() -> Iterator[tuple[str, list[Figure]]]:
    for intervals in PROGRAMMES[1:3]:
        problem = steady_depot(intervals, ())
        problem = replace(problem, previous=(first := solve(problem).visits))
        newcomer = replace(problem.vehicles[0], id=len(problem.vehicles))
        grown = solve(replace(problem, vehicles=(*problem.vehicles, newcomer))).visits
        closed = replace(steady_depot(intervals, CLOSURES["a Monday"]), previous=first)
        holiday = solve(closed).visits
        lost = moved(first, holiday)
        yield (
            f"Planning {len(first):,} visits again, every {'/'.join(map(str, intervals))} days",
            [
                Figure("Moved, with no change", len(moved(first, solve(problem).visits)), COUNT, 0),
                Figure("Moved, with a new vehicle", len(moved(first, grown)), COUNT),
                Figure("On a new holiday", sum(not closed.working[v.day] for v in first), COUNT),
                Figure("Moved, with that holiday", len(lost), COUNT),
                Figure("Furthest from it, in days", max(abs(v.day - 42) for v in lost), COUNT),
                Figure("More visits than before", len(holiday) / len(first) - 1, PERCENT),
                Figure(
                    "The busiest day ÷ the mean", busiest_over_mean(closed, holiday), TIMES, GOAL
                ),
            ],
        )


if __name__ == "__main__":
    sys.exit(report([*holiday_figures(), *replanning_figures()]))
