"""The Weibull probability plot, the straight line through it, and the life table."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability.stats.arrays import Floats
from reliability.stats.checks import InvalidInputError
from reliability.stats.life.laws import Law, Weibull
from reliability.stats.life.sample import NoEstimateError, sample_of

LIFE_TABLE = (0.99, 0.9, 0.5, 0.1, 0.01)
_MOST_POINTS = 5_000_000


@dataclass(frozen=True)
class PlotPoints:
    """One for each failure: its age, and the share of the parts that have failed by then."""

    times: Floats
    probability: Floats


@dataclass(frozen=True)
class RankRegression:
    law: Weibull
    r_squared: float
    points: PlotPoints


def weibull_paper(probability: Floats) -> Floats:
    """The height on the plot, where a Weibull law is straight against the logarithm of age.

    ln(−ln(1 − F)), for the share F that has failed.
    Source: Meeker and Escobar (1998), Statistical Methods for Reliability Data.

    >>> weibull_paper(np.array([0.5])).round(3)  # ln ln 2
    array([-0.367])
    """
    return np.log(-np.log1p(-probability))


def plot_points(
    times: ArrayLike,
    failed: ArrayLike,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> PlotPoints:
    """The age of each failure, and the share of the parts that have failed by then.

    F = (i − 0.3) / (n + 0.4), with the rank i adjusted for censored runs. The adjustment is a
    product over the runs at risk, which extends it to late entry. The points are then conditional
    on reaching the earliest entry.
    Source: Benard and Bos-Levenbach (1953), Statistica Neerlandica 7, with the ranks of Johnson
    (1964), The Statistical Treatment of Fatigue Experiments.

    >>> plot_points([10, 20, 30], failed=[1, 1, 1]).probability.round(3).tolist()
    [0.206, 0.5, 0.794]
    """
    sample = sample_of(times, failed, entry, counts)
    sample.require_failures()
    if sample.failures > _MOST_POINTS:
        raise InvalidInputError(f"counts must add up to at most {_MOST_POINTS:,} failures")
    failing, weights = sample.failed, sample.weights
    ages = np.sort(np.repeat(sample.times[failing], weights[failing].astype(np.int64)))
    starts = np.where(sample.starts == sample.times, np.nextafter(sample.starts, 0), sample.starts)
    entered = _weight_below(ages, starts, weights)
    censored = _weight_below(ages, np.maximum(sample.times, starts)[~failing], weights[~failing])
    at_risk = entered - censored - np.arange(len(ages))
    rank = (entered + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return PlotPoints(ages, np.maximum.accumulate((rank - 0.3) / (entered + 0.4)))


def rank_regression(
    times: ArrayLike,
    failed: ArrayLike,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> RankRegression:
    """The Weibull law of the straight line through `plot_points`.

    Least squares for ln(−ln(1 − F)) = shape·(ln t − ln scale).
    Source: the study of class 671 trains in docs/methods.md#sources.

    >>> round(rank_regression([10, 20], failed=[1, 1]).law.shape, 2)  # ln(1.232 / 0.345) / ln 2
    1.84
    """
    points = plot_points(times, failed, entry, counts)
    x, y = np.log(points.times), weibull_paper(points.probability)
    if x[0] == x[-1] or y[0] == y[-1]:
        raise NoEstimateError("rank regression needs failures at two or more different times")
    across, up = x - x.mean(), y - y.mean()
    shape = float((across * up).sum() / (across**2).sum())
    log_scale = x.mean() - y.mean() / shape
    if abs(log_scale) > 600:
        raise NoEstimateError("no estimate exists: the runs do not settle the scale")
    r_squared = shape**2 * float((across**2).sum() / (up**2).sum())
    return RankRegression(Weibull(shape, math.exp(log_scale)), min(r_squared, 1.0), points)


def life_table(law: Law, reliabilities: tuple[float, ...] = LIFE_TABLE) -> dict[float, float]:
    """The age that each share R of the parts outlives.

    It solves P(t) = R. For a Weibull law, t = scale·(−ln R)^(1/shape).
    Source: the study of class 671 trains in docs/methods.md#sources. The example is its figure 5.

    >>> {share: round(age) for share, age in life_table(Weibull(1.245935, 613.41846)).items()}
    {0.99: 15, 0.9: 101, 0.5: 457, 0.1: 1198, 0.01: 2090}
    """
    return {reliability: law.life(reliability) for reliability in reliabilities}


def _weight_below(ages: Floats, values: Floats, weights: Floats) -> Floats:
    order = np.argsort(values)
    return np.append(0.0, np.cumsum(weights[order]))[np.searchsorted(values[order], ages)]
