"""Where each vehicle stands on a plan's first day: what was last inspected, and the km since."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from reliability.analysis.distance import distance_by_vehicle
from reliability.analysis.spans import Spans
from reliability.analysis.tables import NO_ID, EquipmentFacts, History
from reliability.planning.problem import Booking, Check, Duty, PlanVehicle
from reliability.schedule.attendance import Attendance
from reliability.stats.arrays import Bools, Floats

_DAYS_FOR_THE_PACE = 90


class Standing:
    """`start` is a day number. Inspections count if they were done before `known_until`."""

    def __init__(self, history: History, start: int, days: int, known_until: int) -> None:
        self._history, self._start = history, start
        self._inspections = history.inspections.take(history.inspections.time < known_until)
        fleet = history.vehicles
        self.attendance = Attendance(history, start, days)
        self.present = self.attendance.present
        end = np.full(len(fleet), float(min(start, known_until)))
        begin = np.fmax(end - _DAYS_FOR_THE_PACE, np.minimum(fleet.joined, end - 1))
        pace = self._km(begin, end) / (end - begin)
        self.km_per_day: Floats = np.where(pace > 0, pace, fleet.km_per_day)

    @property
    def usual_km_per_day(self) -> float | None:
        known = self.km_per_day[self.present & ~np.isnan(self.km_per_day)]
        return float(np.median(known)) if len(known) else None

    def carriers(self, item: EquipmentFacts) -> Bools:
        models = self._history.vehicles.model
        return self.present & (np.isin(models, [NO_ID, *item.carriers]) | (not item.carriers))

    def vehicles(
        self, checks: Mapping[int, Check], expected: Iterable[Booking]
    ) -> tuple[PlanVehicle, ...]:
        """`expected` are visits still to come before the start, which count as inspections."""
        fleet = self._history.vehicles
        rows = {pk: row for row, pk in enumerate(fleet.id.tolist())}
        last = {pk: self._last_done(pk) for pk in checks}
        for visit in expected:
            for pk in checks.keys() & visit.checks if visit.vehicle in rows else ():
                row = rows[visit.vehicle]
                last[pk][row] = np.fmax(last[pk][row], visit.day)
        duties: list[list[Duty]] = [[] for _ in rows]
        for item in self._history.equipment:
            if item.id in checks:
                done = last[item.id]
                km = self._km_since(done) if item.max_interval_km else np.full(len(done), np.nan)
                for row in np.flatnonzero(self.carriers(item)).tolist():
                    duties[row].append(Duty(item.id, _whole(done[row]), _known(km[row])))
        return tuple(
            PlanVehicle(
                pk,
                tuple(duties[row]),
                _known(self.km_per_day[row]),
                first_day=max(_whole(self.attendance.first[row] - self._start) or 0, 0),
                last_day=_whole(self.attendance.last[row] - self._start),
            )
            for pk, row in rows.items()
            if duties[row]
        )

    def _last_done(self, equipment_id: int) -> Floats:
        done = self._inspections.take(np.isin(self._inspections.equipment, [NO_ID, equipment_id]))
        last = np.full(len(self._history.vehicles), np.nan)
        np.fmax.at(last, done.vehicle, np.floor(done.time) - self._start)
        return last

    def _km_since(self, last: Floats) -> Floats:
        end = np.full(len(last), float(self._start))
        km = self._km(np.fmin(last + self._start, end), end)
        return np.where(np.isnan(last), np.nan, np.where(np.isnan(km), -last * self.km_per_day, km))

    def _km(self, begin: Floats, end: Floats) -> Floats:
        spans = Spans(np.arange(len(begin)), begin, end).take(end > begin)
        return distance_by_vehicle(self._history.readings, self._history.vehicles, spans, spans)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _whole(value: float) -> int | None:
    return None if _known(value) is None else int(value)
