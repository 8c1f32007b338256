"""What a stopped feed does to the rates, and when it is told: python -m benchmarks.stopped_feeds"""

import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import django
import numpy as np

from benchmarks.figures import DAYS, Figure, report, share
from benchmarks.histories import history_of
from reliability.advice.exposure.log_ends import LogEnd
from reliability.advice.exposure.period import Part, find_silences
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history.days import day_of
from reliability.history.tables import FAILURE, History
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot
from reliability.stats.arrays import Floats
from reliability.stats.pace import learn_pace

YEAR, TIMES_A_YEAR = 365, "{:.2f}"
DAY = np.arange(3 * YEAR)
_WEEKDAY, _SEASON = DAY % 7 < 5, 1 + 0.8 * np.sin(2 * np.pi * DAY / YEAR)
# The records expected on each day, and the days between their arrivals.
DEPOTS: dict[str, tuple[Floats, int]] = {
    "10 records a day": (np.full(len(DAY), 10.0), 1),
    "1 record a day": (np.ones(len(DAY)), 1),
    "1 record a week": (np.full(len(DAY), 1 / 7), 1),
    "weekdays, shut two weeks a year": (10.0 * _WEEKDAY * (abs(DAY % YEAR - 200) > 7), 1),
    "1 a day, seasons of ±80%": (_SEASON, 1),
    "weekly batches": (10.0 * _WEEKDAY, 7),
    "monthly batches": (10.0 * _WEEKDAY, 30),
}


def stopped(log: History, start: float, end: float, only_failures: bool = False) -> History:
    """Without the records of these days."""
    lost = (log.events.time >= start) & (log.events.time < end)
    if only_failures:
        return replace(log, events=log.events.take(~(lost & (log.events.kind == FAILURE))))
    visits = log.inspections
    visits = visits.take((visits.time < start) | (visits.time >= end))
    return replace(log, events=log.events.take(~lost), inspections=visits)


def failing_less(log: History, start: float, kept: int) -> History:
    """One failure in `kept` still happens from `start` on."""
    events = log.events
    spared = np.random.default_rng(0).integers(kept, size=len(events)) > 0
    return replace(
        log, events=events.take(~(spared & (events.time >= start) & (events.kind == FAILURE)))
    )


STOPS: dict[str, Callable[[History], History]] = {
    "no stop": lambda log: log,
    "14 days lost": lambda log: stopped(log, 200, 214),
    "60 days lost": lambda log: stopped(log, 200, 260),
    "last 60 days lost, dates chosen past them": lambda log: stopped(log, 305, 999),
    "60 days of failures lost": lambda log: stopped(log, 200, 260, only_failures=True),
    "last 60 days of failures lost": lambda log: stopped(log, 305, 999, only_failures=True),
}


def _rate(log: History) -> float:
    fleet = watch_fleet(log, Scope(until=day_of(YEAR - 1)))
    return float((fleet.in_period & (fleet.events.kind == FAILURE)).sum() / fleet.days.sum())


def _count(log: History) -> int:
    return int(np.count_nonzero(log.events.kind == FAILURE))


def rate_bias(vehicles: int, depots: int) -> list[Figure]:
    """Against the true rate, of 3.65 failures a vehicle-year."""
    truth = EquipmentTruth(code="ALL", fault_rate=0.0, mean_delay=10, sudden_rate=0.01)
    plan = DepotPlan(vehicles=vehicles, days=YEAR, jitter_days=2)
    logs = [history_of(simulate_depot(plan, [truth], seed)) for seed in range(depots)]
    figures = [
        Figure(name, float(np.mean([_rate(stop(log)) for log in logs])) / truth.sudden_rate - 1)
        for name, stop in STOPS.items()
    ]
    for kept in (3, 10):
        fewer = [failing_less(log, 245, kept) for log in logs]
        true = sum(map(_count, fewer)) / sum(map(_count, logs)) * sum(map(_rate, logs))
        name = f"truly fails 1/{kept} as often in the last 120 days"
        figures.append(Figure(name, sum(map(_rate, fewer)) / true - 1))
    return figures


def alarms(depot: str, logs: int) -> tuple[float, float, float]:
    """The false alarms in a log's second year, the days until a stop is told, and false cuts."""
    from reliability.jobs.inflows import last_day_to_wait, with_arrival

    (means, every), random = DEPOTS[depot], np.random.default_rng(0)
    false, told, cut = 0, [], []
    for _ in range(logs):
        days = np.flatnonzero(random.poisson(means)).astype(np.float64)
        found = find_silences(days, {"failures": Part(days, 7)})
        cut.append(bool(found.of_all or found.of_parts["failures"]))
        # A record arrives with the first delivery after its day.
        deliveries = np.unique((days // every + 1) * every).astype(int)
        deliveries = deliveries[max(np.searchsorted(deliveries, YEAR) - 14, 0) :]
        arrivals: list[list[int]] = []
        for today, following in zip(deliveries.tolist(), deliveries[1:].tolist(), strict=False):
            known = days[days < today]
            arrivals = with_arrival(arrivals, today, int(known[-1]))
            if YEAR <= today < 2 * YEAR and (until := learn_pace(known).quiet_until()):
                due = last_day_to_wait(LogEnd(int(known[-1]), int(until), {}), arrivals) or 0
                false += following > due
                told.append(due + 1 - today)
    return false / logs, float(np.median(told)), share(cut)


def sections(depots: int = 100) -> Iterator[tuple[str, list[Figure]]]:
    for vehicles in (10, 30, 100):
        yield f"Bias of the failure rate, {vehicles} vehicles", rate_bias(vehicles, depots)
    for depot in DEPOTS:
        false, told, cut = alarms(depot, depots)
        figures = [
            Figure("false alarms a year", false, TIMES_A_YEAR, at_most=0.2),
            Figure("from the last arrival until a stop is told", told, DAYS),
            Figure("three-year logs with a false silence", cut, at_most=0.05),
        ]
        yield depot, figures


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depotcast.settings")
    django.setup()
    sys.exit(report(sections()))
