"""The history that the analysis takes: small facts, and columns with one entry for each record.

Times are day numbers (see `days`). A record's `vehicle` is a position in `Vehicles`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from reliability.history.variants import Adopted, PastProgramme
from reliability.results import Aim, Variant
from reliability.stats.arrays import Bools, Floats, Ints

FAILURE, FAULT, REPLACEMENT = range(3)
PLACE_UNKNOWN, AT_INSPECTION, ELSEWHERE = range(3)
READING, EVENT, INSPECTION = range(3)
# In place of an id: a vehicle of unknown model, or an inspection of all the equipment.
NO_ID = -1


@dataclass(frozen=True)
class DepotFacts:
    id: int
    name: str
    today: int
    confidence: float = 0.9
    reliability_target: float = 0.95
    max_interval_days: int = 180
    mission_reliability: float | None = None
    mission_days: float | None = None
    operating_hours_per_day: float | None = None
    setting: str = ""
    humidity_percent: float | None = None
    air_temperature_c: float | None = None
    altitude_m: float | None = None
    repeat_hours: float | None = None
    # The periods that planners left out, each from a day up to but not including another.
    excluded: tuple[tuple[float, float], ...] = ()
    reliability_target_entered: bool = False
    max_interval_days_entered: bool = False
    visit_cost: float = 0.25
    visit_cost_entered: bool = False
    working_days: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 7)
    programme_aim: Aim | Literal[""] = ""
    hours_per_week: float | None = None
    on_time_margin: float = 0.1
    km_between_failures_target: float | None = None
    on_time_target: float | None = 0.8
    availability_target: float | None = None
    currency: str = ""


@dataclass(frozen=True)
class IntervalStep:
    id: int
    time: float
    before: int | None
    after: int | None


@dataclass(frozen=True)
class TrialSpell:
    """A trial had these vehicles on `days` instead of `control_days`, from `start` up to `end`."""

    days: int
    control_days: int
    start: float
    end: float
    vehicle_ids: tuple[int, ...]


@dataclass(frozen=True)
class EquipmentFacts:
    id: int
    code: str
    name: str = ""
    group: str = ""
    interval_days: int | None = None
    min_interval_days: int | None = None
    max_interval_days: int | None = None
    max_interval_km: float | None = None
    reliability_target: float | None = None
    detection: float | None = None
    inspection_minutes: float = 5
    inspection_cost: float | None = None
    fault_cost: float | None = None
    failure_cost: float | None = None
    replacement_cost: float | None = None
    failed_replacement_cost: float | None = None
    carriers: tuple[int, ...] = ()
    interval_steps: tuple[IntervalStep, ...] = ()  # Oldest first
    handbook_failures_per_million_hours: float | None = None
    winding_temperature_c: float | None = None
    load_share: float | None = None
    handbook_factor: float | None = None
    excluded: bool = False  # From the analysis. It is still inspected.
    is_whole_vehicle: bool = False  # It stands for the records that name no equipment
    inspection_minutes_entered: bool = False
    safety_critical: bool = False
    trial_spells: tuple[TrialSpell, ...] = ()

    @property
    def title(self) -> str:
        return self.name or self.code


def is_entered(facts: DepotFacts | EquipmentFacts, setting: str) -> bool:
    """Whether someone gave it. Any value but the default must have been given."""
    differs = getattr(facts, setting) != getattr(type(facts), setting)
    return bool(differs or getattr(facts, f"{setting}_entered"))


@dataclass(frozen=True)
class Columns:
    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, rows: Bools | Ints | slice) -> Self:
        """It may share its arrays with these, so never change them in place."""
        # Positions pick from several columns much faster than a mask does.
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})

    @classmethod
    def end_to_end(cls, parts: Sequence[Self]) -> Self:
        """One after the other."""
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Vehicles(Columns):
    """`joined`, `retired` and `km_per_day` are NaN where they are not known."""

    id: Ints
    number: NDArray[np.str_]
    depot: Ints
    model: Ints
    joined: Floats
    retired: Floats
    joined_new: Bools
    km_per_day: Floats


@dataclass(frozen=True)
class Work(Columns):
    """`out_until` ends the downtime where no return does: it follows from the recorded hours, or
    is infinite for an open event. Otherwise it is NaN, as it is throughout if it is not given.
    """

    vehicle: Ints
    time: Floats
    time_known: Bools
    equipment: Ints
    out_until: Floats = field(default_factory=lambda: np.zeros(0), kw_only=True)

    def __post_init__(self) -> None:
        if not len(self.out_until):
            object.__setattr__(self, "out_until", np.full(len(self.time), np.nan))


@dataclass(frozen=True)
class Events(Work):
    kind: Ints
    found_at: Ints
    returned: Floats


@dataclass(frozen=True)
class Inspections(Work):
    pass


@dataclass(frozen=True)
class Readings(Columns):
    """Every odometer value, whether it came alone, with an event or with an inspection.

    `new_odometer` marks the first value of a new one, and `old_km` is the old one's last, or NaN.
    """

    vehicle: Ints
    time: Floats
    km: Floats
    new_odometer: Bools
    old_km: Floats


@dataclass(frozen=True)
class Statements(Columns):
    """Planners' word that a vehicle was `parked`, or else in service, from `start` up to `end`."""

    vehicle: Ints
    start: Floats
    end: Floats
    parked: Bools

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0, bool))


@dataclass(frozen=True)
class Losses(Columns):
    """The failures and faults that have a recorded delay or cost. The other of the two may be 0."""

    vehicle: Ints
    time: Floats
    equipment: Ints
    delay_minutes: Floats
    cost: Floats


@dataclass(frozen=True)
class Sources:
    """The stored records behind the rows of `Events` and of `Readings`."""

    event_id: Ints
    event_open: Bools
    km_log: Ints  # READING, EVENT or INSPECTION
    km_id: Ints


@dataclass(frozen=True)
class History:
    depots: tuple[DepotFacts, ...]
    equipment: tuple[EquipmentFacts, ...]
    vehicles: Vehicles
    events: Events
    inspections: Inspections
    readings: Readings
    # By factor name: each vehicle's level, or "" where it is not recorded.
    factors: Mapping[str, NDArray[np.str_]] = field(default_factory=dict)
    model_names: Mapping[int, str] = field(default_factory=dict)
    sources: Sources | None = None
    losses: Losses | None = None
    statements: Statements = field(default_factory=Statements.none)
    programme: Sequence[Variant] = ()  # The one in force
    adopted: Sequence[Adopted] = ()
    programmes: Sequence[PastProgramme] = ()  # All that were ever in force, oldest first

    @property
    def analysed_equipment(self) -> list[EquipmentFacts]:
        return [item for item in self.equipment if not item.excluded]
