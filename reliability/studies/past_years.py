"""The year's forecast, made again at past dates, against "the same as last year"."""

from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from reliability.advice.exposure.period import subtract_stretches
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.expected_counts import (
    DepotMonths,
    depot_months,
    known_before,
    year_ahead,
)
from reliability.advice.failures.rates import as_limits
from reliability.history.days import day_of
from reliability.results import Limits

# Each year tested reads the log again, so a long log gets fewer.
_MOST_YEARS, _RECORDS_READ = 15, 1_500_000
_MOST_DAYS_UNLOGGED = 14
# A type that hardly ever fails is too easy to forecast to count as a test.
_FEWEST_FAILURES = 10


class Outcome(TypedDict):
    forecast: Limits
    last_year: int
    actual: int


class PastYear(Outcome):
    """Of all types together. `types` are those with 10 failures before the year began."""

    depot: str
    since: str
    until: str
    types: list[Outcome]


class YearScore(TypedDict):
    """An error is the mean size of log(forecast / actual), with half a failure added to each."""

    forecasts: int
    held: int
    error: float
    last_year_error: float


def study_past_years(fleet: WatchedFleet, months_apart: int = 12) -> list[PastYear]:
    """Newest first. A year is tested only if it and the one before it were logged to the end."""
    logs = {log.depot: log for log in depot_months(fleet)}
    if not logs or not fleet.records_failures:
        return []
    finished = fleet.month_edges[fleet.month_edges <= max(log.end for log in logs.values())]
    records = len(fleet.history.events) + len(fleet.history.inspections)
    years = min(max(_RECORDS_READ // records, 1), _MOST_YEARS)
    origins = finished[12:-12][::-1][: years * 12 : months_apart]
    return [
        year
        for origin in origins
        for known in depot_months(known_before(fleet, origin))
        if known.depot in logs
        for year in _tested(fleet, known, logs[known.depot], origin)
    ]


def _tested(
    fleet: WatchedFleet, known: DepotMonths, log: DepotMonths, origin: float
) -> Iterator[PastYear]:
    month = int(np.searchsorted(log.edges, origin))
    if month < 12 or month + 12 >= len(log.edges) or log.edges[month + 12] > log.end:
        return
    start, end = log.edges[[month - 12, month + 12]]
    period = fleet.periods[log.depot]
    logged = subtract_stretches([(max(start, log.start), end)], period.unlogged)
    if end - start - sum(after - first for first, after in logged) > _MOST_DAYS_UNLOGGED:
        return
    last_year, actual = (log.failures[first : first + 12].sum(0) for first in (month - 12, month))
    *of_types, whole = year_ahead(known).ranges(fleet.settings.confidence)
    if whole:
        yield {
            "depot": log.depot.name,
            "since": day_of(origin).isoformat(),
            "until": day_of(end - 1).isoformat(),
            "forecast": as_limits(whole),
            "last_year": int(last_year.sum()),
            "actual": int(actual.sum()),
            "types": [
                {"forecast": as_limits(ahead), "last_year": int(before), "actual": int(count)}
                for ahead, before, count, so_far in zip(
                    of_types, last_year, actual, known.failures.sum(0), strict=True
                )
                if ahead and so_far >= _FEWEST_FAILURES
            ],
        }


def score_years(outcomes: Sequence[Outcome]) -> YearScore | None:
    if not outcomes:
        return None
    ranges = [each["forecast"] for each in outcomes]
    value, lower, upper = np.array([(r["value"], r["lower"], r["upper"]) for r in ranges]).T
    last_year, actual = np.array([(each["last_year"], each["actual"]) for each in outcomes]).T
    errors = np.abs(np.log((np.array([value, last_year]) + 0.5) / (actual + 0.5))).mean(axis=1)
    return {
        "forecasts": len(outcomes),
        "held": int(((lower <= actual) & (actual <= upper)).sum()),
        "error": float(errors[0]),
        "last_year_error": float(errors[1]),
    }
