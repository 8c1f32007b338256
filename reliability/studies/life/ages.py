"""The runs of one equipment type, and the ages of the parts now fitted, in days or in km.

A vehicle that joined new starts at 0 km, unless its odometer was changed or that implies an
implausible pace. A part that is older than the log has no known age, and is left out.
"""

from dataclasses import dataclass

import numpy as np

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.lifetimes import Lifetimes, Lives, last_watched, lives_in_km
from reliability.history.tables import Columns
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.studies.life.findings import Unit


@dataclass(frozen=True)
class PartsInUse(Columns):
    """The part on each vehicle when the period ends. `at_least` where it is older than the log."""

    vehicle: Ints
    age: Floats
    at_least: Bools


@dataclass(frozen=True)
class Ages:
    unit: Unit
    day: float  # A usual day in service, in this unit
    lives: Lives
    in_use: PartsInUse
    unknown: int = 0  # Runs that have no age in this unit


def ages_in_days(log: EquipmentLog, runs: Lifetimes) -> Ages:
    vehicle, start, end, at_least = _in_use_since(log, runs)
    in_use = PartsInUse(vehicle, log.fleet.in_service.between(vehicle, start, end), at_least)
    return Ages("days", 1.0, Lives(runs.age, runs.failed, runs.entry), in_use)


def ages_in_km(log: EquipmentLog, runs: Lifetimes) -> Ages | None:
    if not log.km_per_day:
        return None
    lives = lives_in_km(log, runs)
    vehicle, start, end, at_least = _in_use_since(log, runs)
    in_use = PartsInUse(vehicle, log.fleet.km_clock.between(vehicle, start, end), at_least)
    return Ages("km", log.km_per_day, lives, in_use, len(runs) - len(lives))


def _in_use_since(log: EquipmentLog, runs: Lifetimes) -> tuple[Ints, Floats, Floats, Bools]:
    last = last_watched(log)
    vehicle = np.flatnonzero(log.carried & log.fleet.active)
    began = np.full(len(last), np.nan)
    going = runs.take(runs.end >= last[runs.vehicle])
    began[going.vehicle] = going.start
    span, _ = log.fleet.logged.locate(vehicle, last[vehicle] - 0.5)
    at_least = np.isnan(began[vehicle])
    start = np.where(at_least, log.fleet.logged.start[span], began[vehicle])
    return vehicle, start, last[vehicle], at_least
