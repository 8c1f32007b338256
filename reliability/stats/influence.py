"""Whether failures of one type are more frequent in the days after a failure of another.

Each day after a failure is compared only with the other days of its stratum, such as those of the
same vehicle in the same few weeks. What a stratum shares cannot then pass for a link.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.stats import checks
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.checks import InvalidInputError
from reliability.stats.estimate import Estimate

UNWATCHED = -1
# A pair with fewer failures could hardly show a link, and would raise the bar for the other pairs.
_FEWEST_COMPARED = 5
_OTHER, _AFTER, _SAME_INCIDENT = range(3)


@dataclass(frozen=True)
class Timeline:
    """The days of all vehicles end to end, with a window of unwatched days after each vehicle.

    `stratum` has an entry for each day, or `UNWATCHED`. Strata are numbered so that
    `stratum // strata_per_block` is a block: a stretch taken as independent of the others.
    `day` and `kind` have an entry for each failure.
    """

    stratum: Ints
    strata_per_block: int
    day: Ints
    kind: Ints


@dataclass(frozen=True)
class Association:
    """`ratio` is the rate of `then` after a `first` over its rate on like days. It may be infinite.

    `p_value` is one-sided, against a raised rate. It sets the failures after a `first` that are no
    repeats, `fresh_after`, against those that like days would give, `fresh_expected`.
    """

    first: int
    then: int
    failures_after: int
    ratio: Estimate
    fresh_after: int
    fresh_expected: float
    p_value: float

    @property
    def ends(self) -> tuple[int, int]:
        return self.first, self.then


def associations(line: Timeline, window: int = 7, confidence: float = 0.9) -> list[Association]:
    """For each ordered pair of types, the second's rate after the first over its rate on like days.

    Let c be the share of a stratum's days that lie in a window, which starts on the day after a
    first failure. The ratio is Σ(1 − c) over the second's failures inside windows, divided by Σc
    over those outside. Pairs with too few failures to compare are left out.
    Source: Mantel and Haenszel (1959), Journal of the National Cancer Institute 22. The strata and
    the test are the project's own (docs/methods.md#what-follows-what).

    >>> day = np.array([0, 20, 40, 60, 80, 1, 21, 41, 61, 90])
    >>> line = Timeline(np.zeros(105, int), 1, day, kind=np.repeat([0, 1], 5))
    >>> round(associations(line, window=1)[0].ratio.value)  # 4 in 5 days, against 1 in 95
    76
    """
    window = checks.positive_integer("window", window)
    z = checks.normal_score(confidence)
    checks.equal_lengths(day=line.day, kind=line.kind)
    if ((line.day < 0) | (line.day >= len(line.stratum) - window) | (line.kind < 0)).any():
        raise InvalidInputError("day must leave a window on the timeline, and kind be 0 or more")
    watched = line.stratum[line.day] != UNWATCHED
    day, kind = line.day[watched], line.kind[watched]
    if not len(day):
        return []
    order = np.argsort(kind * len(line.stratum) + day)
    return list(_pairs(line, day[order], kind[order], window, z))


def _pairs(line: Timeline, day: Ints, kind: Ints, window: int, z: float) -> Iterator[Association]:
    """The associations, from failures that are sorted by kind and then by day."""
    stratum = line.stratum[day]
    sizes = np.bincount(line.stratum + 1)[1:]
    # A repeat is no fresh evidence, so the test counts only the first failure of a bunch.
    fresh = (np.diff(day, prepend=0) > window) | (np.diff(kind, prepend=-1) != 0)
    block = kind * len(sizes) + stratum // line.strata_per_block
    state = np.full(len(line.stratum), _OTHER, np.int8)
    for first in np.unique(kind).tolist():
        own = day[kind == first]
        own = own[np.diff(own, prepend=-1) > 0]
        days_followed = np.minimum(np.diff(own, append=len(state)) - 1, window)
        lags = np.arange(1, window + 1)
        after = (own[:, None] + lags)[lags <= days_followed[:, None]]
        days_after, days_out = (
            np.bincount(line.stratum[days] + 1, minlength=len(sizes) + 1)[1:]
            for days in (after, own)
        )
        days_left = sizes - days_out
        rows = np.flatnonzero(((days_after > 0) & (days_after < days_left))[stratum])
        state[after], state[own] = _AFTER, _SAME_INCIDENT
        seen = state[day[rows]]
        state[after] = state[own] = _OTHER
        rows, hit = rows[seen != _SAME_INCIDENT], seen[seen != _SAME_INCIDENT] == _AFTER
        strata, kinds = stratum[rows], kind[rows]
        chance = days_after[strata] / days_left[strata]
        for then in np.flatnonzero(np.bincount(kinds[fresh[rows]]) >= _FEWEST_COMPARED).tolist():
            part = slice(*np.searchsorted(kinds, (then, then + 1)))
            tested = fresh[rows[part]]
            hits, chances = hit[part][tested], chance[part][tested]
            yield Association(
                first,
                then,
                int(hit[part].sum()),
                _ratio(hit[part], chance[part], block[rows[part]], z),
                int(hits.sum()),
                float(chances.sum()),
                _p_value(hits, chances),
            )


def _ratio(hit: Bools, chance: Floats, block: Ints, z: float) -> Estimate:
    """The Mantel-Haenszel ratio. Its score limits widen when blocks vary more than Poisson."""
    above, below = hit * (1 - chance), ~hit * chance
    top, bottom = float(above.sum()), float(below.sum())
    variance = float(np.sum(chance * (1 - chance)))
    if top and bottom:
        starts = np.flatnonzero(np.diff(block, prepend=-1))
        residuals = np.add.reduceat(above - top / bottom * below, starts)
        variance = max(variance, float(np.sum(residuals**2)) * bottom / top)
    # The limits solve (top - ratio * bottom)² = z² * ratio * variance.
    middle = top * bottom + z**2 * variance / 2
    root = middle + math.sqrt(max(middle**2 - (top * bottom) ** 2, 0))
    if not bottom:
        return Estimate(math.inf, top**2 / root, math.inf)
    return Estimate(top / bottom, top**2 / root, root / bottom**2)


def _p_value(hit: Bools, chance: Floats) -> float:
    """The tail of the binomial law that has the mean and variance of the number of hits."""
    hits, mean = int(hit.sum()), float(chance.sum())
    typical = float(np.sum(chance**2)) / mean
    # Unequal chances leave that law fewer trials than there could be hits.
    misses = max(mean / typical - hits, 0)
    return float(special.betainc(hits, misses + 1, typical)) if hits else 1.0
