"""Counts repeat reports of the same equipment on the same vehicle as one incident."""

from dataclasses import replace

import numpy as np

from fleet.values.ordering import order_by
from reliability.advice.exposure.spans import order_key
from reliability.history.tables import (
    AT_INSPECTION,
    FAILURE,
    FAULT,
    PLACE_UNKNOWN,
    REPLACEMENT,
    Events,
    History,
    Inspections,
)
from reliability.stats.arrays import Bools, Floats, Ints

_HALF_A_SECOND = 0.5 / 86_400


def repeat_windows(history: History) -> Floats:
    """By vehicle: its depot's window in days, or 0 where every report counts."""
    windows = np.zeros(len(history.vehicles))
    for depot in history.depots:
        windows[history.vehicles.depot == depot.id] = (depot.repeat_hours or 0) / 24
    return windows


def first_reports(events: Events, visits: Inspections, windows: Floats) -> Ints:
    """For each event, the row of the report that opened its incident, which may be its own.

    The window runs from that first report, so a chain of reports cannot stretch it. A failure
    after a fault opens a new incident, and a planned replacement ends one. One inspection may
    find several faults, so those are never repeats.
    """
    first = np.arange(len(events))
    if not windows.any():
        return first
    unit = events.vehicle * (events.equipment.max(initial=0) + 1) + events.equipment
    order = order_by(unit, events.time, events.kind)
    log = events.take(order)
    window = windows[log.vehicle]
    same = (np.diff(log.vehicle) == 0) & (np.diff(log.equipment) == 0)
    near = (window[1:] > 0) & (np.diff(log.time) <= np.maximum(window[1:], 1) + _HALF_A_SECOND)
    opener = first.copy()
    # Whether a report repeats depends on the verdict before it, so the near ones take a loop.
    rows = np.flatnonzero(same & near) + 1
    for row in rows[~_found_at_inspection(log.take(rows), visits)].tolist():
        if _repeats(log, opener[row - 1], row, window[row]):
            opener[row] = opener[row - 1]
    first[order] = order[opener]
    return first


def as_incidents(events: Events, visits: Inspections, windows: Floats) -> tuple[Events, Events]:
    """The incidents, each lasting until the last return among its reports, and the repeats."""
    first = first_reports(events, visits, windows)
    is_repeat = first != np.arange(len(events))
    if not is_repeat.any():
        return events, events.take(is_repeat)
    merged = replace(events, returned=events.returned.copy(), out_until=events.out_until.copy())
    for ends in (merged.returned, merged.out_until):
        np.fmax.at(ends, first[is_repeat], ends[is_repeat])
    return merged.take(~is_repeat), events.take(is_repeat)


def _found_at_inspection(events: Events, visits: Inspections) -> Bools:
    days, visit_days = (order_key(log.vehicle, np.floor(log.time)) for log in (events, visits))
    presumed = (events.found_at == PLACE_UNKNOWN) & np.isin(days, visit_days)
    found: Bools = (events.kind == FAULT) & ((events.found_at == AT_INSPECTION) | presumed)
    return found


def _repeats(log: Events, first: int, row: int, window: float) -> bool:
    kinds = log.kind[first], log.kind[row]
    if REPLACEMENT in kinds or kinds == (FAULT, FAILURE):
        return False
    if log.time_known[first] and log.time_known[row]:
        return bool(log.time[row] - log.time[first] <= window + _HALF_A_SECOND)
    # With only a date: the same day, or within the window whatever the times were.
    days = log.time[row] // 1 - log.time[first] // 1
    return bool(days == 0 or days + 1 <= window)
