"""The findings on availability, as they are stored and served.

Rates are per vehicle-year, and shares run from 0 to 1. What cannot be estimated is None.
"""

from typing import Literal, TypedDict

from reliability.results import Limits


class Stops(TypedDict):
    """`timed` counts the events with a return later than their start."""

    events: int
    timed: int
    hours_per_vehicle_year: Limits | None


class Downtime(TypedDict):
    """`recorded_availability` is the monthly indicator's, for the whole period."""

    recorded_availability: Limits | None
    availability: Limits | None
    operational_availability: Limits | None
    planned: Stops
    unplanned: Stops
    inspections: int


class RepairTime(TypedDict):
    equipment_id: int
    equipment: str
    name: str
    failures: int
    timed: int
    mean_hours: Limits | None


class Target(TypedDict):
    reliability: float
    mission_days: float
    defaults: list[Literal["reliability", "mission_days"]]
    allowed_rate: float


class Share(TypedDict):
    """A handbook rate, where there is one, decides the shares, and is never `clear`."""

    equipment_id: int
    equipment: str
    name: str
    failures: int
    failure_rate: Limits
    handbook_rate: float | None
    share_of_failures: float | None
    proportional_rate: float | None
    exceeds_equal_share: bool
    clear: bool


class System(TypedDict):
    """`model` is None where all the vehicles carry the same equipment."""

    model: str | None
    vehicles: int
    failures: int
    failure_rate: Limits
    mission_chance: Limits
    mission_chance_with_handbook: float | None
    verdict: Literal["meets", "misses", "unclear"]
    equal_rate: float
    types: list[Share]


class Readiness(Downtime):
    conclusion: str
    target_conclusion: str
    notices: list[str]
    confidence: float
    mission_chance: Limits | None
    operational_readiness: Limits | None
    repair_times: list[RepairTime]
    target: Target
    systems: list[System]
