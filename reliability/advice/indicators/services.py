"""Which services were done on time, from the inspections alone.

A service is one vehicle's day of inspections. It counts on the day that it was done or, if any of
its equipment was late, on the last day that would have been on time. So a month's share stands
once the month is over, whenever the late work is done. A vehicle that stays overdue through a whole
later month counts as one late service in that month too.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.spans import order_key
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.indicators.due import Timetable, Timetables
from reliability.history.tables import NO_ID, Columns, EquipmentFacts
from reliability.stats.arrays import Bools, Floats, Ints

# Since 0.29 * 100 falls just short of 29.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Services(Columns):
    vehicle: Ints
    day: Floats
    late: Bools
    a_day_late: Bools


@dataclass(frozen=True)
class _Gaps(Columns):
    """From each inspection to the next or, if it is not `closed`, to the vehicle's last day.

    One that is not `whole` began before the records did, so it can only prove to be late.
    """

    vehicle: Ints
    start: Floats
    end: Floats
    closed: Bools
    whole: Bools


def judge_services(fleet: WatchedFleet) -> Services:
    """Those of the period that have a known interval, and follow an inspection or are late."""
    judge, visits = _Judge(fleet), fleet.inspections
    with_own = set(np.unique(visits.equipment).tolist())
    alike: dict[object, dict[Timetable, EquipmentFacts]] = defaultdict(dict)
    for item in fleet.history.equipment:
        is_inspected = with_own & {item.id, NO_ID}
        if is_inspected and (table := judge.timetables.of(item)).is_known:
            alike[item.carriers, item.id if item.id in with_own else NO_ID][table] = item
    parts = [np.empty((3, 0))]
    for tables in alike.values():
        gaps = judge.gaps(next(iter(tables.values())))
        last_day, judged = np.full(len(gaps), np.inf), np.zeros(len(gaps), bool)
        for table in tables:
            own, known = judge.last_day_if_late(table, gaps)
            last_day, judged = np.minimum(last_day, own), judged | known
        counts = np.isfinite(last_day) | (judged & gaps.closed & gaps.whole)
        # What is still not done on a vehicle is one service, which its span's end stands for.
        done = np.where(gaps.closed, np.floor(gaps.end), gaps.end + 0.5)
        parts.append(np.array([gaps.vehicle, done, last_day])[:, counts])
    owners, done, last_day = np.concatenate(parts, axis=1)
    vehicle = owners.astype(np.int64)
    _, first, visit = np.unique(order_key(vehicle, done), return_index=True, return_inverse=True)
    soonest = np.full(len(first), np.inf)
    np.minimum.at(soonest, visit, last_day)
    done = done[first]
    found = Services(
        vehicle[first], np.minimum(done, soonest), np.isfinite(soonest), done == soonest + 1
    )
    found = _with_neglected_months(fleet, found, np.floor(done), judge.today)
    return found.take(fleet.present.contains(found.vehicle, found.day + 0.5))


def _with_neglected_months(
    fleet: WatchedFleet, found: Services, done: Floats, today: Floats
) -> Services:
    """Not after a depot's last inspection, where the log of inspections may just have ended."""
    visits = fleet.inspections
    last = _of_each_depot(fleet, np.maximum, visits.vehicle, visits.time)
    late, done = found.take(found.late), done[found.late]
    # Work that is not done stays overdue for as long as the vehicle is watched.
    span, _ = fleet.logged.locate(late.vehicle, late.day + 0.5)
    watched_until = np.minimum(np.floor(fleet.logged.end[span]), today[late.vehicle])
    vehicles, days = [found.vehicle], [found.day]
    for start, end in pairwise(fleet.month_edges):
        rows = (late.day < start) & (done >= np.minimum(end, watched_until))
        rows &= (watched_until > start) & (last[late.vehicle] >= start)
        present = fleet.present.clipped(start, end)
        present = present.take(np.isin(present.vehicle, late.vehicle[rows]))
        # Its other equipment may have run out in this month.
        counted = late.vehicle[(late.day >= start) & (late.day < end)]
        own, first = np.unique(present.vehicle, return_index=True)
        new = ~np.isin(own, counted)
        vehicles.append(own[new])
        days.append(np.floor(present.start[first][new]))
    added = np.ones(sum(map(len, vehicles[1:])), bool)
    return Services(
        np.concatenate(vehicles),
        np.concatenate(days),
        np.concatenate([found.late, added]),
        np.concatenate([found.a_day_late, ~added]),
    )


