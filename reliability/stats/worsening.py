"""Whether counts have risen from one stretch of months to another, by more than chance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Floats
from reliability.stats.estimate import Estimate


@dataclass(frozen=True)
class Months:
    """A row for each month and a column for each series."""

    counts: Floats
    exposures: Floats


@dataclass(frozen=True)
class Rise:
    """`expected` is the later count at the earlier rate, and `ratio` the one over the other."""

    later: int
    expected: float
    ratio: Estimate
    p_value: float


def compare_stretches(
    strata: Sequence[tuple[Months, Months]], fewest: int, confidence: float = 0.9
) -> list[Rise | None]:
    """By series, the later months against the earlier, within each stratum such as a depot.

    The ratio is later events / Σ(earlier rate × later exposure). The test is binomial, on counts
    divided by the months' Pearson dispersion, so that one bad spell is no trend. Its p-value is
    then widened by Student's t. None with fewer events than `fewest`.
    Source: the project's own (docs/methods.md#season-forecast-and-watch-list).

    >>> earlier, later = (Months(np.full((4, 1), count), np.ones((4, 1))) for count in (5, 10))
    >>> [rise] = compare_stretches([(earlier, later)], fewest=10)
    >>> rise.later, rise.expected, rise.ratio.value
    (40, 20.0, 2.0)
    """
    tail = checks.tail_probability(confidence)
    later, events, by_chance, expected, pearson, freedom = sum(
        (_totals(*stratum) for stratum in strata), start=np.zeros((6, 1))
    )
    found: list[Rise | None] = []
    for at in range(len(later)):
        if events[at] < fewest or freedom[at] < 1:
            found.append(None)
            continue
        share, scatter = by_chance[at] / events[at], max(pearson[at] / freedom[at], 1)
        after, before = later[at] / scatter, (events[at] - later[at]) / scatter
        exact = special.betainc(after, before + 1, share) if after else 1.0
        # The scatter is itself estimated, from few months.
        student = special.stdtr(freedom[at], special.ndtri(exact))
        ends = [
            special.betaincinv(after, before + 1, tail) if after else 0.0,
            special.betaincinv(after + 1, max(before, 0.5), 1 - tail),
        ]
        lower, upper = (float(end / (1 - end) * (1 - share) / share) for end in ends)
        ratio = float(later[at] / expected[at]) if expected[at] else upper
        limits = Estimate(ratio, min(lower, ratio), max(upper, ratio))
        found.append(Rise(int(later[at]), float(expected[at]), limits, float(student)))
    return found


def _totals(earlier: Months, later: Months) -> Floats:
    """The six sums that the test needs, by series. 0 unless it was watched in both stretches."""
    days = np.array([part.exposures.sum(0) for part in (earlier, later)])
    both = (days > 0).all(0)
    days[:, ~both] = 1
    counts = np.array([part.counts.sum(0) for part in (earlier, later)])
    pearson, freedom = np.zeros(days.shape)
    for part, rate in zip((earlier, later), counts / days, strict=True):
        mean = part.exposures * rate
        pearson += ((part.counts - mean) ** 2 / np.where(mean > 0, mean, 1)).sum(0)
        freedom += np.maximum((mean > 0).sum(0) - 1, 0)
    events = counts.sum(0)
    by_chance, expected = events * days[1] / days.sum(0), counts[0] * days[1] / days[0]
    totals: Floats = np.array([counts[1], events, by_chance, expected, pearson, freedom]) * both
    return totals
