"""Lifetimes: the time in service from a repair or a replacement to the next failure."""

from dataclasses import dataclass

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.history.tables import FAILURE, FAULT, REPLACEMENT, Columns
from reliability.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Lifetimes(Columns):
    """Each was watched from the age `entry` to the age `age`, in days in service.

    `start` and `end` are its times in the whole log, which may lie outside the period.
    """

    vehicle: Ints
    entry: Floats
    age: Floats
    failed: Bools
    after_failure: Bools
    start: Floats
    end: Floats


@dataclass(frozen=True)
class Lives(Columns):
    age: Floats
    failed: Bools
    entry: Floats

    def beyond(self, age: float) -> "Lives":
        """The runs that outlast an age, watched from there on."""
        kept = self.take(self.age > age)
        return Lives(kept.age, kept.failed, np.maximum(kept.entry, age))


def find_runs(log: EquipmentLog) -> Lifetimes:
    """The runs with a known start, cut to the period.

    A run ends without a failure at a planned replacement, at retirement, or where the log stops.
    """
    fleet = log.fleet
    renewals = log.whole_log.take(log.whole_log.kind != FAULT)
    new, joined = _new_vehicles(log)
    vehicle = np.concatenate([new, renewals.vehicle])
    # Stable, so that joining comes before a failure of the same moment.
    order = np.argsort(vehicle, kind="stable")
    vehicle = vehicle[order]
    start = np.concatenate([joined, renewals.time])[order]
    kind = np.concatenate([np.full(len(new), REPLACEMENT), renewals.kind])[order]

    end, followed = fleet.logged.until_next(vehicle, start)
    failed = followed & (np.roll(kind, -1) == FAILURE) & fleet.present.contains(vehicle, end)
    entry, age = fleet.watched_ages(vehicle, start, end)
    runs = Lifetimes(vehicle, entry, age, failed, kind == FAILURE, start, end)
    return runs.take(failed | (runs.age > runs.entry))


def lives_in_km(log: EquipmentLog, runs: Lifetimes) -> Lives:
    fleet = log.fleet
    closes = np.clip(last_watched(log)[runs.vehicle], runs.start, runs.end)
    opens = np.clip(fleet.period_start[runs.vehicle], runs.start, closes)
    age, entry = (
        fleet.km_clock.between(runs.vehicle, runs.start, to).round(3) for to in (closes, opens)
    )
    lives = Lives(age, runs.failed, np.minimum(entry, age))
    # A vehicle is left out whole: its short runs alone might be known, and would bias the fit.
    return lives.take(
        ~np.isin(runs.vehicle, runs.vehicle[np.isnan(lives.entry)]) & log.has_distance[runs.vehicle]
    )


def last_watched(log: EquipmentLog) -> Floats:
    last = np.full(len(log.days), -np.inf)
    np.maximum.at(last, log.fleet.present.vehicle, log.fleet.present.end)
    return last


def _new_vehicles(log: EquipmentLog) -> tuple[Ints, Floats]:
    vehicles = log.fleet.history.vehicles
    new = np.flatnonzero(log.carried & vehicles.joined_new & ~np.isnan(vehicles.joined))
    new = new[log.fleet.logged.contains(new, vehicles.joined[new])]
    return new, vehicles.joined[new]
