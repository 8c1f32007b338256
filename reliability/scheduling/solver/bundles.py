"""A vehicle's checks, in bundles that are always booked on the same days."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from reliability.scheduling.solver.cadence import (
    NEVER,
    Cadence,
    Calendar,
    Gaps,
    due_after,
    gaps_of,
    shortest_of,
)
from reliability.scheduling.solver.deadlines import Rhythm, mandatory_rhythm
from reliability.scheduling.solver.problem import Booking, Check, Duty, PlanVehicle, Problem
from reliability.scheduling.solver.regimes import Regime

SETTLING_DAYS = 28
UNKNOWN_MANDATORY_DAYS = 7
# Small bundles can fill what is left of a day.
LARGEST_SHARE_OF_DAY = 0.25
# The cost of work that costs nothing, so that it is still done no more often than it must be.
FREE = 1e-6

Days = tuple[int, ...]


@dataclass(eq=False)
class Bundle:
    """`first` is the day to aim for and the last that is tolerated. `limit` is mandatory.

    `pressing` means overdue or never done. A bundle is booked on days of its `parent`, and on those
    of its `cousins` in the periods in which they come at least as often.
    """

    checks: tuple[int, ...]
    minutes: float
    cost: float
    cadence: Cadence
    first: tuple[int, int]
    limit: Rhythm | None = None
    pressing: bool = False
    fixed: Days = ()
    waived: Days = ()
    previous: Days = ()
    is_cut_by_limit: bool = False
    parent: "Bundle | None" = None
    cousins: list["Bundle"] = field(default_factory=list)
    children: list["Bundle"] = field(default_factory=list)

    @cached_property
    def family(self) -> list["Bundle"]:
        return [self, *(each for child in self.children for each in child.family)]

    def late(
        self, days: Iterable[int], end: int, by_the_clock: bool = False
    ) -> list[tuple[int, int, int]]:
        """As `deadlines.missed`, if it is booked on these days."""
        found = []
        latest = self.cadence.latest_by_the_clock if by_the_clock else self.cadence.latest
        before, deadline = -1, self.first[1]
        for day in sorted((*days, *self.fixed, *self.waived, end)):
            if day > deadline:
                found.append((before, deadline, day))
            if day >= end:
                break
            before, deadline = day, latest[day]
        return found


@dataclass(frozen=True, eq=False)
class Workload:
    """One vehicle's bundles, the most frequent first. It can get a new visit on the `open` days."""

    vehicle: PlanVehicle
    bundles: tuple[Bundle, ...]
    open: NDArray[np.bool_]
    waived: frozenset[int]

    @cached_property
    def services(self) -> list[list[Bundle]]:
        """The bundles of each nested service. Empty if they cannot simply be nested."""
        if self.waived or any(each.fixed or each.cousins for each in self.bundles):
            return []
        lead, *others = self.bundles
        nested = [lead, *(each for each in others if not each.is_cut_by_limit)]
        # Work that a limit cuts short can be the largest service, since no other has to follow it.
        rarer = [each for each in others if each.is_cut_by_limit and each.parent is nested[-1]]
        if rarer:
            nested.append(max(rarer, key=lambda each: each.minutes))
        return [list(same) for _, same in groupby(nested, lambda each: each.cadence.gaps)]

    @cached_property
    def joiners(self) -> list[Bundle]:
        """Those in none of the `services`."""
        return [b for b in self.bundles if not any(b in same for same in self.services)]

    @cached_property
    def has_earlier_dates(self) -> bool:
        return any(bundle.previous for bundle in self.bundles)

    @cached_property
    def kind(self) -> Hashable:
        """Vehicles of one kind differ only in their first days."""
        if self.has_earlier_dates:
            return self.vehicle.id
        return len(self.open), *(
            (frozenset(each.cadence for each in same), frozenset(c for b in same for c in b.checks))
            for same in self.services
        )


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
    problem: Problem, calendar: Calendar, regimes: Mapping[int, Regime], *, split_mandatory: bool
) -> list[Workload]:
    """With `split_mandatory`, each mandatory check is a bundle of its own, which packs tighter."""
    horizon = len(problem.working)
    fixed, waived, previous = (
        _days_by_duty(bookings, horizon)
        for bookings in (problem.fixed, problem.waived, problem.previous)
    )
    taken, skipped = _days_by_vehicle(problem.fixed), _days_by_vehicle(problem.waived)
    duties = duties_of(problem)

    def bundles_of(vehicle: PlanVehicle) -> Iterator[Bundle]:
        regime, alike = regimes[vehicle.id], defaultdict(list)
        for duty in duties[vehicle.id]:
            check, gaps = problem.checks[duty.check], regime.planned[duty.check]
            limit = mandatory_rhythm(check, duty, vehicle)
            if limit is None and all(gap == NEVER for _, gap in gaps):
                continue
            key = (vehicle.id, duty.check)
            booked = (fixed.get(key, ()), waived.get(key, ()))
            alone = duty.check if split_mandatory and limit else None
            start = _first_due(calendar, regime, check, limit, duty, vehicle)
            alike[gaps, limit, booked, alone].append((duty.check, *start))
        for (gaps, limit, booked, _), members in alike.items():
            first = min(member[1] for member in members), min(member[2] for member in members)
            settled = any(day <= first[1] for days in booked for day in days)
            pressing = not settled and any(member[3] for member in members)
            most = max(limit.gap, 1) if limit else NEVER
            cut = gaps_of((day, min(gap, most)) for day, gap in gaps)
            # A limit that no tolerance can reach makes no difference, and vehicles stay alike.
            longest = max(gap for _, gap in cut)
            cadence = calendar.cadence(
                cut, most if most < calendar.most_allowed(longest) else NEVER
            )
            for checks, minutes in _portions(problem, sorted(member[0] for member in members)):
                earlier = {day for c in checks for day in previous.get((vehicle.id, c), ())}
                kept = tuple(sorted(earlier - taken[vehicle.id]))
                cost = sum(problem.checks[check].cost for check in checks) or FREE
                yield Bundle(
                    checks,
                    minutes,
                    cost,
                    cadence,
                    first,
                    limit,
                    pressing,
                    *booked,
                    kept,
                    cut != gaps,
                )

    found = []
    for vehicle in sorted(problem.vehicles, key=lambda vehicle: vehicle.id):
        end = horizon if vehicle.last_day is None else min(horizon, vehicle.last_day + 1)
        bundles = list(bundles_of(vehicle))
        days_open = np.array(problem.working[: max(end, 0)], dtype=bool)
        days_open[: max(vehicle.first_day, 0)] = False
        days_open[[day for day in taken[vehicle.id] if 0 <= day < end]] = False
        if bundles and end > max(vehicle.first_day, 0):
            nested = _nested(calendar, bundles)
            found.append(Workload(vehicle, nested, days_open, frozenset(skipped[vehicle.id])))
    return found


