"""Seeded depots to plan."""

import random
from collections.abc import Sequence

from reliability.scheduling.solver.problem import Check, Duty, PlanVehicle, Problem

TWENTY_INTERVALS = (7, 7, 8, 9, 10, 14, 15, 16, 20, 21, 28, 30, 30, 35, 45, 56, 60, 60, 90, 90)
HOLIDAYS = (10, 39, 42, 72)


def check_every(key: int, interval: int, minutes: float = 5.0, **limits: int) -> Check:
    """A minute costs 1."""
    return Check(key, interval, minutes, minutes, **limits)


def depot(
    vehicles: int,
    intervals: Sequence[int] = TWENTY_INTERVALS,
    *,
    last_done: int | str | None = "scattered",
    week: int = 5,
    minutes_per_day: float | None = None,
) -> Problem:
    """Ninety days. The last check has a limit in days, and the one before it a limit in km."""
    draw = random.Random(1)
    limits = {len(intervals) - 1: {"mandatory_days": intervals[-1]}}
    limits[len(intervals) - 2] = {"mandatory_km": 250 * intervals[-1]}
    checks = {
        key: check_every(key, days, draw.choice((3, 5, 5, 10)), **limits.get(key, {}))
        for key, days in enumerate(intervals)
    }

    def duty(check: Check) -> Duty:
        if isinstance(last_done, str):
            return Duty(check.id, -draw.randint(1, intervals[check.id] // 2 + 1))
        return Duty(check.id, last_done)

    fleet = tuple(
        PlanVehicle(key, tuple(map(duty, checks.values())), draw.uniform(150, 300))
        for key in range(vehicles)
    )
    working = tuple(week == 7 or (day % 7 < week and day not in HOLIDAYS) for day in range(90))
    return Problem(checks, fleet, working, 15.0, minutes_per_day)
