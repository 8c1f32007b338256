"""The stretches of time in which a type was inspected at one interval."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.history.tables import Events, TrialSpell

# An interval has been tried once it has stood for this many times its own length.
_ROUNDS_TO_TRY = 3
_LONG_AGO, _FAR_AHEAD = -1e5, 1e5


@dataclass(frozen=True)
class Regime:
    interval: int | None
    start: float
    end: float

    def count(self, events: Events) -> int:
        return int(np.count_nonzero((events.time >= self.start) & (events.time < self.end)))

    def exposure(self, log: EquipmentLog) -> float:
        running = log.fleet.running.clipped(self.start, self.end)
        return float(running.length[log.carried[running.vehicle]].sum())

    def part_of(self, log: EquipmentLog) -> EquipmentLog:
        if not log.equipment.interval_steps:
            return log
        start = np.maximum(log.fleet.period_start, self.start)
        return EquipmentLog(log.fleet.within(start, np.full(len(start), self.end)), log.equipment)


def regimes(log: EquipmentLog) -> list[Regime]:
    """Oldest first, and one more than there are changes."""
    steps = log.equipment.interval_steps
    intervals = [*(step.before for step in steps), log.equipment.interval_days]
    edges = pairwise([_LONG_AGO, *(step.time for step in steps), _FAR_AHEAD])
    return [Regime(days, *ends) for days, ends in zip(intervals, edges, strict=True)]


def best_recorded(log: EquipmentLog) -> Regime:
    """The regime with most events, among those with a known interval if there are any."""
    return max(regimes(log), key=lambda one: (bool(one.interval), one.count(log.events)))


def last_tried(log: EquipmentLog) -> int | None:
    """The latest interval that the records have had time to judge."""
    first, *later = regimes(log)
    recorded_until = float(log.fleet.present.end.max(initial=_LONG_AGO))
    for regime in reversed(later):
        stood = min(regime.end, recorded_until) - regime.start
        if regime.interval and stood >= _ROUNDS_TO_TRY * regime.interval:
            return regime.interval
    return first.interval


def share_on_trial(log: EquipmentLog, spell: TrialSpell, last_days: float = _FAR_AHEAD) -> float:
    """Of the type's exposure in the period, or in so many days at its end."""
    running = log.fleet.running.take(log.carried[log.fleet.running.vehicle])
    running = running.clipped(running.end.max(initial=0) - last_days, _FAR_AHEAD)
    own = running.take(np.isin(log.fleet.history.vehicles.id[running.vehicle], spell.vehicle_ids))
    days = float(own.clipped(spell.start, spell.end).length.sum())
    return days and days / float(running.length.sum())
