"""The plan in the making: each bundle's days, and the load that they put on the depot."""

from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from functools import lru_cache
from math import ceil, inf

import numpy as np

from reliability.scheduling.solver.bundles import Bundle, Workload
from reliability.scheduling.solver.cadence import Cadence, gap_on
from reliability.scheduling.solver.deadlines import ROUNDING, missed
from reliability.scheduling.solver.nesting import Steps, Tables
from reliability.scheduling.solver.paths import LATE_DAY, cheapest_path
from reliability.scheduling.solver.pricing import Crowding
from reliability.scheduling.solver.problem import Problem
from reliability.stats.arrays import Bools, Floats

# Prices are as in `paths`. A visit of its own is a last resort, and a date already given is kept.
EXTRA_VISIT = 1e4
OUTSIDE_ITS_SERVICE = 1e3
MOST_CROWDING = 100.0
SHARED_VISIT = 0.1
KEPT_DATE = 1e-3
LATER_IS_BETTER = 1e-6
WAITING_ONE_GAP = 2.0
# The tables of steps grow with the square of the plan's days.
STEPS_KEPT = 48
# The days on which each bundle is booked.
Dates = dict[Bundle, list[int]]


class Board:
    """`crowding` prices each day's minutes, and `stretch` lengthens every gap."""

    def __init__(self, problem: Problem) -> None:
        horizon = len(problem.working)
        self.capacity = inf if problem.minutes_per_day is None else problem.minutes_per_day
        self.load = np.zeros(horizon)
        for visit in problem.fixed:
            if 0 <= visit.day < horizon:
                self.load[visit.day] += problem.minutes(visit.checks)
        self.dates: Dates = {}
        self.crowding = Crowding.free(horizon)
        self.stretch = 1.0
        self.spare_kept_dates = True
        self._visit_cost = problem.visit_cost
        self._working = np.flatnonzero(problem.working)
        self._steps = lru_cache(STEPS_KEPT)(self._steps_of)
        self._starts: dict[Hashable, Floats] = {}
        self._base = 1 + LATER_IS_BETTER * np.arange(horizon, 0, -1)

    def copy(self) -> "Board":
        twin = copy(self)
        twin.load, twin.dates = self.load.copy(), dict(self.dates)
        return twin

    def book(self, bundle: Bundle, days: list[int]) -> None:
        """Replace the bundle's days."""
        load = self.load
        for day in self.dates.get(bundle, ()):
            load[day] -= bundle.minutes
        for day in days:
            load[day] += bundle.minutes
        self.dates[bundle] = days

    def dates_of(self, work: Workload) -> Dates:
        return {bundle: self.dates.get(bundle, []) for bundle in work.bundles}

    def restore(self, dates: Dates) -> None:
        for bundle, days in dates.items():
            self.book(bundle, days)

    def clear(self, bundles: Iterable[Bundle]) -> None:
        for bundle in bundles:
            self.book(bundle, [])

    def days_over_limit(self, work: Workload) -> int:
        return sum(
            day - deadline
            for bundle in work.bundles
            if bundle.limit
            for _, deadline, day in missed(
                bundle.limit, sorted((*self.dates.get(bundle, ()), *bundle.fixed)), len(work.open)
            )
        )

    def reserve(self, work: Workload) -> None:
        """Book the vehicle's mandatory work alone, as seldom as its limits allow."""
        visits: set[int] = set()
        for bundle in work.bundles:
            if bundle.limit:
                self.book(bundle, [])
                prices = self._prices(work, bundle, bundle.minutes, bundle.cost)
                if visits:
                    prices += EXTRA_VISIT
                    prices[list(visits)] -= EXTRA_VISIT
                for day in work.waived:
                    if 0 <= day < len(prices):
                        prices[day] += 2 * EXTRA_VISIT
                first, gap = bundle.limit.first, max(bundle.limit.gap, 1)
                cadence = bundle.cadence.calendar.cadence(((0, gap),), gap)
                self.book(bundle, _days_to_add(prices, cadence, (first, first), bundle.fixed)[1])
                visits.update(self.dates[bundle])

    def days_late(self, work: Workload) -> int:
        late = (each.late(days, len(work.open)) for each, days in self.dates_of(work).items())
        return sum(day - due for each in late for _, due, day in each)

    def comes_on(self, work: Workload, days: Bools) -> bool:
        return any(days[own].any() for own in self.dates_of(work).values())

    def is_as_earlier(self, work: Workload) -> bool:
        return work.has_earlier_dates and all(
            list(bundle.previous) == days for bundle, days in self.dates_of(work).items()
        )

    def plan_again(self, alike: list[Workload], *, jointly: bool = True) -> None:
        """Plan vehicles of one kind at today's prices: `jointly` weighs all services at once."""
        for work in alike:
            self.clear(work.bundles)
        tables = self._tables(alike[0]) if jointly and alike[0].services else None
        for work in alike:
            if not (tables and self._plan_jointly(work, tables)):
                self.plan(work)

    def _steps_of(self, cadences: frozenset[Cadence], end: int) -> Steps:
        ordered = sorted(cadences, key=lambda each: each.gap)
        return Steps(tuple(ordered), np.append(self._working[self._working < end], end))

    def _services(self, work: Workload) -> tuple[list[Steps], list[float]]:
        end = len(work.open)
        steps = [self._steps(frozenset(b.cadence for b in same), end) for same in work.services]
        weights = [sum(bundle.cost for bundle in same) for same in work.services]
        weights[0] += self._visit_cost
        return steps, weights

    def _tables(self, work: Workload) -> Tables | None:
        steps, weights = self._services(work)
        days, minutes, cost, prices = steps[0].stops[:-1], 0.0, np.zeros(len(self.load)), []
        if not days.size:
            return None
        for same, weight in zip(work.services, weights, strict=True):
            minutes += sum(bundle.minutes for bundle in same)
            own = weight * self._base
            own[list(same[0].previous)] = weight * KEPT_DATE
            cost += own
            price = cost + self.crowding.of_adding(self.load, minutes)
            price[self.load > self.capacity - minutes + ROUNDING] = inf
            prices.append(price[days])
        return Tables(steps, weights, prices)

    def _plan_jointly(self, work: Workload, tables: Tables) -> bool:
        """Whether it found days. What a limit makes more frequent joins them afterwards."""
        steps, weights = self._services(work)
        starts = []
        for same, own, weight in zip(work.services, steps, weights, strict=True):
            served = [*same, *(each for each in work.joiners if each.parent in same)]
            first = min(each.first[0] for each in served), min(each.first[1] for each in served)
            start = self._start(own, work.vehicle.first_day, first)
            if any(each.pressing for each in served):
                start = start + WAITING_ONE_GAP / same[0].cadence.gap * own.stops
            starts.append(weight * start)
        if (found := tables.cheapest(starts)) is None:
            return False
        for same, stops in zip(work.services, found, strict=True):
            for bundle in same:
                self.book(bundle, steps[0].stops[stops].tolist())
        visits = set(self.dates[work.bundles[0]])
        for bundle in work.joiners:
            self._plan_bundle(work, bundle, [], visits)
        return True

    def _start(self, steps: Steps, first_day: int, first: tuple[int, int]) -> Floats:
        if (key := (steps.cadences, len(steps.stops), first_day, first)) not in self._starts:
            soonest = min(steps.stops.searchsorted(first_day), len(steps.stops) - 1)
            self._starts[key] = steps.leaving(*np.array([[soonest], [first[0]], [first[1]]]))[0]
        return self._starts[key]

    def plan(self, work: Workload, *, reserved: bool = False) -> None:
        """Book all the vehicle's work. If `reserved`, its present days are a fallback."""
        before = self.dates_of(work)
        allowed = self.days_over_limit(work) if reserved else 0
        self._plan_around(work, {})
        if (over := self.days_over_limit(work)) <= allowed:
            return
        attempt = self.dates_of(work)
        self.clear(work.bundles)
        if reserved:
            self.restore(before)
        else:
            self.reserve(work)
        if self.days_over_limit(work) < over:
            self._plan_around(
                work, {bundle: self.dates[bundle] for bundle in work.bundles if bundle.limit}
            )
        else:
            self.restore(attempt)

    def _plan_around(self, work: Workload, held: Dates) -> None:
        """The most frequent bundle sets the visits, and each other joins the one before it."""
        for bundle in work.bundles:
            self.book(bundle, held.get(bundle, []))
        visits = {day for days in held.values() for day in days}
        for bundle in work.bundles:
            self._plan_bundle(work, bundle, held.get(bundle, []), visits)

    def _plan_bundle(
        self, work: Workload, bundle: Bundle, kept: list[int], visits: set[int]
    ) -> None:
        family = bundle.family
        free = [each for each in family if each is bundle or not (each.fixed or each.waived)]
        first = min(each.first[0] for each in free), min(each.first[1] for each in free)
        gap = bundle.cadence.gap
        waiting = WAITING_ONE_GAP / gap if any(each.pressing for each in family) else 0.0
        minutes = sum(each.minutes * gap / each.cadence.gap for each in family)
        weight = sum(each.cost * gap / each.cadence.gap for each in family)
        prices = self._prices(
            work, bundle, minutes, weight + self._visit_cost * (not bundle.parent)
        )
        for day in work.waived:
            if 0 <= day < len(prices):
                prices[day] = inf
        given = (*bundle.fixed, *bundle.waived, *kept)
        cadence, cost = self._cadence(bundle), inf
        if bundle.parent:
            shared = self.dates[bundle.parent]
            self._price_cousins(bundle, shared, prices)
            cost, days = _days_to_add(prices, cadence, first, given, waiting, shared)
            if cost >= LATE_DAY / 2:
                prices += EXTRA_VISIT + OUTSIDE_ITS_SERVICE
                prices[list(visits)] -= EXTRA_VISIT
                prices[shared] -= OUTSIDE_ITS_SERVICE
        elif visits:
            prices[list(visits)] *= SHARED_VISIT
        if cost >= LATE_DAY / 2:
            days = _days_to_add(prices, cadence, first, given, waiting)[1]
        self.book(bundle, sorted(days + kept))
        visits.update(days)

    def _cadence(self, bundle: Bundle) -> Cadence:
        own = bundle.cadence
        if self.stretch == 1:
            return own
        return own.calendar.cadence(tuple((day, ceil(gap * self.stretch)) for day, gap in own.gaps))

    def _price_cousins(self, bundle: Bundle, days: list[int], prices: Floats) -> None:
        for cousin in bundle.cousins:
            for day in set(days).difference(self.dates[cousin]):
                if gap_on(cousin.cadence.gaps, day) <= gap_on(bundle.cadence.gaps, day):
                    prices[day] += OUTSIDE_ITS_SERVICE

    def _prices(self, work: Workload, bundle: Bundle, minutes: float, cost: float) -> Floats:
        end = len(work.open)
        load = self.load[:end]
        crowding = np.minimum(self.crowding.of_adding(self.load, minutes) / cost, MOST_CROWDING)
        prices: Floats = (self._base + crowding)[:end]
        if kept := [day for day in bundle.previous if day < end]:
            if self.spare_kept_dates:
                prices[kept] = KEPT_DATE
            else:
                prices[kept] -= 1 - KEPT_DATE
        prices[~work.open | (load > self.capacity - bundle.minutes + ROUNDING)] = inf
        return prices


def _days_to_add(
    prices: Floats,
    cadence: Cadence,
    first: tuple[int, int],
    given: tuple[int, ...],
    waiting: float = 0.0,
    among: Sequence[int] | None = None,
) -> tuple[float, list[int]]:
    """The days to add to those that are `given`, which count as inspections at no cost."""
    listed, end = prices.tolist(), len(prices)
    possible = range(end) if among is None else among
    for day in given:
        if day < end:
            listed[day] = 0.0
    if given:
        possible = sorted({*possible, *(day for day in given if day < end)})
    days = [day for day in possible if listed[day] < inf]
    cost, path = cheapest_path(days, [listed[day] for day in days], cadence, first, end, waiting)
    return cost, [day for day in path if day not in given]