def _nested(calendar: Calendar, bundles: list[Bundle]) -> tuple[Bundle, ...]:
    """Where no bundle is the most frequent throughout, an empty one sets the visits."""
    bundles.sort(key=lambda each: (each.cadence.gap, -each.minutes, each.checks))
    lead, gaps = bundles[0], shortest_of(each.cadence.gaps for each in bundles)
    if gaps != lead.cadence.gaps:
        earlier = tuple(sorted({day for each in bundles for day in each.previous}))
        first = min(each.first for each in bundles)
        bundles.insert(
            0, lead := Bundle((), 0, FREE, calendar.cadence(gaps), first, previous=earlier)
        )
    lead.cadence = calendar.cadence(gaps, lead.cadence.limit, True)
    for at, bundle in enumerate(bundles[1:], start=1):
        bundle.parent = lead
        for other in bundles[1:at]:
            if other.is_cut_by_limit or other.fixed or other.waived:
                continue
            if _is_never_rarer(other.cadence.gaps, bundle.cadence.gaps):
                bundle.parent = other
            else:
                bundle.cousins.append(other)
        bundle.parent.children.append(bundle)
    return tuple(bundles)


@lru_cache(maxsize=4096)
def _is_never_rarer(gaps: Gaps, other: Gaps) -> bool:
    return shortest_of((gaps, other)) == gaps


def _first_due(
    calendar: Calendar,
    regime: Regime,
    check: Check,
    limit: Rhythm | None,
    duty: Duty,
    vehicle: PlanVehicle,
) -> tuple[int, int, bool]:
    """As `Bundle.first` and `pressing`. A backlog is spread over weeks, unless it is mandatory."""
    start, gaps = max(vehicle.first_day, 0), regime.planned[check.id]
    since = regime.counted_from(duty, vehicle)
    due = due_after(gaps, since)
    pressing = duty.last_done is None or due < start
    if due < start:
        due = latest = min(due_after(gaps, start - 1), start + SETTLING_DAYS - 1)
        if check.interval and (approved := since + check.interval) >= start:
            due = latest = min(due, approved)
    else:
        due, latest = calendar.allowed(since, due)
    if limit:
        most = max(start, limit.first)
        if duty.last_done is None:
            most = min(most, start + UNKNOWN_MANDATORY_DAYS - 1)
        due, latest = min(due, most), min(latest, most)
    return due, latest, pressing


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
