"""A vehicle's checks, in bundles that are always booked on the same days."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reliability.scheduling.solver.deadlines import Rhythm, mandatory_rhythm, rhythm_of
from reliability.scheduling.solver.problem import Booking, Duty, Level, PlanVehicle, Problem

SETTLING_DAYS = 28
UNKNOWN_MANDATORY_DAYS = 7
# Small bundles can fill what is left of a day.
LARGEST_SHARE_OF_DAY = 0.25
# Earlier dates whose gaps are all under this share of the level were made for a shorter one.
OUTGROWN = 0.9

Days = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Bundle:
    """`rhythm` is the aim and `limit` is mandatory. `pressing` means overdue or never done."""

    checks: tuple[int, ...]
    minutes: float
    rhythm: Rhythm
    limit: Rhythm | None
    pressing: bool
    fixed: Days
    waived: Days
    previous: Days


@dataclass(frozen=True, eq=False)
class Workload:
    """One vehicle's bundles, the most frequent first. It can get a new visit on the `open` days."""

    vehicle: PlanVehicle
    bundles: tuple[Bundle, ...]
    open: NDArray[np.bool_]
    waived: frozenset[int]


def duties_of(problem: Problem) -> dict[int, list[Duty]]:
    """Each vehicle's duties, counting fixed visits before day 0 as inspections."""
    latest: dict[tuple[int, int], int] = {}
    for booking in sorted(problem.fixed, key=lambda booking: booking.day):
        if booking.day < 0:
            latest.update({(booking.vehicle, check): booking.day for check in booking.checks})

    def updated(vehicle: int, duty: Duty) -> Duty:
        day = latest.get((vehicle, duty.check))
        if day is None or (duty.last_done is not None and duty.last_done >= day):
            return duty
        return Duty(duty.check, day)

    return {v.id: [updated(v.id, duty) for duty in v.duties] for v in problem.vehicles}


def workloads(
    problem: Problem, levels: Iterable[Level], *, split_mandatory: bool
) -> list[Workload]:
    """With `split_mandatory`, each mandatory check is a bundle of its own, which packs tighter."""
    horizon = len(problem.working)
    every = {check: level.every for level in levels for check in level.checks}
    fixed, waived, previous = (
        _days_by_duty(bookings, horizon)
        for bookings in (problem.fixed, problem.waived, problem.previous)
    )
    longest = _longest_gaps(previous)
    taken, skipped = _days_by_vehicle(problem.fixed), _days_by_vehicle(problem.waived)
    duties = duties_of(problem)

    def bundles_of(vehicle: PlanVehicle) -> Iterator[Bundle]:
        alike = defaultdict(list)
        for duty in duties[vehicle.id]:
            check = problem.checks[duty.check]
            limit = mandatory_rhythm(check, duty, vehicle)
            rhythm, pressing = _aim(every[check.id], check.interval, limit, duty, vehicle)
            key = (vehicle.id, duty.check)
            booked = (fixed.get(key, ()), waived.get(key, ()))
            alone = duty.check if split_mandatory and limit else None
            alike[rhythm.gap, limit, booked, alone].append((duty.check, rhythm.first, pressing))
        for (gap, limit, booked, _), members in alike.items():
            rhythm = Rhythm(min(first for _, first, _ in members), gap)
            settled = any(day <= rhythm.first for days in booked for day in days)
            pressing = not settled and any(member[2] for member in members)
            for checks, minutes in _portions(problem, sorted(member[0] for member in members)):
                guides = (c for c in checks if longest.get(c, gap) >= OUTGROWN * gap)
                earlier = {day for c in guides for day in previous.get((vehicle.id, c), ())}
                earlier -= taken[vehicle.id]
                yield Bundle(
                    checks, minutes, rhythm, limit, pressing, *booked, tuple(sorted(earlier))
                )

    found = []
    for vehicle in sorted(problem.vehicles, key=lambda vehicle: vehicle.id):
        end = horizon if vehicle.last_day is None else min(horizon, vehicle.last_day + 1)
        bundles = sorted(
            bundles_of(vehicle),
            key=lambda bundle: (bundle.rhythm.gap, -bundle.minutes, bundle.checks),
        )
        days_open = np.array(problem.working[: max(end, 0)], dtype=bool)
        days_open[: max(vehicle.first_day, 0)] = False
        days_open[[day for day in taken[vehicle.id] if 0 <= day < end]] = False
        if bundles and end > max(vehicle.first_day, 0):
            found.append(
                Workload(vehicle, tuple(bundles), days_open, frozenset(skipped[vehicle.id]))
            )
    return found


def _longest_gaps(previous: dict[tuple[int, int], Days]) -> dict[int, int]:
    longest: dict[int, int] = {}
    for (_, check), days in previous.items():
        if len(days) > 2:
            longest[check] = max(longest.get(check, 0), *(b - a for a, b in pairwise(days)))
    return longest


def _aim(
    every: int, interval: int, limit: Rhythm | None, duty: Duty, vehicle: PlanVehicle
) -> tuple[Rhythm, bool]:
    """A backlog is spread over a few weeks, unless it is mandatory."""
    start = max(vehicle.first_day, 0)
    first, gap = rhythm_of(every, duty, vehicle)
    pressing = duty.last_done is None or first < start
    if first < start:
        approved = rhythm_of(interval, duty, vehicle).first
        first = start + min(every, SETTLING_DAYS) - 1
        if approved >= start:
            first = min(first, approved)
    if limit:
        first, gap = max(start, min(first, limit.first)), max(1, min(gap, limit.gap))
        if duty.last_done is None:
            first = min(first, start + UNKNOWN_MANDATORY_DAYS - 1)
    return Rhythm(first, gap), pressing


def _portions(problem: Problem, checks: list[int]) -> Iterator[tuple[tuple[int, ...], float]]:
    capacity = problem.minutes_per_day
    portion: list[int] = []
    minutes = 0.0
    for check in checks:
        more = problem.checks[check].minutes
        if portion and capacity is not None and minutes + more > LARGEST_SHARE_OF_DAY * capacity:
            yield tuple(portion), minutes
            portion, minutes = [], 0.0
        portion.append(check)
        minutes += more
    yield tuple(portion), minutes


def _days_by_duty(bookings: Iterable[Booking], horizon: int) -> dict[tuple[int, int], Days]:
    days = defaultdict(set)
    for booking in bookings:
        if 0 <= booking.day < horizon:
            for check in booking.checks:
                days[booking.vehicle, check].add(booking.day)
    return {duty: tuple(sorted(found)) for duty, found in days.items()}


def _days_by_vehicle(bookings: Iterable[Booking]) -> defaultdict[int, set[int]]:
    days = defaultdict(set)
    for booking in bookings:
        days[booking.vehicle].add(booking.day)
    return days
