"""The counts to expect of a fleet next year and by quarter, for all types and depot by depot.

It also gives the monthly counts that they rest on, and the fleet as it looked on an earlier day.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TypeVar

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet, watch_fleet
from reliability.history.days import day_of, month_edges
from reliability.history.tables import FAILURE, FAULT, DepotFacts, Events, Inspections, Readings
from reliability.stats.arrays import Floats
from reliability.stats.drift import Tracker
from reliability.stats.forecast import Counts, Forecaster

YEAR_DAYS = 365
# The correlation assumed between forecasts that are added. Depots share their weather and
# suppliers, and a type's faults share causes with its failures.
_CORRELATION = 0.3
_QUARTERS_BEFORE_A_BACKTEST = 4

Log = TypeVar("Log", Events, Inspections, Readings)


@dataclass(frozen=True)
class Quarter:
    failures: Counts
    events: Counts
    actual: Floats  # A row of failures, and one of failures and faults

    def plus(self, other: "Quarter") -> "Quarter":
        return Quarter(
            self.failures.plus(other.failures, _CORRELATION),
            self.events.plus(other.events, _CORRELATION),
            self.actual + other.actual,
        )


@dataclass(frozen=True)
class Outlook:
    """Arrays have an entry for each analysed type, and a last one for all of them."""

    year: Counts
    vehicle_days: Floats  # In that year
    quarters: dict[int, Quarter]  # Counted from 1970: finished ones, and the one after the period

    def plus(self, other: "Outlook") -> "Outlook":
        both = self.quarters.keys() & other.quarters.keys()
        return Outlook(
            self.year.plus(other.year, _CORRELATION),
            self.vehicle_days + other.vehicle_days,
            self.quarters
            | other.quarters
            | {each: self.quarters[each].plus(other.quarters[each]) for each in both},
        )


@dataclass(frozen=True)
class DepotMonths:
    """A row for each month from the depot's first to its last, and a column for each type."""

    depot: DepotFacts
    start: float
    end: float
    edges: Floats
    failures: Floats
    faults: Floats
    days: Floats  # With a last column for the whole depot
    vehicles: Floats  # By column of `days`: the fleet at the end, times its share in service

    @cached_property
    def parts(self) -> Floats:
        """The share of each month that lies in the period."""
        parts: Floats = np.diff(self.edges.clip(self.start, self.end)) / np.diff(self.edges)
        return parts


def outlook(fleet: WatchedFleet) -> Outlook | None:
    """Pooled depots are the sum of their own forecasts."""
    parts = [_of_depot(months, next_quarter(fleet)) for months in depot_months(fleet)]
    return reduce(Outlook.plus, parts) if parts else None


def year_ahead(log: DepotMonths) -> Counts:
    failures = Forecaster(log.failures.shape[1])
    for month in zip(log.failures, log.days, log.parts, strict=True):
        failures.see(*month)
    return _year_after(log, failures)


def _year_after(log: DepotMonths, failures: Forecaster) -> Counts:
    return failures.ahead(
        _days_by_month(log.edges[-2], log.end, log.end + YEAR_DAYS),
        log.vehicles * YEAR_DAYS,
    )


def next_quarter(fleet: WatchedFleet) -> int:
    return int(fleet.month_numbers[-1]) // 3 + 1


def known_before(fleet: WatchedFleet, day: float) -> WatchedFleet:
    """The fleet as it looked before that day. Later records tell which vehicles had left."""
    history = fleet.history

    def earlier(log: Log) -> Log:
        return log.take(log.time < day)

    vehicles = history.vehicles
    # A vehicle that is first heard of later was not on the list yet.
    unheard = (fleet.service.first >= day) & np.isnan(vehicles.joined)
    cut = replace(
        history,
        vehicles=replace(vehicles, joined=np.where(unheard, day, vehicles.joined)),
        events=earlier(history.events),
        inspections=earlier(history.inspections),
        readings=earlier(history.readings),
        sources=None,
    )
    return watch_fleet(cut, replace(fleet.scope, until=day_of(day - 1)))


