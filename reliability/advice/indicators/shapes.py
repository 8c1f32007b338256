"""The monthly indicators, as they are stored and served. What is not known is None."""

from typing import Literal, NotRequired, TypedDict

from reliability.results import Freshness, Limits, OpenLimits

TOPIC = "indicators"
Name = Literal["failures", "on_time", "availability"]
By = Literal["depot", "model"]
Mark = Literal["better", "worse"]


class Marks(TypedDict):
    failures: Mark | None
    on_time: Mark | None
    availability: Mark | None


class Targets(TypedDict):
    km_between_failures: float | None
    on_time: float | None
    availability: float | None


class IndicatorMonth(TypedDict):
    """`vehicles` is the average number in service. Only a breakdown names a depot or a model."""

    depot: NotRequired[str]
    model: NotRequired[str | None]
    month: str
    failures: int
    faults: int
    distance_km: float | None
    km_between_failures: OpenLimits | None
    on_time: float | None
    availability: float | None
    part_month: bool
    failures_logged: bool
    vehicles: float
    vehicles_with_distance: float
    failures_with_distance: int
    failures_per_100_vehicles: Limits | None
    services: int
    services_on_time: int
    services_a_day_late: int
    on_time_limits: Limits | None
    downtime_days: float | None
    availability_limits: Limits | None
    unusual: Marks


class Series(TypedDict):
    """One set of vehicles. `latest` is its last whole month, and `year_before` the same month.

    `fallen_to` is the last year's failure rate over the earlier one, if it is too good to believe.
    `on_the_year` sets those two months against each other, by indicator: better, worse or usual.
    """

    by_distance: bool
    targets: Targets
    targets_differ: list[str]
    margin: float | None
    fallen_to: float | None
    latest: IndicatorMonth | None
    year_before: IndicatorMonth | None
    on_the_year: dict[str, str]
    months: list[IndicatorMonth]


class Group(Series):
    """A depot or a model. Its `months` are stored apart, under `topic_of` its key."""

    key: str
    by: By
    name: str | None


class Indicators(Series):
    """`untimed_events` are those in months with an availability whose own downtime is unknown."""

    has_intervals: bool
    has_inspections: bool
    untimed_events: int
    groups: list[Group]


class IndicatorPage(TypedDict):
    count: NotRequired[int]
    next: str | None
    previous: NotRequired[str | None]
    results: list[IndicatorMonth]
    analysis: Freshness | None


def topic_of(key: str) -> str:
    return f"{TOPIC}:{key}"
