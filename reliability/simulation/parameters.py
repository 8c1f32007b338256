"""What a simulation is given: how each equipment type behaves, and how the depot works."""

import math
from dataclasses import dataclass
from numbers import Integral

DAYS_PER_YEAR = 365.25
HOURS_PER_DAY = 24
NEGLIGIBLE = 1e-9  # a probability below which a tail is cut off


def require_between(name: str, value: float, lowest: float, highest: float = math.inf) -> None:
    if not (math.isfinite(value) and lowest <= value <= highest):
        allowed = f"at least {lowest}" if highest == math.inf else f"from {lowest} to {highest}"
        raise ValueError(f"{name} must be a number {allowed}, not {value!r}")


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise ValueError(f"{name} must be a number above 0, not {value!r}")


def require_whole(name: str, value: object, lowest: int) -> None:
    if not isinstance(value, Integral) or int(value) < lowest:
        raise ValueError(f"{name} must be a whole number of at least {lowest}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class EquipmentTruth:
    """One equipment type under the delay-time model. Rates are per vehicle-day."""

    code: str
    fault_rate: float
    mean_delay: float  # days until a fault that no inspection has found surfaces
    delay_shape: float = 1.0  # Weibull; 1 is the exponential law
    sudden_rate: float = 0.0  # failures that no inspection can prevent
    detection: float = 1.0  # chance that one inspection finds a waiting fault
    induced: float = 0.0  # extra failures caused by each inspection...
    running_in: float = 1.0  # ...at a density that falls to 0 over this many days
    repair_ratio: float = 1.0  # failure rate just after a failure's repair, over normal...
    repair_running_in: float = 1.0  # ...falling to normal over this many days
    noticed_share: float = 0.0  # of surfacing faults: logged as a fault, not a failure
    vehicle_spread: float = 0.0  # deviation of each vehicle's gamma multiplier, of mean 1
    seasonal_amplitude: float = 0.0  # rates swing by this share over a year...
    seasonal_peak_day: float = 0.0  # ...and are highest this many days from the start
    inspect_every_visits: int = 1
    inspection_cost: float = 0.1
    fault_cost: float = 1.0
    failure_cost: float = 10.0

    def __post_init__(self) -> None:
        if not self.code.strip():
            raise ValueError("code must not be empty")
        for name in ("fault_rate", "sudden_rate", "induced", "vehicle_spread"):
            require_between(name, getattr(self, name), 0)
        for name in ("inspection_cost", "fault_cost", "failure_cost"):
            require_between(name, getattr(self, name), 0)
        for name in ("mean_delay", "running_in", "repair_running_in"):
            require_positive(name, getattr(self, name))
        for name in ("detection", "noticed_share", "seasonal_amplitude"):
            require_between(name, getattr(self, name), 0, 1)
        require_between("delay_shape", self.delay_shape, 0.3, 20)
        require_between("repair_ratio", self.repair_ratio, 1)
        require_between("seasonal_peak_day", self.seasonal_peak_day, 0, 366)
        require_whole("inspect_every_visits", self.inspect_every_visits, 1)

    @property
    def delay_scale(self) -> float:
        return self.mean_delay / math.gamma(1 + 1 / self.delay_shape)

    def longest_wait(self, interval: float, chance_found: float) -> float:
        """The age by which a fault has all but surely surfaced or been found."""
        surfaced = self.delay_scale * math.pow(-math.log(NEGLIGIBLE), 1 / self.delay_shape)
        if chance_found == 0:
            return surfaced
        if chance_found == 1:
            return min(surfaced, interval)
        inspections = math.ceil(math.log(NEGLIGIBLE) / math.log1p(-chance_found))
        return min(surfaced, inspections * interval)


@dataclass(frozen=True, kw_only=True)
class DepotPlan:
    """The fleet, its inspection routine and the way its log is kept."""

    vehicles: int = 100
    days: int = 365
    inspection_interval: int = 7  # days between one vehicle's visits
    inspection_hour: float = 4.0
    jitter_days: int = 0  # a visit falls up to this many whole days early or late
    missed_share: float = 0.0  # 1 gives a depot with no inspections
    km_per_day: float = 180.0
    km_spread: float = 0.0  # deviation between vehicles, as a share of km_per_day
    mean_repair_hours: float = 0.0  # 0 means no downtime
    dates_only: bool = False

    def __post_init__(self) -> None:
        for name in ("vehicles", "days", "inspection_interval"):
            require_whole(name, getattr(self, name), 1)
        for name in ("km_per_day", "km_spread", "mean_repair_hours"):
            require_between(name, getattr(self, name), 0)
        require_between("missed_share", self.missed_share, 0, 1)
        require_whole("jitter_days", self.jitter_days, 0)
        if not 0 <= self.inspection_hour < HOURS_PER_DAY:
            raise ValueError("inspection_hour must be at least 0 and below 24")
        if 2 * self.jitter_days >= self.inspection_interval:
            raise ValueError("jitter_days must be under half the interval, or visits could swap")

    @property
    def mean_repair_days(self) -> float:
        return self.mean_repair_hours / HOURS_PER_DAY
