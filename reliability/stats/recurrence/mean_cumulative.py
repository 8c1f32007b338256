"""The mean number of failures per unit by each age, with Lawless and Nadeau's variance.

The limits have Satterthwaite's degrees of freedom, so they widen when a few units have most of the
failures. A sample may lack the worst units, so the upper limit is raised further.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats, Ints
from reliability.stats.recurrence.units import Histories


@dataclass(frozen=True)
class MeanCumulative:
    """A step function: 0 before the first of `times`, then each value from its time onwards."""

    times: Floats
    value: Floats
    lower: Floats
    upper: Floats
    standard_error: Floats
    at_risk: Ints


class _Steps:
    """The distinct failure ages. A unit is at risk from its step `first` to before `last`."""

    def __init__(self, units: Histories) -> None:
        self.unit, time = units.counted
        self.times, self.step, self.failures = np.unique(
            time, return_inverse=True, return_counts=True
        )
        self.first = np.searchsorted(self.times, units.entry)
        self.last = np.searchsorted(self.times, units.end, side="right")
        self.at_risk = (self.so_far(self.first) - self.so_far(self.last)).astype(np.int64)
        self.weight = 1 / self.at_risk[self.step]
        self.value = np.cumsum(self.failures / self.at_risk)
        # What a unit at risk is expected to add before each step. It is the Poisson variance too.
        self.expected = np.append(0, np.cumsum(self.failures / self.at_risk**2))
        # A unit that is alone at risk cannot differ from the mean, so chance is added for it.
        self.alone = np.cumsum(self.failures * (self.at_risk == 1))

    def so_far(self, step: Ints, amounts: Floats | None = None) -> Floats:
        return np.cumsum(np.bincount(step, amounts, len(self.times) + 1)[:-1], dtype=np.float64)


def mean_cumulative(units: Histories, confidence: float = 0.9) -> MeanCumulative:
    """The mean number of failures per unit, at each distinct failure age. Tied failures all count.

    M(t) = Σ d/n over the ages up to t, with d failures among n units at risk. The variance is the
    sum of the independent units' squared excesses over the mean. Adding up its changes takes one
    pass over the failures, where the definition takes one for each unit.
    Source: Lawless and Nadeau (1995), Technometrics 37. The limits are the project's own
    (docs/methods.md#repairs-and-trend).

    >>> from reliability.stats.recurrence import histories
    >>> units = histories(list("aaabb"), [1, 3, 4, 2, 2.5], failed=[1, 1, 0, 1, 0])
    >>> mean_cumulative(units).value.tolist()  # ½ + ½ + 1
    [0.5, 1.0, 2.0]
    """
    steps = _Steps(units)
    unit, weight, expected = steps.unit, steps.weight, steps.expected
    totals = np.bincount(unit, weight, len(units.end))
    earlier = np.cumsum(weight) - weight - (np.cumsum(totals) - totals)[unit]
    excess = earlier - expected[steps.step] + expected[steps.first][unit]
    # All excesses sum to 0, so those of the units at risk are minus those of the units gone.
    final = totals - expected[steps.last] + expected[steps.first]
    gone = steps.so_far(steps.last, final)
    variance = steps.so_far(steps.step, weight * (2 * excess + weight)) + np.cumsum(
        np.diff(expected) * (2 * gone - steps.failures / steps.at_risk)
    )
    return _with_limits(steps, slice(None), variance, final, confidence)


def mean_cumulative_by_vehicle(
    units: Histories, ages: ArrayLike, confidence: float = 0.9
) -> MeanCumulative:
    """`mean_cumulative` at the last failure by each of a few ages, with independent vehicles.

    M(t) = Σ d/n as there, but the excesses of a vehicle's units are added before they are squared.
    Source: the project's own (docs/methods.md#repairs-and-trend), after Lawless and Nadeau (1995),
    Technometrics 37.

    >>> from reliability.stats.recurrence import histories
    >>> units = histories(list("aaabb"), [1, 3, 4, 2, 2.5], failed=[1, 1, 0, 1, 0])
    >>> mean_cumulative_by_vehicle(units, ages=[2.5, 4]).value.tolist()
    [1.0, 2.0]
    """
    steps = _Steps(units)
    reached = np.searchsorted(steps.times, checks.non_negative_array("ages", ages), side="right")
    reached = np.unique(reached[reached > 0])
    names, vehicle = np.unique(units.vehicle, return_inverse=True)
    excess = np.zeros((len(names), len(reached) + 1))
    column = np.searchsorted(reached, steps.step, side="right")
    np.add.at(excess, (vehicle[steps.unit], column), steps.weight)
    excess = np.cumsum(excess, axis=1)[:, :-1]
    first, last = steps.expected[steps.first, None], steps.expected[steps.last, None]
    np.subtract.at(excess, vehicle, np.clip(steps.expected[reached], first, last) - first)
    final = excess[:, -1:].sum(axis=1)
    return _with_limits(steps, reached - 1, (excess**2).sum(axis=0), final, confidence)


def _with_limits(
    steps: _Steps, rows: slice | Ints, variance: Floats, final: Floats, confidence: float
) -> MeanCumulative:
    """Student's limits on the logarithm. Where no spread between units shows, Poisson's serves."""
    tail = checks.tail_probability(confidence)
    sample = len(final)
    value, poisson = steps.value[rows], steps.expected[1:][rows]
    variance = np.maximum(variance, 0)
    widened = variance * sample / max(sample - 1, 1) + steps.alone[rows]
    widened = np.where(widened > 1e-9 * poisson, widened, poisson)
    quantile = -(special.stdtrit(_freedom(final), tail) if sample > 1 else special.ndtri(tail))
    margin = quantile * np.sqrt(widened) / value
    # A sample that lacks the worst units has both a low mean and a small spread. The logarithm
    # allows for the skew of Poisson counts, so only the variance beyond theirs raises the upper
    # limit. The factor comes from simulated fleets with gamma and lognormal rates.
    skew = 2 * np.maximum(widened - poisson, 0) / value**2
    below, above = np.minimum(margin, 50), np.minimum(margin + skew, 50)
    limits = value * np.exp(-below), value * np.exp(above)
    return MeanCumulative(steps.times[rows], value, *limits, np.sqrt(variance), steps.at_risk[rows])


def _freedom(excess: Floats) -> float:
    """Satterthwaite's degrees of freedom: few where a few units make most of the variance."""
    squares = excess**2
    unevenness = float(squares.var()) * len(squares)
    most = len(squares) - 1
    return min(most, 2 * float(squares.sum()) ** 2 / unevenness) if unevenness else most
