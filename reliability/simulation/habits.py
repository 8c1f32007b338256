"""How a real workshop departs from the plan, and its log from what happened."""

from dataclasses import dataclass

from reliability.simulation.parameters import require_between, require_positive, require_whole

DAYS_PER_WEEK = 7


@dataclass(frozen=True, kw_only=True)
class Habits:
    """Each is off by default. Under any habits, a visit falls due a gap after the last one."""

    # What happens.
    gap_spread: float = 0.0  # deviation of a gap between visits, as a share of its mean
    at_breakdown: float = 0.0  # chance that a due service is done while in for a failure...
    due_after: float = 0.6  # ...where a service is due once this share of its gap has passed
    minor_ratio: float = 0.0  # defects that never fail on the line, over a type's fault rate...
    minor_delay: float = 5.0  # ...repaired after this mean delay, unless a visit finds them
    use_spread: float = 0.0  # deviation of vehicles' use, which scales rates and shortens gaps
    ageing: float = 0.0  # rates rise by this share of their first level with each year of age
    turnover: float = 0.0  # share of the vehicles replaced each year, with no dates on record

    # What is written down.
    late_findings: float = 0.0  # share of findings dated after their visit...
    late_days: int = 5  # ...by 1 to this many days...
    late_weekday: int | None = None  # ...or on the next day whose number modulo 7 is this
    late_inspections: float = 0.0  # share of visits dated when their order is closed...
    closing_days: int = 5  # ...1 to this many days afterwards
    unlogged_visits: float = 0.0  # share of visits with no row, though their findings have one
    unlogged_findings: float = 0.0  # share of findings mended on the spot, with no row

    def __post_init__(self) -> None:
        for name in ("at_breakdown", "due_after", "turnover", "late_findings", "late_inspections"):
            require_between(name, getattr(self, name), 0, 1)
        for name in ("gap_spread", "use_spread", "unlogged_visits", "unlogged_findings"):
            require_between(name, getattr(self, name), 0, 1)
        for name in ("minor_ratio", "ageing"):
            require_between(name, getattr(self, name), 0)
        require_positive("minor_delay", self.minor_delay)
        require_whole("late_days", self.late_days, 1)
        require_whole("closing_days", self.closing_days, 1)
        if self.late_weekday is not None and self.late_weekday not in range(DAYS_PER_WEEK):
            raise ValueError(f"late_weekday must be from 0 to 6, not {self.late_weekday!r}")
