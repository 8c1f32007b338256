"""The comparisons, as they are stored and served."""

from typing import Literal, TypedDict

from reliability.results import Limits

# "unclear" would be a difference if it were the only test.
Verdict = Literal[
    "differs", "unclear", "no_clear_difference", "too_little_data", "one_group", "confounded"
]


class Test(TypedDict):
    f: float
    degrees_of_freedom: list[int]
    p_value: float
    adjusted_p_value: float


class Judged(TypedDict):
    verdict: Verdict
    test: Test | None


class Group(TypedDict):
    name: str
    vehicles: int
    failures: int
    failure_rate: Limits  # Per vehicle-year


class Pooling(Judged):
    groups: list[Group]  # The highest rate first
    rules_out_double: bool  # Their limits leave no room for one rate to be twice another


class Effect(Judged):
    """Of one factor, or the interaction of two."""

    factors: list[str]
    levels: list[list[str]]  # For each factor
    vehicles: int
    # The rate at the second level over the first. For two factors, how many times larger the
    # first factor's ratio is at the second level of the other.
    rate_ratio: Limits | None
    confounded_with: list[str]


class Need(TypedDict):
    relative_error: float
    failures_needed: int
    more_failures: int
    more_months: float | None


class Subject(TypedDict):
    equipment: str | None  # None for all the fleet's failures
    name: str
    failures: int
    depots: Pooling
    vehicle_models: Pooling
    effects: list[Effect]
    data_needed: list[Need]


class UnusedFactor(TypedDict):
    factor: str
    level_count: int


class Comparisons(TypedDict):
    conclusion: str
    false_discovery_rate: float
    fleet: Subject
    equipment_types: list[Subject]
    unused_factors: list[UnusedFactor]  # Those without exactly two levels


def questions_about(subject: Subject) -> list[Judged]:
    return [subject["depots"], subject["vehicle_models"], *subject["effects"]]
