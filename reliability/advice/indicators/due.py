"""The interval that was in force for one type, on a vehicle at a time.

It is the type's own, its programme's or a trial's. Across a change the longer one holds. One
vehicle's temporary shorter interval does not count.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.history.tables import NO_ID, EquipmentFacts, History
from reliability.history.variants import MONTHS, services_by_type
from reliability.results import Service
from reliability.stats.arrays import Bools, Floats, Ints

# Days and km, each infinite where it does not count, and the days where distance is unknown.
_Rule = tuple[float, float, float]
_NO_RULE: _Rule = (np.nan, np.nan, np.nan)


@dataclass(frozen=True)
class _Era:
    """A programme rules a type while its interval is the one that the programme gave it."""

    start: float
    end: float
    interval: int | None
    rules: tuple[tuple[_Rule, ...], ...]  # By model and month


@dataclass(frozen=True)
class Timetable:
    """Equal for types that were always due together."""

    changed_at: tuple[float, ...]
    intervals: tuple[int | None, ...]  # One more than the changes
    most_km: float | None
    eras: tuple[_Era, ...]
    trials: tuple[tuple[int, float, float, tuple[int, ...]], ...]

    @property
    def is_known(self) -> bool:
        return bool(any(self.intervals) or self.most_km or self.eras)

    @property
    def ever_changes(self) -> bool:
        return bool(self.changed_at or self.eras or self.trials)


class Timetables:
    def __init__(self, history: History, has_distance: Bools) -> None:
        self._history, self._has_distance = history, has_distance
        self._models, self._model_of = np.unique(history.vehicles.model, return_inverse=True)

    def of(self, item: EquipmentFacts) -> Timetable:
        programmes, steps = self._history.programmes, item.interval_steps
        ends = [*(programme["start"] for programme in programmes[1:]), np.inf]
        eras = []
        for programme, end, services in zip(programmes, ends, self._services, strict=False):
            rules = tuple(tuple(_rule(month.get(item.id)) for month in own) for own in services)
            if any(rule is not _NO_RULE for own in rules for rule in own):
                interval = programme["intervals"].get(str(item.id))
                eras.append(_Era(programme["start"], end, interval, rules))
        return Timetable(
            changed_at=tuple(step.time for step in steps),
            intervals=(*(step.before for step in steps), item.interval_days),
            most_km=item.max_interval_km,
            eras=tuple(eras),
            trials=tuple((t.days, t.start, t.end, t.vehicle_ids) for t in item.trial_spells),
        )

    def interval(self, table: Timetable, vehicle: Ints, time: Floats) -> tuple[Floats, Floats]:
        """In days and in km. Each is infinite where it does not count, or is not known."""
        intervals = np.array([days or np.inf for days in table.intervals])
        stated = intervals[np.searchsorted(table.changed_at, time, side="right")]
        days, km = stated.copy(), np.full(len(time), np.inf)
        for era in table.eras:
            rows = np.flatnonzero((time >= era.start) & (time < era.end) & (stated == era.interval))
            month = time[rows].astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
            rules = np.array(era.rules)[self._model_of[vehicle[rows]], month]
            named = ~np.isnan(rules[:, 0])
            rows, rules = rows[named], rules[named]
            days[rows] = np.where(self._has_distance[vehicle[rows]], rules[:, 0], rules[:, 2])
            km[rows] = rules[:, 1]
        for tried, start, end, ids in table.trials:
            on_trial = np.isin(self._history.vehicles.id, ids)[vehicle]
            on_trial &= (time >= start) & (time < end)
            days[on_trial], km[on_trial] = tried, np.inf
        km = np.minimum(km, table.most_km or np.inf)
        return days, np.where(self._has_distance[vehicle], km, np.inf)

    @cached_property
    def _services(self) -> list[list[list[dict[int, Service]]]]:
        """By programme, model and month."""
        models = [None if model == NO_ID else model for model in self._models.tolist()]
        return [
            [[services_by_type(one["variants"], model, m) for m in MONTHS] for model in models]
            for one in self._history.programmes
        ]


def _rule(service: Service | None) -> _Rule:
    if service is None:
        return _NO_RULE
    if service["due"] == "km" and service["every_km"]:
        return service["at_most_days"] or np.inf, service["every_km"], service["every_days"]
    return service["every_days"], np.inf, service["every_days"]
