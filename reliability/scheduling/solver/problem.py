"""What a plan is made from, and what it consists of.

Days are whole numbers, counted from the plan's first day. Past days are negative.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """The inspection of one equipment type, at `cost` each time.

    Where no service names it, it is planned at its `interval` or sooner. With none, it is left out.
    """

    id: int
    interval: int | None
    minutes: float
    cost: float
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
class Level:
    """A service, with the checks that it adds to the one before.

    With `km`, a vehicle of known pace is due after that distance, or after `at_most` days.
    """

    every: int
    checks: tuple[int, ...]
    name: str = ""
    km: float | None = None
    at_most: int | None = None


@dataclass(frozen=True)
class Period:
    """The services that hold from `first_day` on. Those in `shorter` can only shorten a gap."""

    first_day: int = 0
    levels: tuple[Level, ...] = ()
    shorter: tuple[Level, ...] = ()


@dataclass(frozen=True)
class PlanVehicle:
    """It can be visited from `first_day` to `last_day`, both included."""

    id: int
    duties: tuple[Duty, ...]
    km_per_day: float | None = None
    first_day: int = 0
    last_day: int | None = None
    periods: tuple[Period, ...] = (Period(),)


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
    keeps as close as it can to the visits in `previous`. A gap that holds a holiday may run over by
    the share `tolerance`.
    """

    checks: Mapping[int, Check]
    vehicles: tuple[PlanVehicle, ...]
    working: tuple[bool, ...]
    visit_cost: float
    minutes_per_day: float | None = None
    fixed: tuple[Booking, ...] = ()
    waived: tuple[Booking, ...] = ()
    previous: tuple[Booking, ...] = ()
    tolerance: float = 0.0

    def minutes(self, checks: Iterable[int]) -> float:
        return sum(self.checks[check].minutes for check in checks)


@dataclass(frozen=True)
class PlannedVisit(Booking):
    """`due` is the day that its most pressing check falls due, and `interval` that check's own.

    `service` names the largest service that it does in full, if any.
    """

    minutes: float
    due: int
    interval: int
    fixed: bool = False
    service: str = ""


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
    """`minutes_needed` is what the services take on a working day, with no limit on capacity."""

    levels: tuple[Level, ...]
    visits: tuple[PlannedVisit, ...]
    delays: tuple[Delay, ...]
    minutes_needed: float
