"""Which vehicles were watched on which days, and what was seen in that time."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fleet.values.ordering import order_by
from reliability.advice.exposure.distance import KmClock, measured_spans
from reliability.advice.exposure.exclusions import without_excluded_events
from reliability.advice.exposure.incidents import as_incidents, repeat_windows
from reliability.advice.exposure.period import Part, Period, Silences, find_period, find_silences
from reliability.advice.exposure.service_spans import ServiceSpans, service_spans
from reliability.advice.exposure.spans import PacedSpans, Spans, order_key, ticks
from reliability.history.days import day_number, day_of, month_edges
from reliability.history.tables import (
    FAILURE,
    FAULT,
    REPLACEMENT,
    DepotFacts,
    Events,
    History,
    Inspections,
    Vehicles,
    is_entered,
)
from reliability.results import PartOfLog
from reliability.scope import Scope
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.pace import LONGEST_ORDINARY_SILENCE

Value = TypeVar("Value")
# How many results `RecentResults` keeps. Few, since each may be as long as a log.
_MOST_KEPT = 10
# The days for which failures or inspections may always pause while other records go on.
_ORDINARY_PAUSE = 7


class RecentResults:
    """Keeps the values that were asked for last."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        value: Value = self._kept.pop(key) if key in self._kept else make()
        self._kept[key] = value
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return value


@dataclass(frozen=True)
class Settings:
    confidence: float
    reliability_target: float
    max_interval_days: int
    target_entered: bool = False
    maximum_entered: bool = False


