"""Running-in: after work on a unit its failure rate starts high and falls in a line to normal."""

from dataclasses import dataclass

import numpy as np

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.estimate import Estimate

_LENGTHS = np.geomspace(0.1, 30, 150)
_EXTRA_RATIOS = np.geomspace(0.1, 10_000, 120)
# The evidence needed, as twice the gain in log-likelihood. Chance gives it in about 1 log of 200.
_CONVINCING = 9.0
_FEWEST_FAILURES = 5
# The lowest starting ratio that is reported. Rush hours and seasons bunch failures by less.
_LOWEST_RATIO = 1.5
# In days. A longer running-in is a bad patch in a vehicle's life, not the after-effect of a repair.
_LONGEST_LENGTH = 21.0


@dataclass(frozen=True)
class RunningIn:
    """`share` is the share of the failures that it explains."""

    length: Estimate
    starting_ratio: Estimate
    share: Estimate


@dataclass(frozen=True)
class LagCounts:
    """Failures by days since the last repair, beside a number proportional to those `expected`.

    With `whole_days` the lags are differences of dates, and the bins after the first are centred
    on them. `all_failures` includes those that fall in no bin.
    """

    edges: Floats
    failures: Floats
    expected: Floats
    all_failures: int
    whole_days: bool = False


def mean_ratio(initial_ratio: float, running_in: float, interval: float) -> float:
    """The mean rate over the normal one, when the work is repeated every `interval`.

    With initial ratio k, running-in R and interval T, it is 1 + (k − 1)R/2T for T ≥ R, and 1 + (k −
    1)(1 − T/2R) below that.
    Source: Malozyomov et al. (2023). The example is from its section 3.

    >>> round(mean_ratio(initial_ratio=3, running_in=2, interval=6), 2)
    1.33
    """
    extra = checks.positive("initial_ratio", initial_ratio) - 1
    fraction = checks.positive("interval", interval) / checks.positive("running_in", running_in)
    return 1 + extra * (1 / (2 * fraction) if fraction >= 1 else 1 - fraction / 2)


def fit_running_in(counts: LagCounts, confidence: float = 0.9) -> RunningIn | None:
    """The length R and starting ratio k of a running-in. None when the evidence is weak.

    Failures fall in the bins in proportion to expected·(1 + (k − 1)·max(0, 1 − lag/R)). The values
    are posterior medians and limits, on a grid that is even in ln R and ln(k − 1).
    Source: the project's own (docs/methods.md#running-in).

    >>> failures = np.array([2500.0, 1500, 1000, 1000, 1000])  # From k = 3 and R = 2
    >>> found = fit_running_in(LagCounts(np.arange(6.0), failures, np.ones(5), 7000))
    >>> round(found.starting_ratio.value), round(found.length.value)
    (3, 2)
    """
    # Failures on the day of the repair may be one incident logged twice, so they prove nothing.
    if not _is_convincing(counts, first_bin=int(counts.whole_days)):
        return None
    shapes = extra_shape(counts, _LENGTHS)
    gain = _gain(counts.failures, counts.expected, shapes)
    posterior = np.exp(gain - gain.max())
    length = _from_grid(_LENGTHS, posterior.sum(axis=1), confidence)
    extra = _from_grid(_EXTRA_RATIOS, posterior.sum(axis=0), confidence)
    if length.value > _LONGEST_LENGTH or 1 + extra.lower < _LOWEST_RATIO:
        return None
    ratio = Estimate(1 + extra.value, 1 + extra.lower, 1 + extra.upper)
    return RunningIn(length, ratio, _share(counts, shapes, posterior, confidence))


def extra_shape(counts: LagCounts, lengths: Floats) -> Floats:
    """How much of a running-in's first excess is left in each bin: a row for each length.

    The mean of max(0, 1 − lag/length) over the bin.
    Source: the project's own (docs/methods.md#running-in), on the falling line of Malozyomov et al.
    (2023).

    >>> counts = LagCounts(np.arange(3.0), np.ones(2), np.ones(2), all_failures=2)
    >>> extra_shape(counts, lengths=np.array([2.0])).round(2)
    array([[0.75, 0.25]])
    """
    edges, lengths = counts.edges, lengths[:, None]
    if not counts.whole_days:
        area = -lengths / 2 * np.maximum(1 - edges / lengths, 0) ** 2
        return np.asarray(np.diff(area) / np.diff(edges))
    # Dates that are d days apart hide a lag from d - 1 to d + 1, most likely d.
    days = np.arange(len(edges))
    twice_summed = lengths**2 / 6 * np.maximum(1 - days / lengths, 0) ** 3
    same_day = 2 * (np.diff(twice_summed[:, :2]) + lengths / 2)
    return np.hstack([same_day, np.diff(twice_summed, 2)])


def _is_convincing(counts: LagCounts, first_bin: int) -> bool:
    failures, expected = counts.failures[first_bin:], counts.expected[first_bin:]
    if failures.sum() < _FEWEST_FAILURES or not expected.any():
        return False
    shapes = extra_shape(counts, _LENGTHS[::4])[:, first_bin:]
    enough = (shapes > 0) @ failures >= _FEWEST_FAILURES
    return bool(enough.any() and 2 * _gain(failures, expected, shapes[enough]).max() >= _CONVINCING)


def _gain(failures: Floats, expected: Floats, shapes: Floats) -> Floats:
    """The log-likelihood over that of no running-in, by length and extra ratio."""
    raised = (failures > 0) & shapes.any(axis=0)
    in_bins = np.log1p(shapes[:, None, raised] * _EXTRA_RATIOS[:, None]) @ failures[raised]
    gain: Floats = in_bins - failures.sum() * np.log1p(_extra_per_normal(expected, shapes))
    return gain


def _extra_per_normal(expected: Floats, shapes: Floats) -> Floats:
    return np.outer(shapes @ expected / expected.sum(), _EXTRA_RATIOS)


def _share(counts: LagCounts, shapes: Floats, posterior: Floats, confidence: float) -> Estimate:
    extra = _extra_per_normal(counts.expected, shapes).ravel()
    order = np.argsort(extra)
    odds = _from_grid(np.maximum(extra[order], 1e-12), posterior.ravel()[order], confidence)
    binned = float(counts.failures.sum()) / counts.all_failures
    return Estimate(*(binned * x / (1 + x) for x in (odds.value, odds.lower, odds.upper)))


def _from_grid(grid: Floats, weights: Floats, confidence: float) -> Estimate:
    tail = checks.tail_probability(confidence)
    below = (np.cumsum(weights) - weights / 2) / weights.sum()
    return Estimate(*np.exp(np.interp([0.5, tail, 1 - tail], below, np.log(grid))).tolist())
