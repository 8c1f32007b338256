"""Where each vehicle stands on a plan's first day: what was last inspected, and the km since."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability.advice.exposure.distance import distance_by_vehicle, measured_spans
from reliability.advice.exposure.service_spans import service_spans
from reliability.advice.exposure.spans import Spans
from reliability.history.days import day_of
from reliability.history.tables import NO_ID, EquipmentFacts, History
from reliability.scheduling.plans.periods import Periods
from reliability.scheduling.solver.problem import Booking, Check, Duty, PlanVehicle
from reliability.stats.arrays import Bools, Floats
from reliability.stats.pace import LONGEST_ORDINARY_SILENCE

_MOST_NAMED, _YEAR = 10, 365
_DAYS_FOR_THE_PACE = 90


class Attendance:
    """Which vehicles are there to inspect, each from day number `first` to `last` (NaN: no bound).

    Leaving a running vehicle uninspected is worse than a wasted visit, so only a clear absence,
    or a likely one of over a year, keeps one out of the plan.
    """

    def __init__(self, history: History, start: int, days: int) -> None:
        fleet, end = history.vehicles, start + days
        self._numbers, self._start = fleet.number, start
        self._spans = spans = service_spans(history, measured_spans(history.readings, fleet))
        self.first: Floats = np.where(spans.start_is_clear, spans.start, fleet.joined)
        last_record = pd.Series(spans.last).groupby(fleet.depot).transform("max").to_numpy()
        has_gone = spans.end_is_clear | spans.gone & (last_record - spans.last > _YEAR)
        self.last: Floats = np.where(has_gone, spans.end - 1, fleet.retired)
        self._retired = fleet.retired < start
        self._gone = has_gone & (self.last < start)
        self._to_come = spans.start_is_clear & (self.first >= end)
        in_fleet = ~(self.last < start) & ~(self.first >= end)

        parked = spans.parked.clipped(start, end)
        back, away = parked.take(parked.start == start), parked.take(parked.end == end)
        self.first[back.vehicle] = back.end
        self.last[away.vehicle] = away.start - 1
        self.present: Bools = in_fleet & ~(self.last < start) & ~(self.first >= end)
        self._parked = in_fleet & ~self.present
        self._doubtful = self.present & spans.gone & (spans.end <= start)

    @property
    def inferred(self) -> int:
        """How many vehicles seem absent from their records alone, with no date to confirm it."""
        return int((self._gone | self._to_come | self._parked | self._doubtful).sum())

    def notices(self) -> Iterator[str]:
        reasons = (
            (self._gone, _("Left out because their records stopped, so they seem gone: %s.")),
            (self._retired, _("Left out because they are retired: %s.")),
            (self._to_come, _("Left out because their records begin only later: %s.")),
            (self._parked, _("Left out because they were parked throughout: %s.")),
            (
                self._doubtful,
                _("Still planned, though silent for so long that they may be gone: %s."),
            ),
        )
        yield from (text % self._counted(rows) for rows, text in reasons if rows.any())
        last_record = np.nanmax(self._spans.last, initial=-np.inf)
        is_undated = np.isnan(self.last) & self.present
        if is_undated.any() and LONGEST_ORDINARY_SILENCE < self._start - last_record < np.inf:
            yield _(
                "The records end on %s, so the plan is for the fleet as it was then. Import the "
                "later records, or give the dates of vehicles that have come or gone since."
            ) % day_of(last_record)

    def _counted(self, rows: Bools) -> str:
        count = int(rows.sum())
        text = ngettext("%s vehicle", "%s vehicles", count) % f"{count:,}"
        if count > _MOST_NAMED:
            return text
        return f"{text} ({', '.join(sorted(self._numbers[rows].tolist()))})"


class FleetAtStart:
    """The vehicles on day number `start`, given the inspections done before `known_until`."""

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
        self, checks: Mapping[int, Check], periods: Periods, expected: Iterable[Booking]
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
                needs_km = item.max_interval_km or item.id in periods.by_distance
                km = self._km_since(done) if needs_km else np.full(len(done), np.nan)
                for row in np.flatnonzero(self.carriers(item)).tolist():
                    duties[row].append(Duty(item.id, _whole(done[row]), _known(km[row])))
        return tuple(
            PlanVehicle(
                pk,
                tuple(duties[row]),
                _known(self.km_per_day[row]),
                first_day=max(_whole(self.attendance.first[row] - self._start) or 0, 0),
                last_day=_whole(self.attendance.last[row] - self._start),
                periods=periods.of(
                    pk, None if fleet.model[row] == NO_ID else int(fleet.model[row])
                ),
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
