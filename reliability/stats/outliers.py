"""Units with more events than their peers, by more than chance."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Bools, Floats


def excess_p_values(counts: ArrayLike, exposures: ArrayLike) -> Floats:
    """For each unit, the exact chance of so many of the events if all units share one rate.

    P(X ≥ its count), where X is binomial with all the events and the unit's share of the exposure.
    Source: the conditional test of Przyborowski and Wilenski (1940), Biometrika 31.

    >>> excess_p_values([3, 0], exposures=[1, 1]).round(3).tolist()  # ½ cubed
    [0.125, 1.0]
    """
    counts = checks.count_array("counts", counts)
    exposures = checks.non_negative_array("exposures", exposures)
    checks.equal_lengths(counts=counts, exposures=exposures)
    share = exposures / checks.positive("the sum of exposures", float(exposures.sum()))
    tail = special.betainc(np.maximum(counts, 1), counts.sum() - counts + 1, share)
    return np.where(counts > 0, tail, 1.0)


def discoveries(p_values: ArrayLike, false_rate: float = 0.05) -> Bools:
    """Which tests to believe, so that on average at most `false_rate` of them are chance.

    Of m sorted p-values, all up to the last with p(i) ≤ false_rate·i/m.
    Source: Benjamini and Hochberg (1995), Journal of the Royal Statistical Society B 57.

    >>> discoveries([0.01, 0.02, 0.04, 0.5]).tolist()  # Against 0.0125, 0.025, 0.0375 and 0.05
    [True, True, False, False]
    """
    p_values = checks.non_negative_array("p_values", p_values)
    ordered = np.sort(p_values)
    bounds = checks.probability("false_rate", false_rate) * np.arange(1, len(ordered) + 1)
    highest = float(ordered[ordered * len(ordered) <= bounds].max(initial=-1))
    return np.less_equal(p_values, highest)
