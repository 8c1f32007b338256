"""A number with its confidence limits."""

import math
from dataclasses import dataclass

import numpy as np

from reliability.stats import checks
from reliability.stats.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    value: float
    lower: float
    upper: float

    def scaled(self, factor: float) -> "Estimate":
        """The same estimate in another unit, such as per year instead of per day."""
        factor = checks.non_negative("factor", factor)
        return Estimate(self.value * factor, self.lower * factor, self.upper * factor)


def from_draws(draws: Floats, confidence: float = 0.9, value: float | None = None) -> Estimate:
    """Limits from equally likely draws, widened to hold `value` (by default the median).

    They are the draws' quantiles at (1 ± confidence) / 2, each rounded outwards to a draw.
    Source: the central posterior interval, as in Gelman et al. (2013), Bayesian Data Analysis.

    >>> from_draws(np.arange(101.0), confidence=0.5)
    Estimate(value=50.0, lower=25.0, upper=75.0)
    """
    tail = checks.tail_probability(confidence)
    value = float(np.median(draws) if value is None else value)
    lower = float(np.quantile(draws, tail, method="lower"))
    upper = float(np.quantile(draws, 1 - tail, method="higher"))
    return Estimate(value, min(lower, value), max(upper, value))


def _shortest_range(draws: Floats, confidence: float, value: float) -> Estimate:
    """The shortest range that holds this share of the draws, widened to hold `value`.

    Where the draws have a long tail, it is much shorter than the one with equal tails.
    """
    ordered = np.sort(draws)
    held = math.ceil(round((1 - 2 * checks.tail_probability(confidence)) * len(ordered), 6))
    lowers, uppers = ordered[: len(ordered) - held + 1], ordered[held - 1 :]
    best = np.argmin(uppers - lowers)
    return Estimate(value, min(float(lowers[best]), value), max(float(uppers[best]), value))


def shortest_whole_range(draws: Floats, confidence: float, value: float) -> Estimate:
    """The shortest range of whole numbers that holds this share of the draws, and `value`.

    The draws of each number k are spread evenly over k ± ½, and k stays in if the shortest range of
    those covers k itself. Taking each end whole would hold far more than the stated share.
    Source: the project's own (docs/methods.md#the-fit), after the mid-p rule of Lancaster (1961),
    Journal of the American Statistical Association 56.

    >>> shortest_whole_range(np.repeat([3.0, 4, 5, 6], [2, 58, 38, 2]), 0.9, value=4.0)
    Estimate(value=4.0, lower=4.0, upper=5.0)
    """
    ordered = np.sort(draws)
    first, after = (np.searchsorted(ordered, ordered, side) for side in ("left", "right"))
    spread = ordered - 0.5 + (np.arange(len(ordered)) - first + 0.5) / (after - first)
    found = _shortest_range(spread, confidence, value)
    inside = ordered[(found.lower <= ordered) & (ordered <= found.upper)]
    return Estimate(value, float(inside.min(initial=value)), float(inside.max(initial=value)))
