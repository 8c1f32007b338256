"""The fleet's days in service, sorted into strata of like days."""

import numpy as np

from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.observation import Observation
from reliability.analysis.spans import order_key
from reliability.stats.arrays import Floats, Ints
from reliability.stats.influence import UNWATCHED, Timeline

WINDOW_DAYS = 7
# Short enough that season, age and a vehicle's bad spell change little within it.
_BLOCK_DAYS = 56
# Days since an inspection at which a new stratum starts. Running-in needs the narrow ones.
_PHASES = np.array([1, 2, 3, 5, 8, 15, 29])
_INCIDENT_DAYS = 0.25


def lay_out(logs: list[EquipmentLog]) -> Timeline:
    """A failure's kind is its position in `logs`."""
    fleet = logs[0].fleet
    present = fleet.present
    first_day = np.floor(present.start).astype(np.int64)
    lengths = np.ceil(present.end).astype(np.int64) - first_day
    room = -(-(lengths + WINDOW_DAYS) // _BLOCK_DAYS) * _BLOCK_DAYS
    offset, size = np.cumsum(room) - room, int(room.sum())

    def place(vehicle: Ints, time: Floats) -> Ints:
        span, inside = present.locate(vehicle, time)
        days: Ints = offset[span] + np.floor(time).astype(np.int64) - first_day[span]
        return days[inside]

    # A day counts if the vehicle began it in service: what a repair uncovers is the same incident.
    running = fleet.running
    span = present.locate(running.vehicle, running.start)[0]
    opens, closes = (
        offset[span]
        + np.minimum(np.floor(time).astype(np.int64) + 1 - first_day[span], lengths[span])
        for time in (running.start, running.end)
    )
    stretches = np.diff(np.column_stack([opens, closes]).ravel(), prepend=0, append=size)
    unwatched = np.repeat(np.arange(len(stretches)) % 2 == 0, stretches)

    visits = np.concatenate([offset, place(fleet.inspections.vehicle, fleet.inspections.time)])
    visits.sort()
    since = np.arange(size)
    since -= np.repeat(visits, np.diff(visits, append=size))
    phase_of = np.searchsorted(_PHASES, np.arange(_PHASES[-1] + 1), side="right")
    phases = len(_PHASES) + 1
    blocks = phase_of.take(since, mode="clip").reshape(-1, _BLOCK_DAYS)
    blocks += phases * np.arange(len(blocks))[:, None]
    stratum = blocks.ravel()
    stratum[unwatched] = UNWATCHED

    vehicle = np.concatenate([log.failures.vehicle for log in logs])
    time = np.concatenate([log.failures.time for log in logs])
    known = np.concatenate([log.failures.time_known for log in logs])
    kind = np.repeat(np.arange(len(logs)), [len(log.failures) for log in logs])
    day = place(vehicle, time)
    day[known] -= _continues_overnight(fleet, vehicle[known], time[known])
    return Timeline(stratum, phases, day, kind)


def _continues_overnight(fleet: Observation, vehicle: Ints, time: Floats) -> Ints:
    """1 for a failure that comes within hours of an event on the evening before."""
    keys = order_key(fleet.events.vehicle, fleet.events.time)[fleet.in_period]
    early = np.flatnonzero(time - _INCIDENT_DAYS < np.floor(time))
    earliest, midnight = (
        np.searchsorted(keys, order_key(vehicle[early], moment))
        for moment in (time[early] - _INCIDENT_DAYS, np.floor(time[early]))
    )
    found = np.zeros(len(time), np.int64)
    found[early] = earliest < midnight
    return found
