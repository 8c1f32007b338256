"""How failures change as a unit ages: the wait for each in turn, and Laplace's tests of trend.

A test's score is above 0 if failures come more often with age, and standard normal without a trend.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats, Ints
from reliability.stats.recurrence.units import Histories
from reliability.stats.survival import SurvivalCurve, kaplan_meier


@dataclass(frozen=True)
class NthFailure:
    """`curve` is over the time since the failure before, or since new for the first."""

    number: int
    units: int
    failures: int
    longest: float
    curve: SurvivalCurve


def successive_failures(
    units: Histories, count: int = 4, confidence: float = 0.9
) -> list[NthFailure]:
    """The survival curve of the wait for a unit's 1st, 2nd and later failures, up to `count`.

    Each is `kaplan_meier` on the times since the failure before. The list ends with the last that
    any unit waited for. Only units that fail often come to the later ones.
    Source: the project's own (docs/methods.md#repairs-and-trend).

    >>> from reliability.stats.recurrence import histories
    >>> units = histories(list("aaabb"), [1, 3, 4, 2, 2.5], failed=[1, 1, 0, 1, 0])
    >>> [(each.number, each.units, each.failures) for each in successive_failures(units)]
    [(1, 2, 2), (2, 2, 1), (3, 1, 0)]
    """
    gaps = units.gaps
    found = []
    for repairs in range(checks.positive_integer("count", count)):
        rows = (gaps.repairs == repairs) & (gaps.end > gaps.entry)
        if rows.any():
            start, failed = gaps.start[rows], gaps.failed[rows]
            length = gaps.end[rows] - start
            curve = kaplan_meier(length, failed, gaps.entry[rows] - start, confidence)
            counts = len(length), int(failed.sum())
            found.append(NthFailure(repairs + 1, *counts, float(length.max()), curve))
    return found


def laplace(units: Histories) -> float | None:
    """Laplace's score for a trend, if failures come independently. None without failures.

    Σ(t − (a + b)/2) / √(Σ(b − a)²/12) over the failures, whose units are watched from a to b.
    Source: Cox and Lewis (1966), The Statistical Analysis of Series of Events.

    >>> from reliability.stats.recurrence import histories
    >>> laplace(histories([1] * 4, [6, 8, 10, 12], failed=[1, 1, 1, 0]))  # (0 + 2 + 4) / √36
    1.0
    """
    _, offsets, variance = _offsets(units)
    return float(offsets.sum()) / math.sqrt(variance) if variance else None


def robust_laplace(units: Histories) -> float | None:
    """Laplace's score, allowing for failures that come in bunches. None with under two vehicles.

    With U each vehicle's sum of t − (a + b)/2, Student's t for a mean U of 0 is turned into a
    normal score. That or `laplace` is given, whichever is nearer to 0.
    Source: the project's own (docs/methods.md#repairs-and-trend).

    >>> from reliability.stats.recurrence import histories
    >>> units = histories(list("aabb"), [5, 12, 11, 12], failed=[1, 0, 1, 0])
    >>> round(robust_laplace(units), 2)  # U = −1 and 5, so t = 2/3 on 1 degree of freedom
    0.49
    """
    unit, offsets, variance = _offsets(units)
    return _by_vehicle(units.vehicle[unit], offsets, variance)


def yearly_laplace(units: Histories, year: float) -> float | None:
    """`robust_laplace` on the year in which each failure fell, which no season can sway.

    A failure whose date comes b times before it and a times after it in its unit's observation
    scores (b − a)/2, with a variance of ((a + b + 1)² − 1)/12.
    Source: the project's own (docs/methods.md#repairs-and-trend).

    >>> from reliability.stats.recurrence import histories
    >>> units = histories(list("aabb"), [1.5, 2, 1.5, 2], failed=[1, 0, 1, 0])
    >>> round(yearly_laplace(units, year=1), 2)  # (½ + ½) / √(¼ + ¼)
    1.41
    """
    unit, time = units.counted
    before, after = (time - units.entry[unit]) // year, (units.end[unit] - time) // year
    told = before + after > 0
    variance = float(((before + after + 1) ** 2 - 1).sum()) / 12
    return _by_vehicle(units.vehicle[unit[told]], (before - after)[told] / 2, variance)


def _offsets(units: Histories) -> tuple[Ints, Floats, float]:
    """Each failure's age from the middle of its unit's observation, so units may differ in rate."""
    unit, time = units.counted
    # A last failure that ends the observation lies there by design, and tells nothing.
    free = (np.diff(unit, append=-1) == 0) | (time < units.end[unit])
    unit, time = unit[free], time[free]
    entry, end = units.entry[unit], units.end[unit]
    return unit, time - (entry + end) / 2, float(((end - entry) ** 2).sum()) / 12


def _by_vehicle(vehicle: Ints, offsets: Floats, least_variance: float) -> float | None:
    sums = np.bincount(vehicle, offsets)[np.unique(vehicle)]
    if len(sums) < 2 or not least_variance:
        return None
    total = float(sums.sum())
    classic = abs(total) / math.sqrt(least_variance)
    spread = math.sqrt(len(sums) * sums.var(ddof=1))
    student = (
        -special.ndtri(special.stdtr(len(sums) - 1, -abs(total) / spread)) if spread else classic
    )
    return math.copysign(min(classic, float(student)), total)