def depot_months(fleet: WatchedFleet) -> Iterator[DepotMonths]:
    history, events = fleet.history, fleet.events
    types, vehicles, present = history.analysed_equipment, history.vehicles, fleet.present
    if not types:
        return
    carried = np.array(
        [*(EquipmentLog(fleet, item).carried for item in types), np.ones(len(vehicles), bool)]
    )
    ids = np.array([item.id for item in types])
    order = np.argsort(ids)
    column = order[np.searchsorted(ids, events.equipment, sorter=order).clip(max=len(ids) - 1)]
    counted = fleet.in_period & carried[column, events.vehicle] & (ids[column] == events.equipment)
    depots = [depot for depot in fleet.periods if fleet.days[vehicles.depot == depot.id].any()]
    months = len(fleet.month_edges) - 1
    rows = np.flatnonzero(counted & np.isin(events.kind, (FAILURE, FAULT)))
    month = np.searchsorted(fleet.month_edges, events.time[rows], side="right") - 1
    cell = ((events.kind[rows] == FAULT) * months + month) * len(types) + column[rows]
    depot_of = vehicles.depot[events.vehicle[rows]]
    watched = present.sum_by_vehicle(present.length, len(vehicles))
    for depot in depots:
        own, period = vehicles.depot == depot.id, fleet.periods[depot]
        days = (carried[:, own] @ fleet.days_by_month[own]).T.round(6)
        counts = np.bincount(cell[depot_of == depot.id], minlength=2 * months * len(types))
        failures, faults = counts.reshape(2, months, -1) * (days[:, :-1] > 0).astype(np.float64)
        first = np.flatnonzero(days[:, -1])[0]
        after = min(int(np.searchsorted(fleet.month_edges, period.end)), months)
        running = days.sum(0) / np.maximum(carried[:, own] @ watched[own], 1e-9)
        yield DepotMonths(
            depot=depot,
            start=max(period.start, fleet.month_edges[first]),
            end=period.end,
            edges=fleet.month_edges[first : after + 1],
            failures=failures[first:after],
            faults=faults[first:after],
            days=days[first:after],
            vehicles=(carried & own & fleet.active).sum(1) * running,
        )


def _of_depot(log: DepotMonths, following: int) -> Outlook:
    types = log.failures.shape[1]
    failures, faults = Forecaster(types), Tracker(types)
    quarters = {}

    def quarter(seen: int, number: int, exposures: Floats, actual: Floats) -> Quarter:
        days = _days_by_month(log.edges[seen], *_quarter_edges(number))
        failed = failures.ahead(days, exposures)
        # Where no fault has been logged, none is expected.
        logged = exposures[:-1] * log.faults[: seen + 1].any()
        found = Counts.of(faults.ahead(days), logged)
        found = Counts(*(np.append(each, each.sum()) for each in (found.mean, found.variance)))
        return Quarter(failed, failed.plus(found, _CORRELATION), actual)

    numbers = log.edges.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    for month, exposures in enumerate(log.days):
        failures.see(log.failures[month], exposures, log.parts[month])
        faults.see_counts(log.faults[month], exposures[:-1], log.parts[month])
        number, coming = int(numbers[month + 1]), slice(month + 1, month + 4)
        is_finished = number % 3 == 0 and _quarter_edges(number // 3)[1] <= log.end
        if is_finished and log.edges[month + 1] - log.start >= _QUARTERS_BEFORE_A_BACKTEST * 90:
            tested = log.days[coming].sum(0) * log.days[: month + 1].any(0)
            actual = np.cumsum([log.failures[coming].sum(0), log.faults[coming].sum(0)], axis=0)
            actual = actual * (tested[:-1] > 0)
            # A few days of a quarter are too easy to forecast to count as a test.
            if tested[-1] >= np.median(log.days[log.days[:, -1] > 0, -1]) * 1.5:
                actual = np.column_stack([actual, actual.sum(1)])
                quarters[number // 3] = quarter(month, number // 3, tested, actual)
    start, end = _quarter_edges(following)
    exposures, unknown = log.vehicles * (end - start), np.zeros((2, types + 1))
    quarters[following] = quarter(len(log.days) - 1, following, exposures, unknown)
    return Outlook(_year_after(log, failures), log.vehicles * YEAR_DAYS, quarters)


def _quarter_edges(number: int) -> tuple[float, float]:
    months = np.array([3 * number, 3 * number + 3], "datetime64[M]")
    start, end = months.astype("datetime64[D]").astype(np.float64)
    return start, end


def _days_by_month(first_month: float, start: float, end: float) -> Floats:
    return np.diff(month_edges(first_month, end).clip(start, end))
