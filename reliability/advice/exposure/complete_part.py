"""The part of the period in which a depot recorded both its failures and its faults.

One kind is often logged for longer than the other, or than the inspections. Taken at face value,
the silent time would show that inspections find nothing, or that nothing fails.
"""

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.period import Period
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.tables import FAILURE, FAULT
from reliability.stats.arrays import Floats
from reliability.stats.pace import Stretch

# Faults are logged at inspections, so a silence must outlast two intervals, and any holiday.
_ORDINARY_ROUNDS, _ORDINARY_DAYS = 2, 30
# A silence is cut only if it is this unlikely, since quiet seasons outdo chance, and only if it is
# over this share of the period, since a shorter one hardly biases the fit.
_IMPLAUSIBLE, _HARMLESS_SHARE = 1e-4, 0.15


def complete_part(log: EquipmentLog) -> EquipmentLog:
    """The log, cut to when both kinds were recorded. The same object if that is throughout."""
    ordinary_silence = max(_ORDINARY_DAYS, _ORDINARY_ROUNDS * (log.equipment.interval_days or 0))
    log = inspected_part(log)
    fleet = _while_recording(log.fleet, (FAILURE, FAULT), ordinary_silence, log.days)
    return log if fleet is log.fleet else EquipmentLog(fleet, log.equipment)


def while_failures_were_logged(fleet: WatchedFleet) -> WatchedFleet:
    """The fleet, cut to when failures were logged. The same object if that is throughout.

    Chosen dates stand: only the planner can tell a new fleet's quiet years from a missing log.
    """
    if fleet.has_chosen_dates:
        return fleet
    return _while_recording(fleet, (FAILURE,), _ORDINARY_DAYS, fleet.days)


def inspected_part(log: EquipmentLog) -> EquipmentLog:
    """The log, without the silences of its inspections. The same object if it has none."""
    whole = log.fleet

    def cut() -> WatchedFleet | None:
        inspected = whole.needing("failures", "inspections")
        is_cut = 0 < inspected.days.sum() < whole.days.sum()
        return inspected.by_months(whole.month_edges) if is_cut else None

    fleet = whole.recent_results.get("inspected", cut)
    return EquipmentLog(fleet, log.equipment) if fleet else log


def _while_recording(
    fleet: WatchedFleet, kinds: tuple[int, ...], ordinary_silence: float, exposure: Floats
) -> WatchedFleet:
    start, end = np.zeros((2, len(exposure)))
    cut = False
    for depot, period in fleet.periods.items():
        own = fleet.history.vehicles.depot == depot.id
        kept = [
            _best_logged_stretch(fleet.record_days[depot.id, kind], period, ordinary_silence)
            for kind in kinds
        ]
        first, last = max(first for first, _ in kept), min(last for _, last in kept)
        start[own], end[own] = first, max(first, last)
        cut |= bool(exposure[own].any()) and (first, last) != (period.start, period.end)
    return fleet.within(start, end) if cut else fleet


def _best_logged_stretch(days: Floats, period: Period, ordinary_silence: float) -> Stretch:
    """Of the stretches between implausible silences, the one with most of these days."""
    marks = np.concatenate([[period.start - 1], days, [period.end]])
    unlogged = sum(np.clip(marks, low, high) for low, high in period.unlogged)
    steps = np.diff(marks - unlogged)
    # The chance that random days leave any step this long.
    chance = len(steps) * (1 - steps / steps.sum()) ** len(days)
    long = steps > max(ordinary_silence, _HARMLESS_SHARE * steps.sum())
    silences = np.flatnonzero(long & (chance < _IMPLAUSIBLE))
    if len(days) < 2 or not len(silences):
        return period.start, period.end
    firsts, lasts = np.append(0, silences + 1), np.append(silences, len(steps))
    best = np.argmax(np.minimum(lasts, len(days)) - np.maximum(firsts, 1))
    first, last = marks[firsts[best]], marks[lasts[best]]
    return max(float(first), period.start), min(float(last) + 1, period.end)
