"""Each depot's habits in keeping records, seen in all its equipment types together."""

from dataclasses import dataclass, replace

import numpy as np

from fleet.values.ordering import order_by
from reliability.advice.exposure.equipment_log import lacks_times
from reliability.advice.exposure.spans import Spans, order_key
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.inspections.habits import (
    FAULTS_WITHOUT_PLACE,
    NO_WEEKDAY,
    SHORT_CYCLE,
    EventsInGaps,
    Gaps,
    Habits,
    find_habits,
)
from reliability.history.tables import FAILURE, DepotFacts
from reliability.stats.arrays import Bools, Floats, Ints

SAME_MINUTE = 1 / 1440
# The gaps that a depot needs to show habits, and a vehicle for a usual gap of its own.
_FEWEST_GAPS, _FEWEST_OWN_GAPS = 20, 8
# A habit of a depot with a smaller share of the pooled records bars no longer interval.
_FEW_RECORDS = 0.1


@dataclass(frozen=True)
class Paperwork:
    depots: dict[DepotFacts, Habits]
    depot_of: Ints  # By vehicle

    def by_vehicle(self, name: str) -> Floats:
        """The field of `Habits` with this name, from each vehicle's depot."""
        values = np.full(len(self.depot_of), float(getattr(Habits(), name)))
        for depot, habits in self.depots.items():
            values[self.depot_of == depot.id] = getattr(habits, name)
        return values

    def has(self, code: str) -> Bools:
        """By vehicle: whether its depot has this habit."""
        ids = [depot.id for depot, habits in self.depots.items() if code in habits.seen]
        return np.isin(self.depot_of, ids)

    def against_lengthening(self, vehicle: Ints) -> str:
        """A habit that hides what inspections prevent, in the records on these vehicles, or ""."""
        for depot, habits in self.depots.items():
            own = np.count_nonzero(self.depot_of[vehicle] == depot.id)
            if habits.against_lengthening and own > _FEW_RECORDS * len(vehicle):
                return habits.against_lengthening
        return ""

    def mean_share(self, code: str, vehicle: Ints) -> float:
        """The share that the habit touches, averaged over records on these vehicles."""
        return sum(
            habits.seen[code].share * float(np.mean(self.depot_of[vehicle] == depot.id))
            for depot, habits in self.depots.items()
            if code in habits.seen
        )

    def with_every_fault_found(self) -> "Paperwork":
        """The rival reading where faults with no place may be findings that were typed in late."""
        depots = {
            depot: replace(habits, late=SHORT_CYCLE, weekday=NO_WEEKDAY)
            for depot, habits in self.depots.items()
            if FAULTS_WITHOUT_PLACE in habits.seen
        }
        return replace(self, depots=self.depots | depots)


def paperwork_of(fleet: WatchedFleet) -> Paperwork:
    if "paperwork" not in fleet.small_results:
        fleet.small_results["paperwork"] = _read_paperwork(fleet)
    paperwork: Paperwork = fleet.small_results["paperwork"]
    return paperwork


def usual_gaps(vehicle: Ints, length: Floats, depot_of: Ints) -> Floats:
    """By vehicle, the gap when no visit is skipped: its own, or with few gaps its depot's."""

    def typical(unit: Ints, units: int) -> tuple[Floats, Ints]:
        ordered = np.append(length[order_by(unit, np.rint(length * 24).astype(np.int64))], 0)
        size = np.bincount(unit, minlength=units)
        first = np.cumsum(size) - size
        # Half of the gaps may be double ones, so the median is of those near a low quantile.
        low = ordered[first + size * 3 // 10]
        single = np.bincount(unit[length < 1.65 * low[unit]], minlength=units)
        return ordered[first + single // 2], size

    depots, depot = np.unique(depot_of, return_inverse=True)
    own, size = typical(vehicle, len(depot_of))
    shared = typical(depot[vehicle], len(depots))[0][depot]
    differs = np.abs(own - shared) > shared / np.sqrt(np.maximum(size, 1)) / 2
    return np.where((size >= _FEWEST_OWN_GAPS) & differs, own, shared)


def _read_paperwork(fleet: WatchedFleet) -> Paperwork:
    depot_of = fleet.history.vehicles.depot
    if len(fleet.inspections) < _FEWEST_GAPS:
        return Paperwork({}, depot_of)
    gaps, events = _between_visits(fleet)
    depots = {}
    for depot in fleet.periods:
        own = depot_of == depot.id
        own_gaps = gaps.take(own[gaps.vehicle])
        if own_gaps.regular.sum() >= _FEWEST_GAPS:
            depots[depot] = find_habits(own_gaps, events.take(own[events.vehicle]))
    return Paperwork(depots, depot_of)


def _whole_vehicle(fleet: WatchedFleet) -> list[int]:
    return [item.id for item in fleet.history.equipment if item.is_whole_vehicle]


def _between_visits(fleet: WatchedFleet) -> tuple[Gaps, EventsInGaps]:
    visits, events = fleet.inspections, fleet.events
    days = order_key(visits.vehicle, np.floor(visits.time))
    visits = visits.take(np.diff(days, prepend=days[:1] - 1) != 0)
    start = np.floor(visits.time)
    end, closed = fleet.logged.until_next(visits.vehicle, start)
    closed &= fleet.present.contains(visits.vehicle, start)
    closed &= fleet.present.contains(visits.vehicle, end)
    length = (end - start).astype(np.int64)
    depot_of = fleet.history.vehicles.depot
    usual = usual_gaps(visits.vehicle[closed], (end - start)[closed], depot_of)[visits.vehicle]

    day = np.floor(events.time)
    visit, inside = Spans(visits.vehicle, start, end).locate(events.vehicle, day)
    age = (day - start[visit]).astype(np.int64)
    on_the_day = inside & (age == 0) & (events.kind == FAILURE)
    failures = np.roll(np.bincount(visit[on_the_day], minlength=len(visits)), -1)
    timed = events.time_known & (not lacks_times(visits))
    dated = EventsInGaps(
        events.vehicle,
        day,
        age,
        length[visit] - age,
        usual[visit],
        events.equipment,
        events.kind,
        events.found_at,
        np.isin(events.equipment, _whole_vehicle(fleet)),
        timed & (events.time < visits.time[visit] + SAME_MINUTE),
    )
    gaps = Gaps(visits.vehicle, start, length, usual, failures.astype(np.float64))
    return gaps.take(closed), dated.take(inside & closed[visit])
