"""Every silence that the service spans rest on, for a planner to confirm or correct."""

import numpy as np

from reliability.advice.exposure.spans import Spans
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.days import day_of
from reliability.stats.arrays import Bools, Floats
from reliability.studies.quality.findings import Absence, Absences


def find_absences(fleet: WatchedFleet) -> Absences:
    spans, vehicles = fleet.service, fleet.history.vehicles
    opens, closes = np.zeros((2, len(vehicles)))
    for depot in fleet.periods:
        own = vehicles.depot == depot.id
        opens[own], closes[own] = np.nanmin(spans.first[own]), np.nanmax(spans.last[own]) + 1
    every = np.arange(len(vehicles))
    gone = Spans(every, spans.end, closes).take(spans.gone)
    late = Spans(every, opens, spans.start).take(spans.joined_late)
    unrecorded = Spans(every, opens, closes).take(spans.unrecorded)
    no_record = np.full(len(vehicles), np.nan)
    return {
        "gone": _listed(fleet, gone, spans.last, spans.end_is_clear),
        "joined": _listed(fleet, late, spans.first, spans.start_is_clear),
        "parked": _listed(fleet, spans.seems_parked, no_record, every >= 0),
        "unrecorded": _listed(fleet, unrecorded, no_record, every < 0),
    }


def _listed(fleet: WatchedFleet, away: Spans, record: Floats, is_clear: Bools) -> list[Absence]:
    """Latest first, since people remember those best. `record` and `is_clear` are by vehicle."""
    away = away.take(fleet.chosen[away.vehicle])
    away = away.take(np.lexsort([-away.end, -away.start]))
    return [
        {
            "id": int(fleet.history.vehicles.id[row]),
            "since": day_of(start).isoformat(),
            "until": day_of(end - 1).isoformat(),
            "record": None if np.isnan(record[row]) else day_of(record[row]).isoformat(),
            "is_clear": bool(is_clear[row]),
        }
        for row, start, end in zip(away.vehicle, away.start, away.end, strict=True)
    ]
