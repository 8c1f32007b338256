"""One equipment type's share of the watched fleet."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.advice.exposure.spans import order_key
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import (
    FAILURE,
    FAULT,
    NO_ID,
    REPLACEMENT,
    EquipmentFacts,
    Events,
    Inspections,
)
from reliability.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class EquipmentLog:
    fleet: WatchedFleet
    equipment: EquipmentFacts

    @cached_property
    def carried(self) -> Bools:
        """By vehicle: whether it carries the type."""
        models = self.fleet.history.vehicles.model
        if self.equipment.carriers:
            return np.isin(models, self.equipment.carriers)
        return np.ones(len(models), bool)

    @cached_property
    def whole_log(self) -> Events:
        """Every event on a vehicle that carries the type, inside the period or not."""
        return self.fleet.events.take(self._rows[self.carried[self._vehicles]])

    @cached_property
    def events(self) -> Events:
        """The failures and faults that count in the rates."""
        return self.fleet.events.take(self._rows[self._countable & self.carried[self._vehicles]])

    @cached_property
    def failures(self) -> Events:
        return self.events.take(self.events.kind == FAILURE)

    @cached_property
    def faults(self) -> Events:
        return self.events.take(self.events.kind == FAULT)

    @property
    def events_on_other_vehicles(self) -> int:
        """Failures and faults on vehicles that are not listed as carrying the type."""
        return int(self._countable.sum()) - len(self.events)

    @cached_property
    def days(self) -> Floats:
        """Exposure by vehicle."""
        return np.where(self.carried, self.fleet.days, 0.0)

    @cached_property
    def exposure(self) -> float:
        return float(self.days.sum())

    @cached_property
    def years(self) -> float:
        """The calendar time in which any carrier was watched."""
        present = self.fleet.present.take(self.carried[self.fleet.present.vehicle])
        order = np.argsort(present.start)
        start, reached = present.start[order], np.maximum.accumulate(present.end[order])
        silent = np.maximum(start[1:] - reached[:-1], 0).sum()
        return float(reached[-1] - start[0] - silent) / DAYS_PER_YEAR

    @cached_property
    def has_distance(self) -> Bools:
        return (self.days > 0) & ~np.isnan(self.fleet.km)

    @cached_property
    def km(self) -> float | None:
        """Exposure of the vehicles whose distance is known."""
        return float(self.fleet.km[self.has_distance].sum()) or None

    @cached_property
    def km_per_day(self) -> float | None:
        return self.km and self.km / float(self.days[self.has_distance].sum())

    @cached_property
    def days_by_month(self) -> Floats:
        days: Floats = self.fleet.days_by_month[self.carried].sum(axis=0)
        return days

    @property
    def records_faults(self) -> bool:
        return bool(self.fleet.records_faults[self.days > 0].any())

    @cached_property
    def inspections(self) -> Inspections:
        """The inspections that cover the type, in the period or not: one per vehicle and day."""
        return self.fleet.recent_results.get(("inspections", self.coverage), self._find_inspections)

    @cached_property
    def coverage(self) -> tuple[tuple[int, ...], int]:
        """A key that is equal for types with the same inspections, so that they share work."""
        has_own = (self.fleet.inspections.equipment == self.equipment.id).any()
        return self.equipment.carriers, self.equipment.id if has_own else NO_ID

    def _find_inspections(self) -> Inspections:
        visits = self.fleet.inspections
        covers = np.isin(visits.equipment, (NO_ID, self.equipment.id))
        visits = visits.take(covers & self.carried[visits.vehicle])
        days = order_key(visits.vehicle, np.floor(visits.time))
        return visits.take(np.diff(days, prepend=days[:1] - 1) != 0)

    @cached_property
    def fleet_size(self) -> int:
        """The vehicles that carry the type when the period ends."""
        return int((self.carried & self.fleet.active).sum())

    @property
    def confidence(self) -> float:
        return self.fleet.settings.confidence

    def count_by_vehicle(self, events: Events) -> Ints:
        return np.bincount(events.vehicle, minlength=len(self.days))

    def count_by_month(self, events: Events) -> Ints:
        months = np.searchsorted(self.fleet.month_edges, events.time, side="right") - 1
        return np.bincount(months, minlength=len(self.days_by_month))

    @cached_property
    def _rows(self) -> Ints:
        return np.flatnonzero(self.fleet.events.equipment == self.equipment.id)

    @cached_property
    def _vehicles(self) -> Ints:
        return self.fleet.events.vehicle[self._rows]

    @cached_property
    def _countable(self) -> Bools:
        planned: Bools = self.fleet.events.kind[self._rows] == REPLACEMENT
        return self.fleet.in_period[self._rows] & ~planned


def lacks_times(records: Events | Inspections) -> bool:
    """Whether so many have only a date that all must be counted in whole days."""
    return bool(np.count_nonzero(~records.time_known) > len(records) / 4)
