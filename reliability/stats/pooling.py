"""Whether groups of vehicles share one failure rate, with the vehicle as the unit.

Counts are negative binomial: each vehicle has a rate of its own around that of its group.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # It loads `optimize`, which is slow to import, on first use.
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.checks import InvalidInputError
from reliability.stats.estimate import Estimate

_FEWEST_FAILURES, _FAILURES_PER_TERM, _FEWEST_SPARE_VEHICLES = 10, 5, 3
_WIDEST_LOG_ERROR = 5  # Beyond it one side has no failure, and the ratio is 0 or infinite


@dataclass(frozen=True)
class Comparison:
    """Fisher's F for the tested columns. For one column, `ratio` is the rate at 1 over 0."""

    f_statistic: float
    degrees_of_freedom: tuple[int, int]
    p_value: float
    ratio: Estimate | None


def indicators(labels: ArrayLike) -> Floats:
    """A column for each distinct label, in sorted order: 1 where a row has that label, else 0.

    Source: dummy variables, as in McCullagh and Nelder (1989), Generalized Linear Models.

    >>> indicators(["north", "south", "north"]).tolist()
    [[1.0, 0.0], [0.0, 1.0], [1.0, 0.0]]
    """
    names, position = np.unique(np.asarray(labels), return_inverse=True)
    return np.asarray(position[:, None] == np.arange(len(names)), np.float64)


def is_confounded(tested: Floats, allowed: Floats) -> bool:
    """Whether the allowed columns already say all that the tested ones do.

    True if rank([allowed, tested]) = rank(allowed).
    Source: aliasing, as in McCullagh and Nelder (1989), Generalized Linear Models.

    >>> is_confounded(indicators(["old", "old", "new"]), indicators(["north", "north", "south"]))
    True
    """
    return not _basis(_beyond(tested, _basis(allowed))).shape[1]


def pooling_test(counts: ArrayLike, exposures: ArrayLike, groups: ArrayLike) -> Comparison | None:
    """Whether groups of vehicles differ in rate. None with one group, or too little data.

    It is `compare` for a rate in each group against one for all. Each argument is by vehicle.
    Source: the project's own (docs/methods.md#comparisons).

    >>> found = pooling_test([10] * 4 + [20] * 4, [1] * 8, groups=list("aaaabbbb"))
    >>> round(found.f_statistic, 2)  # 2·(40·ln(10/15) + 80·ln(20/15))
    13.59
    """
    columns = indicators(groups)
    return compare(counts, exposures, columns[:, 1:], np.ones((len(columns), 1)))


def compare(
    counts: ArrayLike,
    exposures: ArrayLike,
    tested: Floats,
    allowed: Floats,
    confidence: float = 0.9,
) -> Comparison | None:
    """What the `tested` columns add to the `allowed` ones, which must span a constant.

    A count has the mean μ = exposure·exp(Xb) and the variance μ + aμ², with a set so that Pearson's
    statistic equals its degrees of freedom. F is the drop in deviance for each added term. None
    when the columns add nothing, or with too few failures or vehicles.
    Source: Lawless (1987), Canadian Journal of Statistics 15. The F test is the project's own
    (docs/methods.md#comparisons).

    >>> hilly = np.repeat([[0.0], [1.0]], 4, axis=0)
    >>> round(compare([10] * 4 + [20] * 4, [1] * 8, hilly, np.ones((8, 1))).ratio.value, 2)
    2.0
    """
    counts = checks.count_array("counts", counts)
    exposures = checks.non_negative_array("exposures", exposures)
    checks.equal_lengths(counts=counts, exposures=exposures, tested=tested, allowed=allowed)
    tail = checks.tail_probability(confidence)
    if not exposures.all():
        raise InvalidInputError("exposures must all be greater than 0")
    if counts.sum() < _FEWEST_FAILURES:
        return None
    base = _basis(allowed)
    beyond = _beyond(tested, base)
    added = _basis(beyond)
    design = np.hstack([base, added])
    terms, spare = added.shape[1], len(counts) - design.shape[1]
    if not terms or spare < _FEWEST_SPARE_VEHICLES or counts.sum() < _FAILURES_PER_TERM * terms:
        return None

    spread, means = 0.0, exposures * counts.sum() / exposures.sum()
    for _ in range(3):
        means = _fit(counts, design, spread, means)
        spread = _spread(counts, means, spare)
    means = _fit(counts, design, spread, means)
    pooled = _fit(counts, base, spread, exposures * counts.sum() / exposures.sum())
    f_statistic = (
        max(_deviance(counts, pooled, spread) - _deviance(counts, means, spread), 0) / terms
    )
    ratio = None
    if tested.shape[1] == 1:
        scale = float(added[:, 0] @ beyond[:, 0])
        effect = float(added[:, 0] @ np.log(means / exposures)) / scale
        error = math.sqrt(np.linalg.inv(_information(design, means, spread))[-1, -1]) / abs(scale)
        margin = -float(special.stdtrit(spare, tail)) * error
        if error < _WIDEST_LOG_ERROR:
            ratio = Estimate(math.exp(effect), math.exp(effect - margin), math.exp(effect + margin))
    return Comparison(
        f_statistic, (terms, spare), float(special.fdtrc(terms, spare, f_statistic)), ratio
    )


def _basis(columns: Floats) -> Floats:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > 1e-8]


def _beyond(columns: Floats, basis: Floats) -> Floats:
    return columns - basis @ (basis.T @ columns)


def _information(design: Floats, means: Floats, spread: float) -> Floats:
    # The ridge keeps a group with no failure, whose mean tends to 0, from making it singular.
    return (design.T * (means / (1 + spread * means))) @ design + 1e-10 * np.eye(design.shape[1])


def _fit(counts: Floats, design: Floats, spread: float, means: Floats) -> Floats:
    """The most likely mean counts, by scoring steps from `means`, halved where they overshoot."""
    deviance = _deviance(counts, means, spread)
    for _ in range(50):
        score = design.T @ ((counts - means) / (1 + spread * means))
        step = design @ np.linalg.solve(_information(design, means, spread), score)
        step /= max(np.abs(step).max() / 3, 1)
        while (reached := _deviance(counts, means * np.exp(step), spread)) > deviance + 1e-6:
            step /= 2
        means, gain, deviance = means * np.exp(step), deviance - reached, reached
        if gain < 1e-6:
            break
    return means


def _spread(counts: Floats, means: Floats, spare: int) -> float:
    """The squared relative spread of the vehicles' own rates that explains Pearson's statistic."""
    # A group with no failure fits exactly, and says nothing about the spread.
    spare = max(spare - int(np.count_nonzero(means < 1e-5)), 1)
    squares = (counts - means) ** 2 / means

    def excess(spread: float) -> float:
        return float(np.sum(squares / (1 + spread * means))) - spare

    if excess(0) <= 0:
        return 0.0
    most = 1e4
    return most if excess(most) >= 0 else float(scipy.optimize.brentq(excess, 0, most, xtol=1e-7))


def _deviance(counts: Floats, means: Floats, spread: float) -> float:
    rest = counts - means
    if spread:
        rest = (counts + 1 / spread) * np.log1p(spread * rest / (1 + spread * means))
    return 2 * float(np.sum(special.xlogy(counts, counts / means) - rest))
