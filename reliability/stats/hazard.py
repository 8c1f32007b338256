"""The empirical failure rate by age: failures in a bin over the time at risk in it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability.stats import checks
from reliability.stats.arrays import Floats, Ints
from reliability.stats.checks import InvalidInputError
from reliability.stats.rates import poisson_rate

# With fewer, the 90% limits of a bin span more than a factor of about 3.5.
_FEWEST_FAILURES_IN_BIN = 8


@dataclass(frozen=True)
class BinnedHazard:
    """One value for each bin, and one more edge. Rates are NaN in a bin with no time at risk."""

    edges: Floats
    failures: Ints
    time_at_risk: Floats
    rate: Floats
    lower: Floats
    upper: Floats


def binned_hazard(
    times: ArrayLike,
    failed: ArrayLike,
    edges: ArrayLike,
    entry: ArrayLike | None = None,
    confidence: float = 0.9,
) -> BinnedHazard:
    """The failure rate in each bin of age, with exact Poisson limits.

    λ = failures in the bin / time at risk in it. A failure on an edge belongs to the bin that ends
    there, where its run was at risk. The first bin also takes its lower edge, so a failure at time
    0 counts. Ages outside the edges do not.
    Source: the piecewise constant hazard, as in Lawless (2003), Statistical Models and Methods for
    Lifetime Data.

    >>> binned_hazard([2, 3, 15, 25], [1, 1, 1, 0], edges=[0, 10, 20]).rate.round(3)  # 2/25, 1/15
    array([0.08 , 0.067])
    """
    times, failed, entry = checks.runs(times, failed, entry)
    confidence = checks.probability("confidence", confidence)
    edges = checks.non_negative_array("edges", edges)
    if len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise InvalidInputError("edges must be two or more strictly increasing numbers")

    counted = times[failed & (times >= edges[0]) & (times <= edges[-1])]
    failures = np.bincount(np.searchsorted(edges[1:], counted), minlength=len(edges) - 1)
    return rates_by_bin(edges, failures, _time_at_risk(times, entry, edges), confidence)


def rates_by_bin(
    edges: Floats, failures: Ints | Floats, at_risk: Floats, confidence: float = 0.9
) -> BinnedHazard:
    """The failure rate in each bin, from totals that are already binned.

    λ = failures / at_risk, with the limits of `poisson_rate`.
    Source: Garwood (1936), Biometrika 28.

    >>> rates_by_bin(np.arange(3.0), np.array([12, 0]), np.full(2, 120.0)).upper.round(3)
    array([0.162, 0.025])
    """
    rate, lower, upper = np.full((3, len(failures)), np.nan)
    for index in np.flatnonzero(at_risk):
        estimate = poisson_rate(failures[index], at_risk[index], confidence)
        rate[index], lower[index], upper[index] = estimate.value, estimate.lower, estimate.upper
    return BinnedHazard(edges, failures.astype(np.int64), at_risk, rate, lower, upper)


def hazard_edges(times: ArrayLike, failed: ArrayLike, most_bins: int = 12) -> Floats:
    """Edges from 0 to the longest time, for bins that hold about equal numbers of failures.

    With n failures there are at most min(most_bins, ⌊n/8⌋) bins, or one. Equal times stay in one
    bin, and no bin holds fewer than 8 failures unless it is the only one. With no time above 0 the
    one bin runs from 0 to 1.
    Source: the project's own (docs/methods.md#curves).

    >>> hazard_edges(range(1, 17), [True] * 16).tolist()
    [0.0, 8.0, 16.0]
    """
    times, failed, _ = checks.runs(times, failed)
    bins_left = checks.positive_integer("most_bins", most_bins)
    end = float(times.max(initial=0.0)) or 1.0
    cuts, ties = np.unique(times[failed], return_counts=True)
    below, total = np.cumsum(ties), int(ties.sum())
    usable = (cuts > 0) & (total - below >= _FEWEST_FAILURES_IN_BIN)
    cuts, below = cuts[usable], below[usable]

    edges, placed = [0.0], 0
    # Share out what remains after each cut, so that a large tie does not starve later bins.
    while (bins_left := min(bins_left, (total - placed) // _FEWEST_FAILURES_IN_BIN)) > 1:
        first = np.searchsorted(below, placed + _FEWEST_FAILURES_IN_BIN)
        if first == len(below):
            break
        target = placed + (total - placed) / bins_left
        nearest = first + np.argmin(np.abs(below[first:] - target))
        edges.append(float(cuts[nearest]))
        placed = int(below[nearest])
        bins_left -= 1
    return np.array([*edges, end])


def merged_edges(fine: BinnedHazard) -> Floats:
    """Those of its edges that leave at least 8 failures in each bin, unless there is only one.

    From the left, a bin closes once its failures ≥ 8, if as many remain beyond it.
    Source: the project's own (docs/methods.md#curves).

    >>> merged_edges(rates_by_bin(np.arange(5.0), np.array([9, 3, 5, 2]), np.ones(4))).tolist()
    [0.0, 1.0, 4.0]
    """
    kept, held, left = [0], 0, int(fine.failures.sum())
    for index, failures in enumerate(fine.failures.tolist(), start=1):
        held, left = held + failures, left - failures
        if min(held, left) >= _FEWEST_FAILURES_IN_BIN:
            kept.append(index)
            held = 0
    return fine.edges[[*kept, -1]]


def _time_at_risk(times: Floats, entry: Floats, edges: Floats) -> Floats:
    # Without the empty runs, a bin that nobody passes through sums to exactly 0.
    lasting = times > entry
    ends_beyond, ends_within = _beyond_and_within(times[lasting], edges)
    starts_beyond, starts_within = _beyond_and_within(entry[lasting], edges)
    crossing = (ends_beyond - starts_beyond) * np.diff(edges)
    return np.maximum(crossing + ends_within - starts_within, 0.0)


def _beyond_and_within(ages: Floats, edges: Floats) -> tuple[Ints, Floats]:
    """For each bin, how many ages lie beyond it, and the summed depth of those inside it."""
    ages = ages[ages > edges[0]]
    bins = np.searchsorted(edges[1:], ages, side="right")
    beyond = len(ages) - np.cumsum(np.bincount(bins, minlength=len(edges)))
    within = np.bincount(bins, weights=ages - edges[bins], minlength=len(edges))
    return beyond[:-1], within[:-1].astype(np.float64)
