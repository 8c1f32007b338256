"""The part of the period in which a depot recorded both its failures and its faults.

One kind is often logged for longer than the other, or than the inspections. Taken at face value,
the silent time would show that inspections find nothing, or that nothing fails.
"""

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.period import Period, Stretch
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.tables import FAILURE, FAULT
from reliability.stats.arrays import Floats

# Faults come in rounds, so a silence must outlast two of them, and any holiday.
_PLAIN_ROUNDS, _PLAIN_DAYS = 2, 30
# Quiet seasons outdo chance, and a smaller share of the period would bias the fit but little.
_IMPLAUSIBLE, _HARMLESS_SHARE = 1e-4, 0.15


def complete_part(log: EquipmentLog) -> EquipmentLog:
    """The same `log` if it is complete throughout."""
    plain = max(_PLAIN_DAYS, _PLAIN_ROUNDS * (log.equipment.interval_days or 0))
    fleet = _recording(log.fleet, (FAILURE, FAULT), plain, log.days)
    return log if fleet is log.fleet else EquipmentLog(fleet, log.equipment)


def while_failures_were_logged(fleet: WatchedFleet) -> WatchedFleet:
    """For questions about failures alone. The same `fleet` if they were logged throughout.

    Chosen dates stand: only the planner can tell a new fleet's quiet years from a missing log.
    """
    if fleet.has_chosen_dates:
        return fleet
    return _recording(fleet, (FAILURE,), _PLAIN_DAYS, fleet.days)


def _recording(
    fleet: WatchedFleet, kinds: tuple[int, ...], plain: float, exposure: Floats
) -> WatchedFleet:
    start, end = np.zeros((2, len(exposure)))
    cut = False
    for depot, period in fleet.periods.items():
        own = fleet.history.vehicles.depot == depot.id
        kept = [_kept(fleet.record_days[depot.id, kind], period, plain) for kind in kinds]
        first, last = max(first for first, _ in kept), min(last for _, last in kept)
        start[own], end[own] = first, max(first, last)
        cut |= bool(exposure[own].any()) and (first, last) != (period.start, period.end)
    return fleet.within(start, end) if cut else fleet


def _kept(days: Floats, period: Period, plain: float) -> Stretch:
    """Of the stretches between implausible silences, the one with most of these days."""
    marks = np.concatenate([[period.start - 1], days, [period.end]])
    unlogged = sum(np.clip(marks, low, high) for low, high in period.unlogged)
    steps = np.diff(marks - unlogged)
    # The chance that random days leave any step this long.
    chance = len(steps) * (1 - steps / steps.sum()) ** len(days)
    long = steps > max(plain, _HARMLESS_SHARE * steps.sum())
    silences = np.flatnonzero(long & (chance < _IMPLAUSIBLE))
    if len(days) < 2 or not len(silences):
        return period.start, period.end
    firsts, lasts = np.append(0, silences + 1), np.append(silences, len(steps))
    best = np.argmax(np.minimum(lasts, len(days)) - np.maximum(firsts, 1))
    first, last = marks[firsts[best]], marks[lasts[best]]
    return max(float(first), period.start), min(float(last) + 1, period.end)
