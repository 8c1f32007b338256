"""Whether counts vary between groups more than Poisson allows, and limits for when they do."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.estimate import Estimate
from reliability.stats.rates import poisson_rate


@dataclass(frozen=True)
class Dispersion:
    """`factor` is the variance of the total count over its Poisson variance: about 1 for groups
    that share one rate. A small `p_value` means more variation than that. `groups` counts those
    with exposure.
    """

    factor: float
    p_value: float
    groups: int

    def inflation(self, confidence: float) -> float:
        """How many of these events tell as much as one of a Poisson count. At least 1."""
        tail = checks.tail_probability(confidence)
        # Few groups give a rough factor, so it grows by the square of Student's t over the normal.
        allowance = float(special.stdtrit(self.groups - 1, tail) / special.ndtri(tail)) ** 2
        return max(self.factor * allowance, 1.0)


def dispersion(counts: ArrayLike, exposures: ArrayLike) -> Dispersion | None:
    """Whether groups, such as vehicles or months, differ in rate by more than chance.

    With N events, n in a group and s its share of the exposure, U = Σ((n − Ns)² − n + 2sn) − NΣs²
    counts the pairs of events in one group, beyond chance. The factor is 1 + U·Σs² / (N·(Σs² − 2Σs³
    + (Σs²)²)), which for equal exposures is Pearson's statistic over its degrees of freedom. Unlike
    Pearson's, U never divides by an expected count, so one event on a vehicle seen for a day cannot
    dominate it.

    Groups with no exposure are ignored. None with fewer than two groups or no events.
    Source: the project's own (docs/methods.md#rates).

    >>> round(dispersion([2, 4, 12], [1, 1, 1]).factor, 2)  # (16 + 4 + 36) / 6 / 2
    4.67
    """
    counts = checks.count_array("counts", counts)
    exposures = checks.non_negative_array("exposures", exposures)
    checks.equal_lengths(counts=counts, exposures=exposures)
    observed = exposures > 0
    counts, exposures = counts[observed], exposures[observed]
    groups, total = len(counts), float(counts.sum())
    if groups < 2 or total == 0:
        return None

    shares = exposures / exposures.sum()
    pair_variance, pair_skew, triangle = _pair_moments(shares)
    if total < 2 or pair_variance <= 0:
        return Dispersion(1.0, 1.0, groups)

    pairs = total * (total - 1) / 2
    residuals = counts - total * shares
    same_group = float(np.sum(shares**2))
    excess = float(np.sum(residuals**2 - counts + 2 * shares * counts) - total * same_group) / 2
    if groups == 2:
        p_value = _binomial_p_value(counts, shares)
    else:
        # Half a pair corrects for continuity, which decides the answer when counts are sparse.
        p_value = _upper_tail(
            excess - 0.5,
            variance=pairs * pair_variance,
            third_moment=pairs * (pair_skew + 2 * (total - 2) * triangle),
        )
    factor = 1 + 2 * excess * same_group / (total * pair_variance)
    # The estimate is wild when one group holds nearly all the exposure. At worst the events
    # came as one cluster, which has a factor of their number.
    return Dispersion(min(max(factor, 0.0), total), p_value, groups)


def widened_rate(
    events: float, exposure: float, dispersion: Dispersion | None, confidence: float = 0.9
) -> Estimate:
    """The rate, with limits that allow for variation between groups.

    With c = `Dispersion.inflation`, the limits are those of `poisson_rate(events/c, exposure/c)`,
    since varying counts tell as much as fewer events. They are never narrower than the exact ones.
    Source: the project's own (docs/methods.md#rates).

    >>> rate = widened_rate(48, 480, Dispersion(factor=4, p_value=0, groups=10_000))
    >>> round(rate.lower, 3), round(rate.upper, 3)  # As for 12 events in 120
    (0.058, 0.162)
    """
    exact = poisson_rate(events, exposure, confidence)
    if dispersion is None:
        return exact
    inflation = dispersion.inflation(confidence)
    wide = poisson_rate(events / inflation, exposure / inflation, confidence)
    return Estimate(exact.value, min(wide.lower, exact.lower), max(wide.upper, exact.upper))


def _pair_moments(shares: Floats) -> tuple[float, float, float]:
    """E[h(a,b)²], E[h(a,b)³] and E[h(a,b)h(b,c)h(c,a)] for events a, b, c placed by exposure.

    One pair adds h(a,b) = [same group] - share(a) - share(b) + Σ share² to the statistic. It
    averages 0 over either event, so no other product enters the first three moments of the sum.
    """
    squares, cubes, fourths = (float(np.sum(shares**power)) for power in (2, 3, 4))
    variance = squares - 2 * cubes + squares**2
    skew = (
        squares - 6 * cubes + 10 * fourths + 3 * squares**2 - 12 * squares * cubes + 4 * squares**3
    )
    triangle = cubes - 3 * fourths + 3 * squares * cubes - squares**3
    return variance, skew, triangle


def _upper_tail(value: float, variance: float, third_moment: float) -> float:
    """The tail of the shifted gamma law with mean 0 and these moments."""
    standard = value / math.sqrt(variance)
    skewness = third_moment / variance**1.5
    if skewness < 1e-3:
        return float(special.ndtr(-standard))
    shape = 4 / skewness**2
    return float(special.gammaincc(shape, max(shape + standard * math.sqrt(shape), 0.0)))


def _binomial_p_value(counts: Floats, shares: Floats) -> float:
    """The exact test for two groups, whose statistic moves in steps too coarse for a smooth law."""
    at_most = special.betaincc(counts + 1, counts[::-1], shares)
    return min(2 * float(at_most[counts[::-1] > 0].min()), 1.0)
