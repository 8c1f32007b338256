"""What a plan is made from, and what it consists of.

Days are whole numbers, counted from the plan's first day. Past days are negative.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Check:
    """The inspection of one equipment type. It is never planned less often than `interval`.

    `cost_per_day` is for one vehicle inspected every so many days, failures included if known.
    """

    id: int
    interval: int
    minutes: float
    cost_per_day: Callable[[int], float]
    shortest: int | None = None
    mandatory_days: int | None = None
    mandatory_km: float | None = None


@dataclass(frozen=True)
class Duty:
    """One check on one vehicle: the day that it was last done, and the km from then to day 0."""

    check: int
    last_done: int | None = None
    km_since: float | None = None


@dataclass(frozen=True)
class PlanVehicle:
    """It can be visited from `first_day` to `last_day`, both included."""

    id: int
    duties: tuple[Duty, ...]
    km_per_day: float | None = None
    first_day: int = 0
    last_day: int | None = None


@dataclass(frozen=True)
class Booking:
    vehicle: int
    day: int
    checks: tuple[int, ...]


@dataclass(frozen=True)
class Problem:
    """One depot. `working` has an entry for each day of the plan.

    `fixed` visits are pinned or done: they stay as they are, take their minutes, and count as
    inspections. `waived` ones are not made up for, unless a mandatory limit needs it. The plan
    keeps as close as it can to the visits in `previous`.
    """

    checks: Mapping[int, Check]
    vehicles: tuple[PlanVehicle, ...]
    working: tuple[bool, ...]
    visit_cost: float
    minutes_per_day: float | None = None
    fixed: tuple[Booking, ...] = ()
    waived: tuple[Booking, ...] = ()
    previous: tuple[Booking, ...] = ()

    def minutes(self, checks: Iterable[int]) -> float:
        return sum(self.checks[check].minutes for check in checks)


@dataclass(frozen=True)
class Level:
    every: int
    checks: tuple[int, ...]


@dataclass(frozen=True)
class PlannedVisit(Booking):
    """`due` is the day that its most pressing check falls due, and `interval` that check's own."""

    minutes: float
    due: int
    interval: int
    fixed: bool = False


@dataclass(frozen=True)
class Breach:
    """Checks that pass a mandatory limit after `deadline`. `minutes` is the work that is short."""

    vehicle: int
    deadline: int
    checks: tuple[int, ...]
    minutes: float
    cause: str  # "capacity", "closed" (no working day in time) or "overdue" (before day 0)


@dataclass(frozen=True)
class Delay:
    """Checks due on `due` that wait longer: until `day`, or past the plan's end if that is None."""

    vehicle: int
    due: int
    day: int | None
    checks: tuple[int, ...]
    minutes: float
    cause: str  # "capacity", "closed" or "too long" (more than a whole day's capacity)


@dataclass(frozen=True)
class Solution:
    """`overloads` are the minutes by which fixed visits alone exceed a day's capacity."""

    levels: tuple[Level, ...]
    visits: tuple[PlannedVisit, ...]
    breaches: tuple[Breach, ...]
    cost: float
    overloads: Mapping[int, float] = field(default_factory=dict)
    delays: tuple[Delay, ...] = ()
