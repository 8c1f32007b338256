"""When one check on one vehicle falls due."""

from math import floor
from typing import NamedTuple

from reliability.scheduling.solver.problem import Check, Duty, PlanVehicle

ROUNDING = 1e-9


class Rhythm(NamedTuple):
    """Due on day `first`, and then `gap` days after each inspection."""

    first: int
    gap: int


def mandatory_rhythm(check: Check, duty: Duty, vehicle: PlanVehicle) -> Rhythm | None:
    """By days or by projected km, whichever comes first."""
    limits = []
    if check.mandatory_days:
        limits.append(rhythm_of(check.mandatory_days, duty, vehicle))
    if check.mandatory_km and (pace := vehicle.km_per_day):
        by_km = rhythm_of(floor(check.mandatory_km / pace + ROUNDING), duty, vehicle)
        if duty.km_since is not None:
            left = floor((check.mandatory_km - duty.km_since) / pace + ROUNDING)
            by_km = Rhythm(left, by_km.gap)
        limits.append(by_km)
    elif check.mandatory_km and (duty.km_since or 0) > check.mandatory_km:
        # Past the limit already, and with no pace to project the next one from.
        limits.append(Rhythm(-1, 10**6))
    if not limits:
        return None
    return Rhythm(min(limit.first for limit in limits), min(limit.gap for limit in limits))


def rhythm_of(gap: int, duty: Duty, vehicle: PlanVehicle) -> Rhythm:
    """A check that was never done is due within its first interval."""
    if duty.last_done is None:
        return Rhythm(max(vehicle.first_day, 0) + max(gap - 1, 0), gap)
    return Rhythm(duty.last_done + gap, gap)


def missed(rhythm: Rhythm, days: list[int], end: int) -> list[tuple[int, int, int]]:
    """For each deadline that passes: the inspection before (or -1), the deadline, and the next.

    `days` are in order. `end` is the day after the plan, and stands for "no next inspection".
    """
    found = []
    before, deadline = -1, rhythm.first
    for day in (*days, end):
        if min(day, end) > deadline:
            found.append((before, deadline, min(day, end)))
        before, deadline = day, day + rhythm.gap
    return found
