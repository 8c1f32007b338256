"""The failures of each unit, and the ages between which it was watched."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliability.stats import checks
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.checks import InvalidInputError


@dataclass(frozen=True)
class Gaps:
    """The stretches from new or a repair to the next failure or the end, by unit and age.

    Failures of one unit at one moment are one repair, and a failure at age 0 is none.
    """

    unit: Ints
    repairs: Ints  # Before this gap
    start: Floats
    entry: Floats  # The age from which it is watched, at most `end`
    end: Floats
    failed: Bools


@dataclass(frozen=True)
class Histories:
    """A unit is watched from its entry to its end, both included.

    A failure before entry is not counted, but its repair sets the age in Kijima's models.
    """

    unit: Ints  # By failure, sorted
    time: Floats  # By failure, sorted within each unit
    entry: Floats  # By unit
    end: Floats  # By unit
    vehicle: Ints  # By unit. Units fitted to one vehicle in turn share its tendency to fail

    @cached_property
    def counted(self) -> tuple[Ints, Floats]:
        """The unit and the time of each failure that was watched."""
        watched = self.time >= self.entry[self.unit]
        return self.unit[watched], self.time[watched]

    @cached_property
    def gaps(self) -> Gaps:
        repeated = (np.diff(self.unit, prepend=-1) == 0) & (np.diff(self.time, prepend=-1) == 0)
        kept = ~repeated & (self.time > 0)
        sizes = np.bincount(self.unit[kept], minlength=len(self.end)) + 1
        unit = np.repeat(np.arange(len(sizes)), sizes)
        repairs = np.arange(len(unit)) - (np.cumsum(sizes) - sizes)[unit]
        closed = repairs < sizes[unit] - 1
        end = self.end[unit]
        end[closed] = self.time[kept]
        start = np.where(repairs > 0, np.roll(end, 1), 0)
        entry = self.entry[unit]
        # A failure at the moment of entry ends a gap of which nothing was watched.
        return Gaps(unit, repairs, start, np.clip(entry, start, end), end, closed & (end > entry))


def histories(
    units: ArrayLike, times: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None
) -> Histories:
    """Each unit's failures and watched ages, from rows of a unit's name, an age and a failure flag.

    A unit is watched from the lowest `entry` in its rows, by default 0, to its highest age. A row
    without a failure ends the observation; lacking one, the last failure does. Rows may come in any
    order.
    Source: the project's own (docs/methods.md#repairs-and-trend).

    >>> units = histories(list("aaabb"), [1, 3, 4, 2, 2.5], failed=[1, 1, 0, 1, 0])
    >>> units.time.tolist(), units.end.tolist()
    ([1.0, 3.0, 2.0], [4.0, 2.5])
    """
    ages, flags, entries = checks.runs(times, failed, entry)
    names = np.asarray(units)
    if names.ndim != 1:
        raise InvalidInputError("units must be a flat list of names or numbers")
    checks.equal_lengths(units=names, times=ages)
    if not len(ages):
        raise InvalidInputError("times must hold at least one value")
    names, unit = np.unique(
        names.astype(str) if names.dtype == object else names, return_inverse=True
    )
    first, end, closed = np.full(len(names), np.inf), np.zeros(len(names)), np.zeros(len(names))
    np.minimum.at(first, unit, entries)
    np.maximum.at(end, unit, ages)
    np.maximum.at(closed, unit[~flags], ages[~flags])
    overrun = unit[~flags][closed[unit[~flags]] < end[unit[~flags]]]
    if len(overrun):
        late = overrun[0]
        raise InvalidInputError(
            f"times has a failure of unit {names[late]} at {end[late]:g}, "
            f"after its observation ended at {closed[late]:g}"
        )
    unit, ages = unit[flags], ages[flags]
    # Complex numbers sort by their real part first, and a stable sort is quick on sorted rows.
    order = np.argsort(unit + 1j * ages, kind="stable")
    return Histories(unit[order], ages[order], first, end, np.arange(len(names)))
