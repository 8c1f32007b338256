"""What follows what, as it is stored and served."""

from typing import TypedDict

from reliability.results import OpenLimits


class ComparedType(TypedDict):
    equipment: str
    name: str
    failures: int


class Pair(TypedDict):
    first: str
    first_name: str
    then: str
    then_name: str
    failures_after: int  # Of those that had like days to be compared with
    rate_ratio: OpenLimits
    adjusted_p_value: float
    associated: bool
    may_share_a_cause: bool  # Raised, but not told from a shared cause, so not `associated`


class Influence(TypedDict):
    conclusion: str
    window_days: int
    false_discovery_rate: float
    least_rate_ratio: float
    pairs_tested: int
    pairs_untested: int
    associations: list[Pair]  # The surest rise first
    unclear_pairs: list[Pair]  # Those that may share a cause, in the same order
    matrix_types: list[ComparedType]
    matrix: list[Pair]  # Every tested pair of `matrix_types`
