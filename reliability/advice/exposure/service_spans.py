"""When each vehicle was in the fleet, where nobody has said.

Spans come from the whole history, so they are the same for every choice of dates and models.
"""

from dataclasses import dataclass

import numpy as np

from reliability.advice.exposure.spans import PacedSpans, Spans, order_key
from reliability.history.tables import Events, History, Statements
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.presence import SHORTEST_PARKING, Presence, Records, find_presence

# A silent vehicle whose odometer kept this share of its usual pace was running.
_STILL_RUNNING = 0.5


@dataclass(frozen=True)
class ServiceSpans:
    """By vehicle. `start` and `end` are inferred, and NaN where stated or where nothing tells.

    `first` and `last` are the days of the outermost records. A vehicle with no record may have a
    `start` and an `end`, which give it a share of the exposure and do not say that it has gone.
    """

    first: Floats
    last: Floats
    start: Floats
    end: Floats
    start_is_clear: Bools
    end_is_clear: Bools
    seems_parked: Spans
    parked: Spans  # `seems_parked`, and the stretches that planners confirmed

    @property
    def joined_late(self) -> Bools:
        return np.isfinite(self.start) & np.isfinite(self.first)

    @property
    def gone(self) -> Bools:
        return np.isfinite(self.end) & np.isfinite(self.first)

    @property
    def unrecorded(self) -> Bools:
        """The vehicles with no record that do not count in full."""
        return np.isfinite(self.start) & np.isnan(self.first)


def service_spans(history: History, measured: PacedSpans) -> ServiceSpans:
    vehicles, statements = history.vehicles, history.statements
    vouched = statements.take(~statements.parked)
    start, end = _known_ends(history, vouched)
    returned = np.full(len(vehicles), np.nan)
    stops = history.events.take(history.events.returned > history.events.time)
    np.fmax.at(returned, stops.vehicle, stops.returned)

    names = ("first", "last", "start", "end", "start_is_clear", "end_is_clear")
    found = Presence.unknown(len(vehicles))
    parked = [np.empty((3, 0))]
    for depot in history.depots:
        own = np.flatnonzero(vehicles.depot == depot.id)
        logs = [_of_vehicles(log, own, len(vehicles)) for log in _logs(history)]
        part = find_presence(logs, start[own], end[own], returned[own])
        for name in names:
            getattr(found, name)[own] = getattr(part, name)
        parked.append(np.array([own[part.parked.vehicle], part.parked.start, part.parked.end]))
    owners, starts, ends = np.concatenate(parked, axis=1)
    silences = _sorted(owners.astype(np.int64), starts, ends)
    silences = silences.take(_is_unexplained(silences, history, stops, measured))
    stated = _stated_parkings(history)
    both = zip(*((each.vehicle, each.start, each.end) for each in (silences, stated)), strict=True)
    return ServiceSpans(
        **{name: getattr(found, name) for name in names},
        seems_parked=silences,
        parked=_sorted(*map(np.concatenate, both)),
    )


def _logs(history: History) -> list[Records]:
    return [
        Records(log.vehicle, log.time, is_routine=log is not history.events)
        for log in (history.events, history.inspections, history.readings)
    ]


def _of_vehicles(log: Records, own: Ints, vehicles: int) -> Records:
    """The records of the vehicles in `own`, which are numbered afresh from 0."""
    place = np.full(vehicles, -1)
    place[own] = np.arange(len(own))
    rows = np.flatnonzero((place >= 0)[log.vehicle])
    return Records(place[log.vehicle[rows]], log.time[rows], log.is_routine)


def _known_ends(history: History, vouched: Statements) -> tuple[Floats, Floats]:
    """The stated dates. An end is infinite where a planner vouched for the silence there."""
    vehicles = history.vehicles
    start, end = vehicles.joined.copy(), vehicles.retired + 1
    if len(vouched):
        first, last = np.full((2, len(vehicles)), np.nan)
        for log in _logs(history):
            np.fmin.at(first, log.vehicle, np.floor(log.time))
            np.fmax.at(last, log.vehicle, np.floor(log.time))
        early = vouched.vehicle[~(vouched.start >= first[vouched.vehicle])]
        late = vouched.vehicle[vouched.end > last[vouched.vehicle] + 1]
        start[early[np.isnan(start[early])]] = -np.inf
        end[late[np.isnan(end[late])]] = np.inf
    return start, end


def _is_unexplained(
    silences: Spans, history: History, stops: Events, measured: PacedSpans
) -> Bools:
    """The silences that no stated date, planner's answer, repair or distance run explains."""
    vehicles, said = history.vehicles, history.statements
    owner, stretch = silences.vehicle, (silences.vehicle, silences.start, silences.end)
    undated = np.isnan(vehicles.joined[owner]) | np.isnan(vehicles.retired[owner])
    unanswered = silences.without(said.vehicle, said.start, said.end).between(*stretch)
    stops = stops.take(np.isin(stops.vehicle, owner))
    out_of_repair = silences.without(stops.vehicle, stops.time, stops.returned).between(*stretch)
    km, days = (
        measured.sum_by_vehicle(measured.length * each, len(vehicles))[owner]
        for each in (measured.pace, 1)
    )
    ran = measured.between(*stretch) * days > _STILL_RUNNING * km * silences.length
    is_open: Bools = undated & (unanswered == silences.length)
    return is_open & (out_of_repair > SHORTEST_PARKING / 2) & np.logical_not(ran)


def _stated_parkings(history: History) -> Spans:
    """The parkings that planners stated, less any day with a record, so that no event is lost."""
    said = history.statements.take(history.statements.parked)
    owners = np.unique(said.vehicle)
    always = Spans(owners, np.full(len(owners), -1e5), np.full(len(owners), 4e5))
    moving = always.without(said.vehicle, said.start, said.end)
    parked = always.without(moving.vehicle, moving.start, moving.end)
    for log in (history.events, history.inspections) if len(said) else ():
        rows = np.flatnonzero(np.isin(log.vehicle, owners))
        day = np.floor(log.time[rows])
        parked = parked.without(log.vehicle[rows], day, day + 1)
    return parked


def _sorted(vehicle: Ints, start: Floats, end: Floats) -> Spans:
    return Spans(vehicle, start, end).take(np.argsort(order_key(vehicle, start)))
