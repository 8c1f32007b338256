"""When work falls due, as its interval changes over a plan and the depot closes for some days.

If any run of as many days as the shortest service holds at least w working days, a vehicle comes on
every w-th working day: no plan has a lower peak.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby, pairwise
from math import floor

from reliability.scheduling.solver.deadlines import ROUNDING
from reliability.stats.working_week import Week, level_steps

# The gap of a check in a period that does not plan it.
NEVER = 10**6

# The first day of each period, and its gap. The first holds for the past too.
Gaps = tuple[tuple[int, int], ...]


def gaps_of(periods: Iterable[tuple[int, int]]) -> Gaps:
    return tuple(next(same) for _, same in groupby(periods, key=lambda period: period[1]))


def gap_on(gaps: Gaps, day: int) -> int:
    return next((gap for first, gap in reversed(gaps) if first <= day), gaps[0][1])


def shortest_of(several: Iterable[Gaps]) -> Gaps:
    distinct = set(several)
    days = sorted({first for gaps in distinct for first, _ in gaps})
    return gaps_of((day, min(gap_on(gaps, day) for gaps in distinct)) for day in days)


def due_after(gaps: Gaps, day: int) -> int:
    """Each day uses up its share of the gap then in force, so a change of gap makes no backlog."""
    at, left = day, 1.0
    for (_, gap), (end, _) in pairwise(gaps):
        if end > at:
            if at + left * gap <= end:
                return max(day + 1, floor(at + left * gap + ROUNDING))
            at, left = end, left - (end - at) / gap
    return max(day + 1, floor(at + left * gaps[-1][1] + ROUNDING))


class Calendar:
    """A holiday is a closed day whose weekday is worked in other weeks."""

    def __init__(self, working: Sequence[bool], tolerance: float) -> None:
        self.days, self.tolerance = len(working), tolerance
        self.week: Week = tuple(day >= self.days or any(working[day::7]) for day in range(7))
        self.holidays = [d for d, works in enumerate(working) if self.week[d % 7] and not works]
        weekend = max((length for _, length in _closed_runs(self.week * 2)), default=0)
        self._closures = [
            (first, length, max(length - weekend, 0))
            for first, length in _closed_runs(working)
            if self.has_holiday(first - 1, first + length - 1)
        ]
        self.cadence = cache(self._cadence)

    def has_holiday(self, after: int, until: int) -> bool:
        return bisect_right(self.holidays, after) < bisect_right(self.holidays, until)

    def margin(self, gap: int) -> int:
        return floor(self.tolerance * gap + ROUNDING)

    def most_allowed(self, gap: int) -> int:
        margin = self.margin(gap) if self.holidays else 0
        return gap + margin + sum(extra for _, length, extra in self._closures if length >= gap)

    def allowed(self, day: int, due: int) -> tuple[int, int]:
        """The day to aim for and the last that is tolerated, after an inspection on `day`.

        No plan can be in time across a closure that outlasts the gap, so that stops the clock.
        """
        margin = self.margin(due - day)
        if not self.has_holiday(day, due + margin):
            return due, due
        longest = due - day + margin
        for first, length, extra in self._closures:
            if length >= longest and day < first <= due:
                due += extra
        return due, due + margin

    def _cadence(self, gaps: Gaps, limit: int = NEVER, leads: bool = False) -> "Cadence":
        return Cadence(self, gaps, limit, leads)


@dataclass(frozen=True, eq=False)
class Cadence:
    """No gap passes `limit`. One that `leads` sets a vehicle's visits, and keeps the week level."""

    calendar: Calendar
    gaps: Gaps
    limit: int
    leads: bool

    @cached_property
    def gap(self) -> float:
        """The mean over the plan."""
        if len(self.gaps) == 1:
            return self.gaps[0][1]
        days = self.calendar.days
        spans = pairwise((*self.gaps, (days, 0)))
        return days / sum((end - first) / gap for (first, gap), (end, _) in spans)

    @cached_property
    def aims(self) -> list[tuple[int, int]]:
        """After an inspection on each day: the day to aim for, and the last that is tolerated."""
        return [self._aim(day) for day in range(self.calendar.days)]

    @cached_property
    def latest(self) -> list[int]:
        """After an inspection on each day, the last day that is not late."""
        return [self.allowed(day)[1] for day in range(self.calendar.days)]

    @cached_property
    def latest_by_the_clock(self) -> list[int]:
        """As `latest`, if no closure stopped the clock."""
        dues = (due_after(self.gaps, day) for day in range(self.calendar.days))
        return [
            min(latest, due + self.calendar.margin(due - day))
            for day, (due, latest) in enumerate(zip(dues, self.latest, strict=True))
        ]

    def allowed(self, day: int) -> tuple[int, int]:
        due, latest = self.calendar.allowed(day, due_after(self.gaps, day))
        return min(due, day + self.limit), min(latest, day + self.limit)

    def _aim(self, day: int) -> tuple[int, int]:
        due, latest = self.allowed(day)
        calendar = self.calendar
        is_ordinary = self.leads and due - day < NEVER / 2 and not calendar.has_holiday(day, latest)
        if is_ordinary and (steps := level_steps(due - day, calendar.week)):
            due = latest = day + steps[day % 7]
        return due, latest


def _closed_runs(working: Iterable[bool]) -> Iterator[tuple[int, int]]:
    first = 0
    for works, run in groupby(working):
        length = len(list(run))
        if not works:
            yield first, length
        first += length
