"""The findings on data quality, as they are stored and served.

Each `listed` holds the first `MOST_LISTED`, and `count` counts them all.
"""

from typing import Literal, TypedDict

MOST_LISTED = 100


class Pair(TypedDict):
    first_id: int
    second_id: int


class Duplicates(TypedDict):
    count: int
    # If all are copies, the rate of failures and faults is too high by this share.
    overstated: float
    listed: list[Pair]


class Gap(TypedDict):
    depot_id: int
    depot: str
    since: str
    until: str
    months: int
    vehicle_days: float  # That count as time in service
    expected_events: float


class Gaps(TypedDict):
    count: int  # Of the months that count as time in service
    understated: float
    listed: list[Gap]


class Candidate(TypedDict):
    id: int
    number: str
    records: int


class LoneVehicle(TypedDict):
    id: int
    number: str
    day: str
    candidates: list[Candidate]


class LoneVehicles(TypedDict):
    count: int
    vehicles: int
    understated: float
    listed: list[LoneVehicle]


class Conflict(TypedDict):
    log: int  # See `tables.Sources`
    id: int
    km: float
    previous_km: float | None
    next_km: float | None
    ignored: bool  # If False, the value counts and only the step that leads to it is ignored


class Conflicts(TypedDict):
    count: int
    values: int
    listed: list[Conflict]


class OpenEvents(TypedDict):
    count: int
    vehicle_days: float
    understated: float
    listed: list[int]


class Absence(TypedDict):
    """The days on which the vehicle with this `id` seems away, and its record next to them."""

    id: int
    since: str
    until: str
    record: str | None
    is_clear: bool


Kind = Literal["gone", "joined", "parked", "unrecorded"]
# These lists are whole, so that a planner can answer all of one at once.
Absences = dict[Kind, list[Absence]]


class Quality(TypedDict):
    duplicates: Duplicates
    gaps: Gaps
    lone_vehicles: LoneVehicles
    odometers: Conflicts
    open_events: OpenEvents