def _of_each_depot(fleet: WatchedFleet, pick: np.ufunc, vehicle: Ints, time: Floats) -> Floats:
    """By vehicle, the first or last of its depot's times. NaN where the depot has none."""
    depots = fleet.history.vehicles.depot
    found = np.full(len(depots), np.nan)
    for depot in np.unique(depots[vehicle]):
        found[depots == depot] = pick.reduce(time[depots[vehicle] == depot])
    return found


class _Judge:
    def __init__(self, fleet: WatchedFleet) -> None:
        self._fleet, vehicles = fleet, fleet.history.vehicles
        self._stretch, self.today = np.ones((2, len(vehicles)))
        for depot in fleet.history.depots:
            own = vehicles.depot == depot.id
            self._stretch[own], self.today[own] = 1 + depot.on_time_margin, depot.today
        self.timetables = Timetables(fleet.history, ~np.isnan(fleet.km_clock.usual))

    def gaps(self, item: EquipmentFacts) -> _Gaps:
        log, spans = EquipmentLog(self._fleet, item), self._fleet.logged
        visits = log.inspections
        # A vehicle's wait is on record from its arrival, once its depot logs these inspections.
        first = _of_each_depot(self._fleet, np.minimum, visits.vehicle, visits.time)
        waits = spans.take(log.carried[spans.vehicle])
        waits = waits.clipped(first[waits.vehicle], np.inf)
        vehicle = np.concatenate([waits.vehicle, visits.vehicle])
        start = np.concatenate([waits.start, visits.time])
        order = np.argsort(order_key(vehicle, start), kind="stable")
        vehicle, start = vehicle[order], start[order]
        end, closed = spans.until_next(vehicle, start)
        # Today is not over, so what is due today can still be done.
        end = np.where(closed, end, np.minimum(np.floor(end), self.today[vehicle]))
        return _Gaps(vehicle, start, end, closed, order >= len(waits))

    def last_day_if_late(self, table: Timetable, gaps: _Gaps) -> tuple[Floats, Bools]:
        """Infinite where it is on time. Also gives whether there was an interval to judge by."""
        interval = self.timetables.interval(table, gaps.vehicle, gaps.start)
        known = np.isfinite(np.minimum(*interval))
        last_day = self._overrun(gaps, *interval)
        if table.ever_changes:
            # An interval that grew before the work fell due gives it longer.
            rows = np.flatnonzero(np.isfinite(last_day))
            late = gaps.take(rows)
            then = self.timetables.interval(table, late.vehicle, last_day[rows] + 1 - _ROUNDING)
            last_day[rows] = np.maximum(last_day[rows], self._overrun(late, *then))
        return last_day, known

    def _overrun(self, gaps: _Gaps, days: Floats, km: Floats) -> Floats:
        stretch = self._stretch[gaps.vehicle]
        last_day = np.floor(gaps.start) + np.floor(days * stretch + _ROUNDING)
        last_day[gaps.end < last_day + 1] = np.inf
        rows = np.flatnonzero(np.isfinite(km))
        own, allowed = gaps.take(rows), km[rows] * stretch[rows] * (1 + _ROUNDING)
        over = self._fleet.km_clock.between(own.vehicle, own.start, own.end) > allowed
        passed = self._day_of_passing(own.take(over), allowed[over])
        last_day[rows[over]] = np.minimum(last_day[rows[over]], passed)
        return last_day

    def _day_of_passing(self, gaps: _Gaps, km: Floats) -> Floats:
        """By halving: the last day that began within so many km of the gap's start."""
        within, beyond = np.floor(gaps.start), np.ceil(gaps.end)
        while (beyond - within > 1).any():
            middle = (within + beyond) // 2
            over = self._fleet.km_clock.between(gaps.vehicle, gaps.start, middle) > km
            within, beyond = np.where(over, within, middle), np.where(over, middle, beyond)
        return within
