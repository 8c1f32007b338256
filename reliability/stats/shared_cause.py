"""Whether a short cause that is not in the records could explain an association.

Such a cause, like an unlogged inspection, brings failures onto neighbouring days in either order,
and on every type that it touches. A link raises one order of one pair. Comparing the days before
and after a failure would not do: types that react at different speeds follow in a steady order too.
"""

from collections.abc import Iterable

from scipy import special

from reliability.stats.influence import Association, Timeline, associations

# How often chance may cast doubt on a true link, by each of the two signs.
_CHANCE = 0.01
# A shared cause raises some pairs more than others, so a link must clear their mean by this factor.
_MARGIN = 2


def may_share_a_cause(
    line: Timeline, raised: list[Association], least_ratio: float
) -> list[Association]:
    """Those of the `raised` pairs that cannot be told from a shared cause.

    A pair is doubted if its reverse is raised too, or if its lower limit is at most twice the joint
    ratio, on the next day, of all pairs that are no one-way link. A next-day ratio counts as raised
    if it is over `least_ratio`, at p < 0.01.
    Source: the project's own (docs/methods.md#what-follows-what).

    >>> import numpy as np
    >>> day = np.flatnonzero(np.arange(400) % 20 < 3)  # Types 0, 1 and 0 again, every 20 days
    >>> line = Timeline(np.zeros(400, int), 1, day, kind=day % 2)
    >>> [pair.ends for pair in may_share_a_cause(line, associations(line, window=1), 1.25)]
    [(0, 1), (1, 0)]
    """
    if not raised:
        return []
    next_day = {pair.ends: pair for pair in associations(line, window=1)}
    rising = {pair.ends for pair in raised}
    soon = {ends for ends, pair in next_day.items() if _clear_rise([pair], least_ratio)}
    one_way = rising - {(then, first) for first, then in rising | soon}
    others = (pair for ends, pair in next_day.items() if ends not in one_way)
    bar = _MARGIN * _clear_rise(others, least_ratio)
    return [pair for pair in raised if pair.ends not in one_way or pair.ratio.lower <= bar]


def _clear_rise(pairs: Iterable[Association], least_ratio: float) -> float:
    """Seen over expected, for all the pairs together. 0 if it is small, or could be chance."""
    seen = expected = 0.0
    for pair in pairs:
        seen, expected = seen + pair.fresh_after, expected + pair.fresh_expected
    clear = seen > least_ratio * expected and special.gammainc(seen, expected) < _CHANCE
    return seen / expected if clear else 0
