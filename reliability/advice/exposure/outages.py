"""The time out of service that the records state, for every figure of availability."""

from dataclasses import replace

import numpy as np

from fleet.values.rules import LONGEST_LIKELY_OUTAGE
from reliability.advice.exposure.spans import Spans
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.tables import Events


def with_recorded_ends(fleet: WatchedFleet) -> Events:
    """The fleet's events, each `returned` when its records say that the vehicle was back.

    An open one lasts until today ends. But if it is old, and its vehicle has a record on a later
    day, nobody logged the return: its length is unknown.
    """
    history, events = fleet.history, fleet.events
    end = np.fmax(events.returned, events.out_until)
    rows = np.flatnonzero(np.isinf(end))
    if len(rows):
        today, last_seen = np.full((2, len(history.vehicles)), -np.inf)
        for depot in history.depots:
            today[history.vehicles.depot == depot.id] = depot.today
        for log in (history.events, history.inspections):
            np.maximum.at(last_seen, log.vehicle, log.time)
        vehicle, day = events.vehicle[rows], np.floor(events.time[rows])
        is_old = today[vehicle] - day > LONGEST_LIKELY_OUTAGE.days
        forgotten = is_old & (last_seen[vehicle] >= day + 1)
        end[rows] = np.where(forgotten, events.returned[rows], today[vehicle] + 1)
    return replace(events, returned=end)


def without_outages(spans: Spans, events: Events) -> Spans:
    stops = events.take(events.returned > events.time)
    return spans.without(stops.vehicle, stops.time, stops.returned)


def fit_for_service(fleet: WatchedFleet, events: Events) -> Spans:
    """The period less all recorded downtime. `events` come from `with_recorded_ends`."""
    visits = fleet.inspections.take(fleet.inspections.out_until > fleet.inspections.time)
    spans = without_outages(fleet.present, events)
    return spans.without(visits.vehicle, visits.time, visits.out_until) if len(visits) else spans
