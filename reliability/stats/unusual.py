"""Months that stand out from those around them, by more than months usually do."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats, Ints

FEWEST_MONTHS = 9
_NEIGHBOURS = 6
# Other months that lie further out, in standard deviations, count as this far in the usual spread.
_FURTHEST = 4
# Neighbouring months share their references, so each tells less about the spread than a free one.
_DEGREES_PER_MONTH = 0.7
_MAD_TO_DEVIATION = 1.4826


def unusual_months(counts: ArrayLike, exposures: ArrayLike, false_rate: float = 0.05) -> Ints:
    """For consecutive months: 1 if unusually high, −1 if unusually low, and else 0.

    A month's count c is set against the count μ that the six months before it predict, and again
    against the six after it, as r = 2(√(c + ⅜) − √(μ + ⅜)). A season that repeats is taken out
    first. Both r must pass Student's t at `false_rate` / months, in units of the other months'
    spread, which is never below Poisson's. So a lasting change of level is not marked, except
    while it is the latest news. Months with no exposure are passed over, and with fewer than nine
    others nothing is marked.
    Source: the project's own (docs/indicators.md#unusual-months), with the transformation of
    Anscombe (1948), Biometrika 35.

    >>> counts = [60, 55, 66, 58, 63, 130, 57, 61, 64, 52, 59, 62]
    >>> unusual_months(counts, [1] * 12).tolist()
    [0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    """
    counts = checks.non_negative_array("counts", counts)
    exposures = checks.non_negative_array("exposures", exposures)
    checks.equal_lengths(counts=counts, exposures=exposures)
    false_rate = checks.probability("false_rate", false_rate)
    marks, months = np.zeros(len(counts), np.int64), np.flatnonzero(exposures)
    if len(months) < FEWEST_MONTHS or not counts[months].any():
        return marks
    counts, exposures = counts[months], exposures[months]
    residuals, expected = _residuals(counts, exposures * _season(counts, exposures, months))
    # Extra variation may be a multiple of Poisson's, or a share of the rate. Take the wider.
    size = np.sqrt(expected + 1)
    spread = np.maximum(_spread_of_others(residuals), _spread_of_others(residuals / size) * size)
    degrees = _DEGREES_PER_MONTH * (len(months) - 1)
    limit = -special.stdtrit(degrees, false_rate / (2 * len(months)))
    score = _nearer_side(residuals) / np.maximum(spread, 1)
    # One odd January must not make an ordinary one look odd the other way.
    plain = _nearer_side(_residuals(counts, exposures)[0])
    marks[months] = np.sign(score) * ((np.abs(score) > limit) & (plain * np.sign(score) > 2))
    return marks


def _season(counts: Floats, exposures: Floats, months: Ints) -> Floats:
    """Each month's factor, from the same month of other years, shrunk by how well those predict."""
    logs = np.log((counts + 0.5) / exposures)
    excess = logs - _median(sliding_window_view(np.pad(logs, 6, constant_values=np.nan), 13))
    apart = months[:, None] - months
    others = _median(np.where((apart % 12 == 0) & (apart != 0), excess, np.nan))
    others = np.nan_to_num(others)
    # Without its own month, or an odd one would take away the season that it is judged by.
    agree, strength = excess * others, others**2
    weight = (agree.sum() - agree) / np.maximum(strength.sum() - strength, 1e-12)
    factors: Floats = np.exp(np.clip(weight, 0, 1) * others)
    return factors


def _residuals(counts: Floats, exposures: Floats) -> tuple[Floats, Floats]:
    """One row against the months before and one against those after, and the expected counts."""
    padded = np.pad([counts, exposures], ((0, 0), (_NEIGHBOURS, _NEIGHBOURS)))
    windows = sliding_window_view(padded, _NEIGHBOURS, axis=1)
    near_counts, near_exposures = np.stack(
        [windows[:, : len(counts)], windows[:, _NEIGHBOURS + 1 :]], axis=1
    )
    # The highest and the lowest neighbour are left out, since either may be unusual itself.
    there = near_exposures > 0
    rates = np.divide(near_counts, near_exposures, out=np.full(there.shape, np.inf), where=there)
    rank, size = rates.argsort(kind="stable").argsort(), there.sum(axis=-1, keepdims=True)
    kept = there & ((size < 3) | ((rank > 0) & (rank < size - 1)))
    total = (near_exposures * kept).sum(axis=-1)
    share = exposures / np.where(total > 0, total, np.nan)
    expected = (near_counts * kept).sum(axis=-1) * share
    residuals = 2 * (np.sqrt(counts + 3 / 8) - np.sqrt(expected + 3 / 8)) / np.sqrt(1 + share)
    return residuals, np.nanmean(expected, axis=0)


def _nearer_side(residuals: Floats) -> Floats:
    """The one nearer to 0, or 0 if they disagree."""
    found: Floats = np.maximum(np.fmin(*residuals), 0) + np.minimum(np.fmax(*residuals), 0)
    return found


def _spread_of_others(residuals: Floats) -> Floats:
    there = ~np.isnan(residuals)
    furthest = _FURTHEST * _MAD_TO_DEVIATION * np.median(np.abs(residuals[there]))
    squares, count = np.nansum(np.minimum(residuals**2, furthest**2), axis=0), there.sum(axis=0)
    spread: Floats = np.sqrt(np.maximum(squares.sum() - squares, 0) / (count.sum() - count))
    return spread


def _median(rows: Floats) -> Floats:
    """Of each row's numbers, or NaN if it has none. NumPy's own is slow, and warns."""
    ordered, count = np.sort(rows), np.count_nonzero(~np.isnan(rows), axis=1)
    each = np.arange(len(rows))
    middle: Floats = (ordered[each, (count - 1) // 2] + ordered[each, count // 2]) / 2
    return middle
