"""How often one kind of record comes, on a clock that follows the depot's own logging.

The clock advances by the depot's records for each vehicle present. So a holiday, a gap in the log,
or a year in which nobody logged inspections is no silence of any one vehicle.
"""

from dataclasses import dataclass

import numpy as np

from reliability.stats.arrays import Floats, Ints

_FEWEST_GAPS_FOR_A_SHAPE = 40
_MOST_GAPS_FOR_A_SHAPE = 50_000
# The shares of gaps beyond the two points at which the tail is measured.
_TAIL = np.array([0.2, 0.03])
# Bounds on a record's weight. Below the first, regularity may be chance. The second leaves room for
# a missed service.
_CLEARLY_REGULAR, _MOST_REGULAR = 1.6, 4.0
_MOST_CLUSTERED = 0.25


@dataclass(frozen=True)
class Log:
    """The days on which vehicles have one kind of record: sorted, distinct and counted from 0."""

    vehicle: Ints
    day: Ints
    is_routine: bool

    @classmethod
    def of(cls, vehicle: Ints, day: Ints, is_routine: bool = False) -> "Log":
        keys = np.sort((vehicle << 32) + day)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return cls(keys >> 32, keys & 0xFFFFFFFF, is_routine)

    def ends(self, vehicles: int) -> tuple[Ints, Ints, Ints]:
        """By vehicle: how many days it has, the first and the last. With none, any two days."""
        edges = np.searchsorted(self.vehicle, np.arange(vehicles + 1))
        first = self.day[np.minimum(edges[:-1], len(self.day) - 1)]
        return np.diff(edges), first, self.day[edges[1:] - 1]


@dataclass(frozen=True)
class Rhythm:
    """Arrays other than `clock` are by vehicle, and `first` and `last` are readings of the clock.

    A record is worth `weight` random ones: more where they come regularly, and less where they
    cluster. After a regular record, a silence says nothing until it outlasts the `grace`.
    """

    clock: Floats
    weight: float
    records: Floats
    first: Floats
    last: Floats
    grace: Floats

    @classmethod
    def of(cls, log: Log, present: Floats, vehicles: int) -> "Rhythm":
        """`present` is the number of vehicles in the fleet on each day."""
        ticks = np.bincount(log.day, minlength=len(present)) / np.maximum(present, 1)
        clock = np.append(0, np.cumsum(ticks))
        noon = clock[:-1] + ticks / 2
        count, first_day, last_day = log.ends(vehicles)
        first, last = noon[first_day], noon[last_day]
        weight, quiet_share = _shape(log, noon, count, last - first)
        usual = np.where(count > 1, (last - first) / np.maximum(count - 1, 1), 1)
        grace = np.where(count > 0, quiet_share * usual, 0)
        # A vehicle's first record is no repeat of another.
        records = np.maximum(weight * count, (count > 0) * (1 + weight * (count - 1)))
        return cls(clock, weight, records, first, last, grace)

    def at(self, days: Floats) -> Floats:
        readings: Floats = np.interp(days, np.arange(len(self.clock)), self.clock)
        return readings

    def opening(self, rows: Ints, days: Floats) -> Floats:
        """`closing` less `opening` is the time in which these vehicles might have had a record."""
        time, first, grace = self.at(days), self.first[rows, None], self.grace[rows, None]
        return self.weight * (time + np.clip(first - time, 0, grace))

    def closing(self, rows: Ints, days: Floats) -> Floats:
        time, last, grace = self.at(days), self.last[rows, None], self.grace[rows, None]
        return self.weight * (time - np.clip(time - last, 0, grace) + grace)

    def surprise(self, rows: Ints, start: Floats, end: Floats, whole: Floats) -> Floats:
        """Minus the log of the chance of no record between two days, at each vehicle's own pace.

        `whole` is the clock's advance from the vehicle's first record of any kind to its last.
        """
        silent = self.at(end) - self.at(start)
        beyond = np.maximum(silent - self.grace[rows], 0)
        others = np.maximum(self.records[rows] - 2 * self.weight, 0)
        return others * np.log1p(beyond / np.maximum(whole - beyond, 1e-9))


def _shape(log: Log, noon: Floats, count: Ints, length: Floats) -> tuple[float, float]:
    """The weight of a record, and the share of a usual gap in which the next one does not come.

    Given a vehicle's first and last record, random ones in between are uniform whatever its pace.
    That turns each gap into a unit exponential, and the tail of those shows the departure.
    """
    rows = np.flatnonzero((np.diff(log.vehicle) == 0) & (count[log.vehicle[1:]] > 2))
    if len(rows) < _FEWEST_GAPS_FOR_A_SHAPE:
        return 1.0, 0.0
    rows = rows[:: len(rows) // _MOST_GAPS_FOR_A_SHAPE + 1]
    owner = log.vehicle[rows]
    share = (noon[log.day[rows + 1]] - noon[log.day[rows]]) / length[owner]
    low, high = np.quantile(-(count[owner] - 2) * np.log1p(-share), 1 - _TAIL)
    weight = float(np.log(_TAIL[0] / _TAIL[1]) / max(high - low, 1e-9))
    # Wear makes failures regular too, but a part that lasts is no sign that its vehicle has gone.
    if weight < _CLEARLY_REGULAR or not log.is_routine:
        return float(np.clip(weight, _MOST_CLUSTERED, 1)), 0.0
    weight = min(weight, _MOST_REGULAR)
    return weight, 1 - 1 / weight
