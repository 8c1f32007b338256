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
# However long the log, real months have heavier tails than the normal law.
_MOST_DEGREES = 30
# At a change of level, one side agrees with the month. So each must show this share of their mean.
_EACH_SIDE = 0.7
_MAD_TO_DEVIATION = 1.4826
_SWING_MONTHS = 36


def unusual_months(counts: ArrayLike, exposures: ArrayLike, false_rate: float = 0.05) -> Ints:
    """For consecutive months: 1 if unusually high, −1 if unusually low, and else 0.

    A month's count c is set against the count μ that the six months before it predict, and again
    against the six after it, as r = 2(√(c + ⅜) − √(μ + ⅜)). A season that repeats is taken out
    first. The mean r must pass Student's t at `false_rate` / months, in units of the other months'
    spread, which is never below Poisson's, and each r must be at least 0.7 of the mean. So a
    lasting change of level is not marked, except while it is the latest news. Months with no
    exposure are passed over, and with fewer than nine others nothing is marked.
    Source: the project's own (docs/figures.md#unusual-months), with the transformation of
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
    mean, nearer = residuals.mean(axis=0), _nearer_side(residuals)
    # The first month and the last have one side only, which is the noisier.
    score = np.where(
        np.isnan(mean),
        nearer / _spread(residuals, expected),
        mean / _spread(mean[None], expected) * (np.abs(nearer) >= _EACH_SIDE * np.abs(mean)),
    )
    degrees = min(_DEGREES_PER_MONTH * (len(months) - 1), _MOST_DEGREES)
    limit = -special.stdtrit(degrees, false_rate / (2 * len(months)))
    # One odd January must not make an ordinary one look odd the other way.
    plain = _nearer_side(_residuals(counts, exposures)[0])
    marks[months] = np.sign(score) * ((np.abs(score) > limit) & (plain * np.sign(score) > 2))
    return marks


def against_year_before(
    counts: ArrayLike, exposures: ArrayLike, false_rate: float = 0.05
) -> int | None:
    """1 if the last month is higher than a year before by more than months swing, −1 if lower.

    Two months differ by z = 2(√((c + ⅜) / e) − √((c' + ⅜) / e')) / √(1/e + 1/e'). The swing is the
    root mean square of z between neighbours in the 36 months before, and at least Poisson's 1.
    The answer is 0 unless z / swing passes Student's t, and None with too few months to tell.
    Source: the project's own, with the transformation of Anscombe (1948), Biometrika 35.

    >>> year = [60, 55, 66, 58, 63, 59, 57, 61, 64, 52, 59, 62]
    >>> [against_year_before([*year, last], [1] * 13) for last in (20, 70, 110)]
    [-1, 0, 1]
    """
    counts = checks.non_negative_array("counts", counts)
    exposures = checks.non_negative_array("exposures", exposures)
    checks.equal_lengths(counts=counts, exposures=exposures)
    false_rate = checks.probability("false_rate", false_rate)
    earlier = np.flatnonzero(exposures[:-1])[-_SWING_MONTHS:]
    if len(counts) < 13 or not exposures[[-1, -13]].all() or len(earlier) < FEWEST_MONTHS:
        return None

    def apart(one: Ints, other: Ints) -> Floats:
        first, second = (np.sqrt((counts[at] + 3 / 8) / exposures[at]) for at in (one, other))
        scores: Floats = 2 * (first - second) / np.sqrt(1 / exposures[one] + 1 / exposures[other])
        return scores

    swing = max(float(np.sqrt(np.mean(apart(earlier[1:], earlier[:-1]) ** 2))), 1)
    score = apart(np.array([-1]), np.array([-13]))[0] / swing
    limit = -special.stdtrit(_DEGREES_PER_MONTH * (len(earlier) - 1), false_rate / 2)
    return int(np.sign(score)) if abs(score) > limit else 0


def _season(counts: Floats, exposures: Floats, months: Ints) -> Floats:
    """Each month's factor, from the same month of other years and from that time of year.

    Each is weighted by how well it predicts the other months, so no season gives factors near 1.
    """
    logs = np.log((counts + 0.5) / exposures)
    years = np.sort(sliding_window_view(logs, min(12, len(logs))))[:, 1:-1].mean(axis=1)
    excess = logs - years[np.clip(np.arange(len(logs)) - 6, 0, len(years) - 1)]
    apart = months[:, None] - months
    same = _median(np.where((apart % 12 == 0) & (apart != 0), excess, np.nan))
    near = np.maximum(np.cos(2 * np.pi * apart / 12) - 0.4, 0) * (apart != 0)  # Within two months
    tamed = np.clip(excess, *np.quantile(excess, [0.05, 0.95]))
    guesses = np.column_stack([np.nan_to_num(same), near @ tamed / (near.sum(axis=1) + 1e-9)])
    # Least squares without each month in turn, lest an odd one shape its own season.
    squares, products = guesses[:, :, None] * guesses[:, None], guesses * excess[:, None]
    weights = np.linalg.solve(
        squares.sum(axis=0) - squares + 1e-9 * np.eye(2),
        (products.sum(axis=0) - products)[..., None],
    )
    # Smoothing flattens a season, so the second may count for more than 1.
    factors: Floats = np.exp((np.clip(weights[..., 0], 0, [1, 1.3]) * guesses).sum(axis=1))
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


def _spread(residuals: Floats, expected: Floats) -> Floats:
    """Extra variation may be a multiple of Poisson's, or a share of the rate. This is the wider."""
    size = np.sqrt(expected + 1)
    wider = np.maximum(_spread_of_others(residuals), _spread_of_others(residuals / size) * size)
    return np.maximum(wider, 1)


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
