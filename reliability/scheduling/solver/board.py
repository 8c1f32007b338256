"""The plan in the making: each bundle's days, and the load that they put on the depot."""

from collections.abc import Iterable
from math import ceil, inf

import numpy as np
from numpy.typing import NDArray

from reliability.scheduling.solver.bundles import Bundle, Workload
from reliability.scheduling.solver.deadlines import ROUNDING, Rhythm, missed
from reliability.scheduling.solver.problem import Problem

# Prices are in inspections: doing the bundle once, on a quiet day, costs 1.
LATE_DAY = 1e7
# Under 1, so that an inspection is never added only to be further ahead at the plan's end.
CREDIT_AT_END = 0.9
# A visit of its own is a last resort, and a date already given is kept.
EXTRA_VISIT = 1e3
SHARED_VISIT = 0.1
KEPT_DATE = 1e-3
LATER_IS_BETTER = 1e-6
WAITING_ONE_GAP = 2.0
# The days on which each bundle is booked.
Dates = dict[Bundle, list[int]]


class Board:
    """Load above `target` has a price, which `pressure` scales. `stretch` lengthens every gap."""

    def __init__(self, problem: Problem) -> None:
        horizon = len(problem.working)
        self.capacity = inf if problem.minutes_per_day is None else problem.minutes_per_day
        self.load = np.zeros(horizon)
        for visit in problem.fixed:
            if 0 <= visit.day < horizon:
                self.load[visit.day] += problem.minutes(visit.checks)
        self.dates: Dates = {}
        self.target = inf
        self.pressure = 0.0
        self.stretch = 1.0
        self.spare_kept_dates = True
        self._base = 1 + LATER_IS_BETTER * np.arange(horizon, 0, -1)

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
                prices = self._prices(work, bundle, bundle.minutes, visits)
                for day in work.waived:
                    if 0 <= day < len(prices):
                        prices[day] += 2 * EXTRA_VISIT
                self.book(bundle, _days_to_add(prices, bundle.limit, bundle.fixed))
                visits.update(self.dates[bundle])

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
        """The most frequent bundle sets the visits, and the others join them."""
        for bundle in work.bundles:
            self.book(bundle, held.get(bundle, []))
        visits = {day for days in held.values() for day in days}
        for bundle in work.bundles:
            (first, gap), pressing, minutes = bundle.rhythm, bundle.pressing, bundle.minutes
            leads = bundle is work.bundles[0]
            if leads:
                free = [other for other in work.bundles if not other.fixed and not other.waived]
                first = min([first, *(other.rhythm.first for other in free)])
                pressing = any(other.pressing for other in work.bundles)
                minutes = sum(other.minutes * gap / other.rhythm.gap for other in work.bundles)
            prices = self._prices(work, bundle, minutes, set() if leads else visits)
            if leads and visits:
                prices[list(visits)] *= SHARED_VISIT
            for day in work.waived:
                if 0 <= day < len(prices):
                    prices[day] = inf
            kept = held.get(bundle, [])
            waiting = WAITING_ONE_GAP / gap if pressing else 0.0
            rhythm = Rhythm(first, ceil(gap * self.stretch))
            days = _days_to_add(prices, rhythm, (*bundle.fixed, *bundle.waived, *kept), waiting)
            self.book(bundle, sorted(days + kept))
            visits.update(days)

    def _prices(
        self, work: Workload, bundle: Bundle, minutes: float, visits: set[int]
    ) -> NDArray[np.float64]:
        end = len(work.open)
        load = self.load[:end]
        # The mean excess over the target, across the minutes that the bundle would add.
        after = np.maximum(load + (minutes - self.target), 0)
        before = np.maximum(after - minutes, 0)
        scale = self.pressure / (2 * self.target * minutes + ROUNDING) if after.any() else 0.0
        crowding = scale * (after * after - before * before)
        prices: NDArray[np.float64] = self._base[:end] + crowding
        if visits:
            prices += EXTRA_VISIT
            prices[list(visits)] -= EXTRA_VISIT
        if kept := [day for day in bundle.previous if day < end]:
            if self.spare_kept_dates:
                prices[kept] = KEPT_DATE
            else:
                prices[kept] -= 1 - KEPT_DATE
        prices[~work.open | (load > self.capacity - bundle.minutes + ROUNDING)] = inf
        return prices


def _days_to_add(
    prices: NDArray[np.float64], rhythm: Rhythm, given: tuple[int, ...], waiting: float = 0.0
) -> list[int]:
    """The days to add to those that are `given`, which count as inspections at no cost."""
    listed = prices.tolist()
    for day in given:
        if day < len(listed):
            listed[day] = 0.0
    return [day for day in _cheapest_days(listed, rhythm, waiting) if day not in given]


def _cheapest_days(prices: list[float], rhythm: Rhythm, waiting: float = 0.0) -> list[int]:
    """The days whose prices sum least, with as few days past the rhythm as the prices allow.

    A day that cannot be used costs infinity. Each day before the first costs `waiting`.
    """
    end, gap = len(prices), max(1, rhythm.gap)
    first = max(rhythm.first, 0)
    if first >= end:
        return []
    credit = CREDIT_AT_END / gap
    gap = min(gap, end)
    # The least cost from an inspection on each day, and from being overdue on it.
    onward = [inf] * end + [-credit * day for day in range(gap + 1)]
    overdue = [0.0] * (end + 1)
    for day in range(end - 1, -1, -1):
        cost = prices[day]
        if cost < inf:
            due = day + gap
            if due >= end:
                cost += onward[due]
            else:
                best, late = min(onward[day + 1 : due + 1]), LATE_DAY + overdue[due + 1]
                cost += best if best < late else late
            onward[day] = cost
        late = LATE_DAY + overdue[day + 1]
        overdue[day] = cost if cost < late else late

    days: list[int] = []
    start, due = 0, first
    while due < end:
        window = onward[start : due + 1]
        if waiting and not days:
            window = [cost + waiting * day for day, cost in enumerate(window)]
        best = min(window)
        if best <= LATE_DAY + overdue[due + 1]:
            day = due - window[::-1].index(best)
        else:
            day = next((d for d in range(due + 1, end) if onward[d] <= overdue[d]), end)
            if day == end:
                break
        days.append(day)
        start, due = day + 1, day + gap
    return days
