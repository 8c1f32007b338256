"""Laplace's test. Above 0, failures come more often with age; without a trend it is normal."""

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
    """Up to the last that any unit waited for. Only units that fail often reach the later ones."""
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
    """The classic statistic, for failures that come independently. None without failures."""
    _, offsets, variance = _offsets(units)
    return float(offsets.sum()) / math.sqrt(variance) if variance else None


def robust_laplace(units: Histories) -> float | None:
    """The same, allowing for failures that come in bunches. None with under two vehicles."""
    unit, offsets, variance = _offsets(units)
    return _by_vehicle(units.vehicle[unit], offsets, variance)


def yearly_laplace(units: Histories, year: float) -> float | None:
    """The robust test on the year in which each failure fell, which no season can sway.

    A failure is compared with the same date in the other years of its unit's observation.
    """
    unit, time = units.counted
    before, after = (time - units.entry[unit]) // year, (units.end[unit] - time) // year
    told = before + after > 0
    variance = float(((before + after + 1) ** 2 - 1).sum()) / 12
    return _by_vehicle(units.vehicle[unit[told]], (before - after)[told] / 2, variance)


def _offsets(units: Histories) -> tuple[Ints, Floats, float]:
    """From the middle of the unit's own observation, so that unequal units make no trend."""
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
