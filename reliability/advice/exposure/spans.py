"""Stretches of time on many vehicles at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleet.values.ordering import blocks
from reliability.history.tables import Columns
from reliability.stats.arrays import Bools, Floats, Ints


def order_key(vehicle: Ints, time: Floats) -> Ints:
    """One integer that sorts by vehicle, then by time to a tenth of a second."""
    return (vehicle << 40) + ticks(time)


def ticks(time: Floats) -> Ints:
    """Times in whole tenths of a second."""
    return np.rint(np.clip(time, -500_000, 500_000) * 864_000).astype(np.int64)


@dataclass(frozen=True)
class Spans(Columns):
    """Each runs from `start` up to but not including `end`. They are sorted and do not overlap."""

    vehicle: Ints
    start: Floats
    end: Floats

    @property
    def length(self) -> Floats:
        return self.end - self.start

    def sum_by_vehicle(self, values: Floats, vehicles: int) -> Floats:
        return np.bincount(self.vehicle, values, minlength=vehicles).astype(np.float64)

    def clipped(self, start: float | Floats, end: float | Floats) -> "Spans":
        cut = Spans(self.vehicle, np.maximum(self.start, start), np.minimum(self.end, end))
        return cut.take(cut.length > 0)

    def without(self, vehicle: Ints, start: Floats, end: Floats) -> "Spans":
        """These spans less the given stretches, which may overlap and come in any order."""
        own, others = self._by_vehicle(), Spans(vehicle, start, end)._by_vehicle()
        pairs = blocks(own.vehicle, others.vehicle)
        return Spans.end_to_end([own.take(a)._without(others.take(b)) for a, b in pairs])

    def _by_vehicle(self) -> "Spans":
        is_sorted = (self.vehicle[1:] >= self.vehicle[:-1]).all()
        return self if is_sorted else self.take(np.argsort(self.vehicle, kind="stable"))

    def _without(self, others: "Spans") -> "Spans":
        vehicle, start, end = others.vehicle, others.start, others.end
        owners = np.concatenate([self.vehicle, self.vehicle, vehicle, vehicle])
        times = np.concatenate([self.start, self.end, start, end])
        steps = np.repeat([1, -1, -2, 2], [len(self), len(self), len(vehicle), len(vehicle)])
        order = np.argsort(order_key(owners, times), kind="stable")
        owners, times = owners[order], times[order]
        # The depth is 1 only inside one of these spans and none of the stretches.
        kept = (np.cumsum(steps[order])[:-1] == 1) & (np.diff(times) > 0)
        return Spans(owners[:-1][kept], times[:-1][kept], times[1:][kept])

    def locate(self, vehicle: Ints, time: Floats) -> tuple[Ints, Bools]:
        """The last span that starts by each time, and whether the time lies inside it."""
        index = np.searchsorted(self._keys, order_key(vehicle, time), side="right") - 1
        if not len(self):
            return index, np.zeros(len(time), bool)
        return index, (index >= 0) & (self.vehicle[index] == vehicle) & (time < self.end[index])

    def contains(self, vehicle: Ints, time: Floats) -> Bools:
        if len(self) >= len(vehicle) or not np.diff(self.vehicle).all():
            return self.locate(vehicle, time)[1]
        # With one span at most on each vehicle, there is nothing to search.
        start, end = np.full((2, max(vehicle.max(), self.vehicle.max(initial=0)) + 1), -np.inf)
        start[self.vehicle], end[self.vehicle] = self.start, self.end
        inside: Bools = time < end[vehicle]
        early = np.flatnonzero(time < start[vehicle])
        inside[early] &= ticks(time[early]) == ticks(start[vehicle[early]])
        return inside

    def until_next(self, vehicle: Ints, start: Floats) -> tuple[Floats, Bools]:
        """For sorted times inside the spans: the next one in the same span, or else the span's end.

        Also gives whether there is a next one.
        """
        span, _ = self.locate(vehicle, start)
        followed = np.diff(span, append=-1) == 0
        return np.where(followed, np.roll(start, -1), self.end[span]), followed

    def between(self, vehicle: Ints, start: Floats, end: Floats) -> Floats:
        """How much of the spans lies between two times."""
        return np.maximum(self.clock(vehicle, end) - self.clock(vehicle, start), 0)

    def clock(self, vehicle: Ints, time: Floats) -> Floats:
        """A clock that runs only inside the spans. Compare readings on one vehicle only."""
        if not len(self):
            return np.zeros(len(time))
        index, inside = self.locate(vehicle, time)
        partly = self._finished[index] + self._amount(time - self.start[index], index)
        return np.where(inside, partly, self._finished[index + 1])

    def _amount(self, days: Floats, spans: Ints | slice) -> Floats:
        return days

    @cached_property
    def _finished(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self._amount(self.length, slice(None)))])

    @cached_property
    def _keys(self) -> Ints:
        return order_key(self.vehicle, self.start)


@dataclass(frozen=True)
class PacedSpans(Spans):
    """Spans whose clock counts km, at each span's `pace` in km per day."""

    pace: Floats

    def _amount(self, days: Floats, spans: Ints | slice) -> Floats:
        return days * self.pace[spans]
