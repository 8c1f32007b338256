"""What each vehicle did in each month. Any set of vehicles is then a sum of rows."""

from dataclasses import dataclass

import numpy as np

from reliability.advice.exposure.complete_part import while_failures_were_logged
from reliability.advice.exposure.outages import fit_for_service, with_recorded_ends
from reliability.advice.exposure.watched_fleet import WatchedFleet, days_between_edges
from reliability.advice.indicators.services import judge_services
from reliability.history.tables import FAILURE, FAULT, Columns, Events
from reliability.stats.arrays import Bools, Floats, Ints

# A month is whole if it is over and the log covers this share of it. A log's first and last
# records seldom fall on a month's first and last day.
_WHOLE = 0.9


@dataclass(frozen=True)
class Ledger(Columns):
    """By vehicle and month. `km` and `down` are NaN where they are not known."""

    present: Floats
    watched: Floats  # The part of `present` in which failures were logged
    running: Floats
    whole: Bools  # Of the vehicle's depot
    failures_logged: Bools  # Of the vehicle's depot
    failures: Ints
    faults: Ints
    km: Floats
    services: Ints
    late: Ints
    a_day_late: Ints
    down: Floats
    untimed: Ints


def keep_ledger(fleet: WatchedFleet) -> Ledger:
    """Failures and downtime count while failures were logged, and services while they were."""
    whole, services = fleet.needing(), judge_services(fleet.needing("inspections"))
    vehicles, edges = len(fleet.days), whole.month_edges
    fleet = fleet.by_months(edges)
    events = with_recorded_ends(fleet)
    present = watched = days_between_edges(whole.present, edges, vehicles).round(7)
    if fleet is not whole:
        watched = days_between_edges(fleet.present, edges, vehicles).round(7)
    fit = days_between_edges(fit_for_service(fleet, events), edges, vehicles)

    def count(vehicle: Ints, time: Floats) -> Ints:
        cell = vehicle * present.shape[1] + np.searchsorted(edges, time, side="right") - 1
        return np.bincount(cell, minlength=present.size).reshape(present.shape)

    def count_events(rows: Bools) -> Ints:
        rows = rows & fleet.in_period
        return count(events.vehicle[rows], events.time[rows])

    carried, failed = _on_carriers(fleet, events), events.kind == FAILURE
    # No hours down is an answer. A return on the same date, with no time of day, is none.
    timed = (events.returned > events.time) | np.isfinite(events.out_until)
    known = _records_downtime(fleet, events, timed)
    faults = whole.events.take(whole.in_period & (whole.events.kind == FAULT))
    faults = faults.take(_on_carriers(whole, faults))
    late, nearly = services.take(services.late), services.take(services.a_day_late)
    return Ledger(
        present=present,
        watched=watched,
        running=fleet.days_by_month.round(7),
        whole=_whole_months(whole),
        failures_logged=_logs_failures(fleet, whole),
        failures=count_events(carried & failed),
        faults=count(faults.vehicle, faults.time),
        km=_km(fleet, watched),
        services=count(services.vehicle, services.day),
        late=count(late.vehicle, late.day),
        a_day_late=count(nearly.vehicle, nearly.day),
        down=np.where(known & (watched > 0), np.maximum(watched - fit, 0).round(6), np.nan),
        untimed=count_events(~timed) * known,
    )


def _on_carriers(fleet: WatchedFleet, events: Events) -> Bools:
    """As in the rates, an event counts only on a vehicle that carries its type."""
    carried = np.ones(len(events), bool)
    for item in fleet.history.equipment:
        if item.carriers:
            rows = np.flatnonzero(events.equipment == item.id)
            carried[rows] = np.isin(
                fleet.history.vehicles.model[events.vehicle[rows]], item.carriers
            )
    return carried


def _km(fleet: WatchedFleet, present: Floats) -> Floats:
    """With the km that interpolation puts in a parked stretch, as in the rates."""
    clock, edges = fleet.km_clock, fleet.month_edges
    km = np.zeros(present.shape)
    for spans in (fleet.present, fleet.parked):
        for month in range(len(edges) - 1):
            own = spans.clipped(edges[month], edges[month + 1])
            km[:, month] += own.sum_by_vehicle(
                clock.between(own.vehicle, own.start, own.end), len(km)
            )
    known = (km > 0) | (~np.isnan(clock.usual)[:, None] & (present > 0))
    return np.where(known, km, np.nan)


def _by_depot(fleet: WatchedFleet, months: dict[int, Bools]) -> Bools:
    found = np.zeros(fleet.days_by_month.shape, bool)
    for depot_id, own in months.items():
        found[fleet.history.vehicles.depot == depot_id] = own
    return found


def _whole_months(fleet: WatchedFleet) -> Bools:
    edges, found = fleet.month_edges, {}
    for depot, period in fleet.periods.items():
        inside = np.clip(edges, period.start, period.end)
        logged = np.sum([np.diff(np.clip(inside, *each)) for each in period.logged], axis=0)
        found[depot.id] = (logged >= _WHOLE * np.diff(edges)) & (edges[1:] <= depot.today)
    return _by_depot(fleet, found)


def _logs_failures(fleet: WatchedFleet, whole: WatchedFleet) -> Bools:
    """False where a depot's log of failures had not begun or had ended, or where it has none."""
    kept = while_failures_were_logged(fleet).days_by_month
    found = {}
    for depot in fleet.periods:
        own = fleet.history.vehicles.depot == depot.id
        covered = kept[own].sum(axis=0) >= _WHOLE * whole.days_by_month[own].sum(axis=0)
        found[depot.id] = covered & bool(len(fleet.record_days[depot.id, FAILURE]))
    return _by_depot(fleet, found)


def _records_downtime(fleet: WatchedFleet, events: Events, timed: Bools) -> Bools:
    """Whether at least half of a depot's failures in a month have a length.

    In a month with no failure the other events decide, and with no event, the last month with any.
    The whole log tells, so that a month reads the same in any period.
    """
    found, failed = {}, events.kind == FAILURE
    logged = fleet.in_period | fleet.logged.contains(events.vehicle, events.time)
    for depot in fleet.periods:
        rows = logged & (fleet.history.vehicles.depot[events.vehicle] == depot.id)
        telling, month = np.unique(_month_of(events.time[rows]), return_inverse=True)
        if len(telling):
            failures = np.bincount(month, failed[rows])
            deciding = failed[rows] | (failures[month] == 0)
            enough = 2 * np.bincount(month, deciding & timed[rows]) >= np.bincount(month, deciding)
            last = np.searchsorted(telling, _month_of(fleet.month_edges[:-1]), side="right") - 1
            found[depot.id] = enough[np.maximum(last, 0)]
    return _by_depot(fleet, found)


def _month_of(time: Floats) -> Ints:
    return np.floor(time).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
