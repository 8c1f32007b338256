"""Inspection cycles, from each inspection of a type to the next, and the events in each."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog, lacks_times
from reliability.advice.exposure.spans import Spans
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.inspections.habits import (
    FINDINGS_NOT_LOGGED,
    LONG_GAP,
    NO_WEEKDAY,
    SERVICES_AT_BREAKDOWNS,
    SURE_AGE,
    VISITS_NOT_LOGGED,
    weekday_of,
)
from reliability.advice.inspections.paperwork import (
    SAME_MINUTE,
    Paperwork,
    paperwork_of,
    usual_gaps,
)
from reliability.history.tables import AT_INSPECTION, ELSEWHERE, FAILURE, FAULT, Events, Inspections
from reliability.stats.arrays import Bools, Floats, Ints

# A gap this many times longer than nearly all others means that inspections went unrecorded.
_UNRECORDED_GAP = 4
# In days. A fault this soon after an inspection was found by it, even if midnight came between.
_NIGHT_SHIFT = 0.25
_MOMENT = 1e-5  # About a second, in days

# Gaps that ended earlier say little about today.
RECENT_DAYS = 730
FEWEST_GAPS = 20


@dataclass(frozen=True)
class Cycles:
    """One entry for each inspection. The period saw its cycle from the age `entry` to `exit`.

    `finished` marks the cycles whose closing inspection is in the period, and `gap` is their
    length. Ages and gaps are days in service. A cycle that may hide a visit is cut short before
    that was due. Where inspections are dated late, it starts on the first day that its own may have
    been done. Without `findings_logged`, no fault counts as found. Types with the same `key`
    have the same cycles.
    """

    spans: Spans
    usable: Bools
    finished: Bools
    entry: Floats
    exit: Floats
    gap: Floats
    whole_days: bool
    findings_logged: bool
    key: tuple[object, ...]

    @property
    def usual_days(self) -> int:
        return max(1, round(float(np.median(self.spans.length[self.finished]))))

    @property
    def recent_days(self) -> int:
        """The usual gap as it is today, where enough gaps are recent."""
        ends, lengths = self.spans.end[self.finished], self.spans.length[self.finished]
        recent = lengths[ends >= ends.max() - RECENT_DAYS]
        return max(1, round(float(np.median(recent if len(recent) >= FEWEST_GAPS else lengths))))


@dataclass(frozen=True)
class EventsInCycles:
    """Events by cycle. One that was `found` belongs to the cycle that its inspection closed.

    `unrecorded` counts the faults that name an inspection which is not in the log.
    """

    cycle: Ints
    age: Floats
    found: Bools
    is_fault: Bools
    unrecorded: int


def find_cycles(log: EquipmentLog) -> Cycles | None:
    """None unless some vehicle was inspected twice."""
    undated = lacks_times(log.failures)
    key = "cycles", log.coverage, log.records_faults, undated
    shared = log.fleet.recent_results.get(key, lambda: _every_cycle(log, undated, key))
    if shared is None:
        return None
    cycles, long = shared
    usable = cycles.spans.length <= _UNRECORDED_GAP * max(long, log.equipment.interval_days or 0)
    finished = cycles.finished & usable
    if not finished.any():
        return None
    return replace(cycles, usable=usable, finished=finished, key=(*key, int(usable.sum())))


def _every_cycle(
    log: EquipmentLog, undated_failures: bool, key: tuple[object, ...]
) -> tuple[Cycles, float] | None:
    """The cycles, all marked usable, and the length that nine in ten stay under."""
    fleet, visits, paperwork = log.fleet, log.inspections, paperwork_of(log.fleet)
    logs_findings = fleet.records_faults & ~paperwork.has(FINDINGS_NOT_LOGGED)
    findings_logged = log.records_faults and bool(logs_findings[visits.vehicle].any())
    if log.records_faults:
        # A depot that logs no findings is left out, or its inspections would seem to find nothing.
        kept = logs_findings if findings_logged else fleet.records_faults
        visits = visits.take(kept[visits.vehicle])
    misleading = bool(paperwork.by_vehicle("times_mislead")[visits.vehicle].any())
    early = paperwork.by_vehicle("early")[visits.vehicle]
    whole_days = lacks_times(visits) or undated_failures or misleading or bool(early.any())
    start = np.floor(visits.time) if whole_days else visits.time
    end, closed = fleet.logged.until_next(visits.vehicle, start)
    if not closed.any():
        return None
    usual, long = np.quantile((end - start)[closed], [0.5, 0.9])
    end = np.minimum(end, _last_at_depot(log, visits, start) + np.ceil(usual))
    if (hiding := paperwork.has(VISITS_NOT_LOGGED)[visits.vehicle]).any():
        gaps = usual_gaps(visits.vehicle[closed], (end - start)[closed], paperwork.depot_of)
        due = gaps[visits.vehicle]
        unsure = hiding & (~closed | (end - start >= LONG_GAP * due))
        end = np.where(unsure, np.minimum(end, start + np.ceil(SURE_AGE * due)), end)
        closed &= ~unsure
    start, end = start - early, end - early
    gap = fleet.in_service.between(visits.vehicle, start, end)
    finished = closed & (gap > _MOMENT) & fleet.present.contains(visits.vehicle, end)
    ages = fleet.watched_ages(visits.vehicle, start, end)
    spans, usable = Spans(visits.vehicle, start, end), np.ones(len(start), bool)
    return Cycles(spans, usable, finished, *ages, gap, whole_days, findings_logged, key), long


def place_events(
    fleet: WatchedFleet, events: Events, cycles: Cycles, paperwork: Paperwork
) -> EventsInCycles:
    """Events whose age since an inspection is not known are left out."""
    spans, day = cycles.spans, np.floor(events.time)
    latest, _ = spans.locate(events.vehicle, day + 1 - _MOMENT)
    inspected = (latest >= 0) & (spans.vehicle[latest] == events.vehicle)
    inspected_at = np.where(inspected, spans.start[latest], -np.inf)
    may_be_found = (events.kind == FAULT) & (events.found_at != ELSEWHERE) & cycles.findings_logged
    found = may_be_found & _dated_after(events, inspected_at, paperwork)
    unrecorded = (events.kind == FAULT) & (events.found_at == AT_INSPECTION) & ~found

    # With no time of its own, an event is at noon, but after that day's inspection.
    noon = np.maximum(day + 0.5, inspected_at + _MOMENT)
    # A service that is given the time of a breakdown came after it.
    cause = paperwork.has(SERVICES_AT_BREAKDOWNS)[events.vehicle] & (events.kind == FAILURE)
    own_time = events.time - SAME_MINUTE * cause
    time = noon if cycles.whole_days else np.where(events.time_known, own_time, noon)
    current, inside = spans.locate(events.vehicle, time)
    cycle = np.where(found, latest - 1, current)
    known = np.where(found, cycles.finished[cycle], inside & cycles.usable[cycle] & ~unrecorded)
    age = fleet.in_service.between(events.vehicle, spans.start[cycle], time)
    is_fault = events.kind == FAULT
    return EventsInCycles(
        cycle[known], age[known], found[known], is_fault[known], int(unrecorded.sum())
    )


def _dated_after(events: Events, inspected_at: Floats, paperwork: Paperwork) -> Bools:
    """On the day of an inspection, or as long after it as the depot takes to type in findings."""
    day = np.floor(events.time)
    days_later = day - np.floor(inspected_at)
    same_shift = events.time_known & (events.time - inspected_at < _NIGHT_SHIFT)
    overnight = (days_later == 1) & (same_shift | (events.found_at == AT_INSPECTION))
    late, weekday = (paperwork.by_vehicle(name)[events.vehicle] for name in ("window", "weekday"))
    typed_in = (days_later <= late) & ((weekday == NO_WEEKDAY) | (weekday == weekday_of(day)))
    dated: Bools = (days_later == 0) | overnight | typed_in
    return dated


def _last_at_depot(log: EquipmentLog, visits: Inspections, start: Floats) -> Floats:
    """By visit, its depot's last inspection: a depot may stop logging those, but not failures."""
    depots, depot = np.unique(log.fleet.history.vehicles.depot, return_inverse=True)
    last = np.full(len(depots), -np.inf)
    np.maximum.at(last, depot[visits.vehicle], start)
    return last[depot[visits.vehicle]]