@dataclass(frozen=True)
class WatchedFleet:
    """The fleet in one scope.

    `logged` is when each vehicle was in the fleet, not parked, and its depot kept a log, and
    `in_service` is that less its time out of service. Both cover the whole log, since the age of a
    repair may date from before the period. `present` and `running` are the same two within the
    period, and `parked` is the rest of each vehicle's time in the fleet then.
    """

    history: History
    scope: Scope
    settings: Settings
    has_chosen_dates: bool
    silences: dict[DepotFacts, Silences]
    needed: tuple[PartOfLog, ...]  # The time in which one of these went unlogged is left out
    periods: dict[DepotFacts, Period]
    chosen: Bools  # By vehicle: of the chosen model, in a depot that has a period
    service: ServiceSpans
    logged: Spans
    in_service: Spans
    present: Spans
    running: Spans
    parked: Spans
    events: Events  # In `logged`, by vehicle and time
    in_period: Bools  # By event
    repeats: Events  # The reports that count as part of an earlier one in `events`
    inspections: Inspections  # In `logged`, by vehicle and time
    period_start: Floats  # By vehicle
    active: Bools  # By vehicle: still in the fleet when the period ends
    days: Floats  # By vehicle
    measured: PacedSpans  # In the whole log
    km: Floats  # By vehicle, NaN where not known
    month_edges: Floats
    days_by_month: Floats  # By vehicle and month
    records_faults: Bools  # By vehicle: whether its depot logged any fault in the period

    @property
    def dates(self) -> tuple[str | None, str | None]:
        """The first and last day of the period."""
        if not len(self.present):
            return None, None
        first, last = day_of(self.present.start.min()), day_of(self.present.end.max() - 1)
        return first.isoformat(), last.isoformat()

    @property
    def month_numbers(self) -> Ints:
        """Counted from January 1970."""
        return (
            self.month_edges[:-1].astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        )

    @cached_property
    def records_failures(self) -> bool:
        """If not, the log may well be one of faults or inspections alone."""
        return bool((self.in_period & (self.events.kind == FAILURE)).any())

    @cached_property
    def record_days(self) -> dict[tuple[int, int], Floats]:
        """By depot id and kind of event: the days of the period that have one, on any vehicle."""
        events = self.history.events
        depot_of = self.history.vehicles.depot[events.vehicle]
        found = {}
        for depot, period in self.periods.items():
            own = (
                (depot_of == depot.id) & (events.time >= period.start) & (events.time < period.end)
            )
            for kind in (FAILURE, FAULT):
                found[depot.id, kind] = np.unique(
                    np.floor(events.time[own & (events.kind == kind)])
                )
        return found

    @cached_property
    def km_clock(self) -> KmClock:
        """For any times within the log."""
        return KmClock.of(self.measured, self.history.vehicles, self.in_service)

    @cached_property
    def recent_results(self) -> RecentResults:
        """What one equipment type works out and the next may need too."""
        return RecentResults()

    @cached_property
    def small_results(self) -> dict[str, Any]:
        """Results for all types that are slow to work out, and small enough never to drop."""
        return {}

    def needing(self, *needed: PartOfLog) -> "WatchedFleet":
        """Without the silences of these records instead. The same object if that is no change."""
        differing = set(needed) ^ set(self.needed)
        if not any(each.of_parts[name] for each in self.silences.values() for name in differing):
            return self
        given = self.history, self.scope, self.service, self.measured, self.silences
        return self.recent_results.get(("needing", needed), lambda: _watch(*given, needed))

    def by_months(self, edges: Floats) -> "WatchedFleet":
        if np.array_equal(edges, self.month_edges):
            return self
        days = days_between_edges(self.running, edges, len(self.days))
        return replace(self, month_edges=edges, days_by_month=days)

    def within(self, start: Floats, end: Floats) -> "WatchedFleet":
        """With the period cut to these days, by vehicle. The fleet and the months stay the same."""
        key = "within", start.tobytes(), end.tobytes()
        return self.recent_results.get(key, lambda: self._within(start, end))

    def _within(self, start: Floats, end: Floats) -> "WatchedFleet":
        vehicles = self.history.vehicles
        present, running, parked = (
            spans.clipped(start[spans.vehicle], end[spans.vehicle])
            for spans in (self.present, self.running, self.parked)
        )
        return replace(
            self,
            present=present,
            running=running,
            parked=parked,
            in_period=present.contains(self.events.vehicle, self.events.time),
            period_start=start,
            days=running.sum_by_vehicle(running.length, len(vehicles)),
            km=KmClock.of(self.measured, vehicles, running).by_vehicle(present, parked),
            days_by_month=days_between_edges(running, self.month_edges, len(vehicles)),
        )

    def watched_ages(self, vehicle: Ints, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """The days in service since `start` at which the period first and last sees a stretch."""
        opens = np.clip(self.period_start[vehicle], start, end)
        entry = self.in_service.between(vehicle, start, opens)
        # Rounded, so that equal ages tie whatever the arithmetic that led to them.
        return entry.round(6), (entry + self.running.between(vehicle, start, end)).round(6)


def watch_fleet(history: History, scope: Scope) -> WatchedFleet:
    measured = measured_spans(history.readings, history.vehicles)
    service, silences = service_spans(history, measured), _silences(history)
    # Exclusions come after the spans: an excluded event still shows that its vehicle was there.
    history = without_excluded_events(history)
    return _watch(history, scope, service, measured, silences, ("failures",))


def _watch(
    history: History,
    scope: Scope,
    service: ServiceSpans,
    measured: PacedSpans,
    silences: dict[DepotFacts, Silences],
    needed: tuple[PartOfLog, ...],
) -> WatchedFleet:
    vehicles, periods = history.vehicles, _periods(silences, needed, scope)
    chosen = np.isin(vehicles.depot, [depot.id for depot in periods])
    if scope.vehicle_model_id is not None:
        chosen &= vehicles.model == scope.vehicle_model_id
    in_fleet = _spans_in_fleet(vehicles, chosen, periods, service)
    logged = in_fleet.without(service.parked.vehicle, service.parked.start, service.parked.end)
    events = history.events.take(logged.contains(history.events.vehicle, history.events.time))
    events, repeats = as_incidents(events, history.inspections, repeat_windows(history))
    events = events.take(order_by(events.vehicle, ticks(events.time), events.kind))
    visits = history.inspections
    visits = visits.take(logged.contains(visits.vehicle, visits.time))
    stops = events.take(events.returned > events.time)
    in_service = logged.without(stops.vehicle, stops.time, stops.returned)

    start, end = np.zeros((2, len(vehicles)))
    for depot, period in periods.items():
        own = vehicles.depot == depot.id
        start[own], end[own] = period.start, period.end
    present, running, parked = (
        spans.clipped(start[spans.vehicle], end[spans.vehicle])
        for spans in (
            logged,
            in_service,
            in_fleet.without(logged.vehicle, logged.start, logged.end),
        )
    )
    in_period = present.contains(events.vehicle, events.time)
    edges = month_edges(present.start.min(), present.end.max()) if len(present) else np.zeros(1)
    fault_depots = vehicles.depot[events.vehicle[in_period & (events.kind == FAULT)]]
    return WatchedFleet(
        history=history,
        scope=scope,
        settings=_settings(history, scope),
        has_chosen_dates=bool(scope.since or scope.until),
        silences=silences,
        needed=needed,
        periods=periods,
        chosen=chosen,
        service=service,
        logged=logged,
        in_service=in_service,
        present=present,
        running=running,
        parked=parked,
        events=events,
        in_period=in_period,
        repeats=repeats,
        inspections=visits.take(np.argsort(order_key(visits.vehicle, visits.time))),
        period_start=start,
        active=present.contains(np.arange(len(vehicles)), end - 0.5),
        days=running.sum_by_vehicle(running.length, len(vehicles)),
        measured=measured,
        km=KmClock.of(measured, vehicles, running).by_vehicle(present, parked),
        month_edges=edges,
        days_by_month=days_between_edges(running, edges, len(vehicles)),
        records_faults=np.isin(vehicles.depot, fault_depots),
    )


def days_between_edges(running: Spans, edges: Floats, vehicles: int) -> Floats:
    """One row for each vehicle, and one column for each step between `edges`."""
    owners = np.repeat(np.arange(vehicles), len(edges))
    clock = running.clock(owners, np.tile(edges, vehicles)).reshape(vehicles, len(edges))
    days: Floats = np.maximum(np.diff(clock, axis=1), 0)
    return days


def _silences(history: History) -> dict[DepotFacts, Silences]:
    events, visits, found = history.events, history.inspections, {}
    of_event, of_visit = (history.vehicles.depot[log.vehicle] for log in (events, visits))
    # When an interval grows, nothing is due for a while.
    intervals = [item.interval_days for item in history.equipment if item.interval_days]
    rounds = max(min(intervals, default=LONGEST_ORDINARY_SILENCE), 2 * _ORDINARY_PAUSE)
    for depot in history.depots:
        own, inspected = np.flatnonzero(of_event == depot.id), visits.time[of_visit == depot.id]
        failed, renewed = (events.time[own[events.kind[own] == k]] for k in (FAILURE, REPLACEMENT))
        size = int(np.count_nonzero(history.vehicles.depot == depot.id))
        parts: dict[PartOfLog, Part] = {
            "failures": Part(failed, _ORDINARY_PAUSE, renewed, size),
            "inspections": Part(inspected, rounds),
        }
        if len(times := np.concatenate([events.time[own], inspected])):
            found[depot] = find_silences(times, parts, depot.excluded)
    return found


def _periods(
    silences: dict[DepotFacts, Silences], needed: tuple[PartOfLog, ...], scope: Scope
) -> dict[DepotFacts, Period]:
    since, until = (day_number(day) if day else None for day in (scope.since, scope.until))
    return {
        depot: period
        for depot, found in silences.items()
        if (whole := find_period(found, since, until, depot.today))
        and (period := whole.without([gap for name in needed for gap in found.of_parts[name]]))
    }


def _spans_in_fleet(
    vehicles: Vehicles, chosen: Bools, periods: dict[DepotFacts, Period], service: ServiceSpans
) -> Spans:
    gone = np.fmin(vehicles.retired + 1, service.end)
    parts = [np.empty((3, 0))]
    for depot, period in periods.items():
        own = np.flatnonzero(chosen & (vehicles.depot == depot.id))
        stated = vehicles.joined[own]
        joined = np.where(
            np.isnan(stated), np.fmax(service.start[own], period.first_record), stated
        )
        for start, end in period.logged:
            parts.append(np.array([own, np.maximum(joined, start), np.fmin(gone[own], end)]))
    owners, starts, ends = np.concatenate(parts, axis=1)
    spans = Spans(owners.astype(np.int64), starts, ends).take(ends > starts)
    return spans.take(np.argsort(order_key(spans.vehicle, spans.start)))


def _settings(history: History, scope: Scope) -> Settings:
    """Where the depots differ, the most cautious value of each."""
    depots = history.depots or (DepotFacts(0, "", 0),)
    target = max((one.reliability_target, is_entered(one, "reliability_target")) for one in depots)
    maximum = min(
        (one.max_interval_days, not is_entered(one, "max_interval_days")) for one in depots
    )
    return Settings(
        confidence=scope.confidence or max(depot.confidence for depot in depots),
        reliability_target=target[0],
        max_interval_days=maximum[0],
        target_entered=target[1],
        maximum_entered=not maximum[1],
    )
