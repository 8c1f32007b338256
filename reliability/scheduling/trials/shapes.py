"""What a trial stores as JSON, and what the API gives of it."""

from typing import Literal, NotRequired, TypedDict

Arm = Literal["trial", "control"]
ARMS: tuple[Arm, Arm] = ("trial", "control")


class TriedType(TypedDict):
    """`trial_days` has more than one interval where models differ."""

    id: int
    code: str
    name: str
    control_days: int
    trial_days: list[int]


class Pool(TypedDict):
    """The pairs to draw from, each with the failures that one of its vehicles has in a year."""

    pairs: list[list[int]]
    yearly: list[float]
    spread: dict[str, float]
    records_until: str | None


class TrialLook(TypedDict):
    """The trial arm's failure rate over the control arm's, up to `until`. None has no bound."""

    until: str
    trial_failures: int
    control_failures: int
    ratio: float | None
    lower: float
    upper: float | None


class TrialInspections(TypedDict):
    """One type in one arm, since the first cycle. `days` are the mean days per inspection."""

    equipment: str
    arm: Arm
    done: int
    due: float
    assigned_days: float
    days: float | None
    as_assigned: bool


class TrialResult(TypedDict):
    """`arms_differ` is whether the inspections show at least half of the planned difference."""

    pairs: int
    looks: list[TrialLook]
    inspections: list[TrialInspections]
    arms_differ: bool
    lost_equipment: list[str]


class TrialReport(TypedDict):
    """To adopt, the upper limit must fall under `bar`. Each pair has its trial vehicle first."""

    id: int
    state: Literal["running", "adopt", "go_back", "no_difference", "stopped"]
    headline: str
    depot: str | None
    changes: list[TriedType]
    expected_ratio: float
    bar: float
    confidence: float
    power: float | None
    since: str
    counted_from: str
    until: str
    ended_at: str | None
    stop_reason: str
    approver: str
    reason: str
    seed: int | None
    pairs: list[list[str]]
    result: TrialResult | None
    error: str


class TrialPage(TypedDict):
    count: NotRequired[int]
    next: str | None
    previous: NotRequired[str | None]
    results: list[TrialReport]
