"""Nested intervals: each a multiple of the one before, and each item on one of them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliability.stats.arrays import Floats, Ints

_TRIFLE, _PENALTY = 1e-9, 1e7


@dataclass(frozen=True)
class Chains:
    """`totals[b - 1]` is the least cost of a chain whose shortest interval is b."""

    totals: Floats
    # For each number of levels still allowed: the interval after each one, or 0 for none.
    following: list[Ints]

    def chain(self, base: int) -> list[int]:
        levels = [base]
        for following in reversed(self.following):
            if not (longer := int(following[levels[-1] - 1])):
                break
            levels.append(longer)
        return levels


def cheapest_chains(costs: Floats, levels: int = 4) -> Chains:
    """The cheapest nested intervals from each base, where `costs[k, t - 1]` is item k's cost at t.

    total(T1) = min over T1 | T2 | ... of sum over k of min over j of c_k(Tj). An item whose cost
    has one minimum takes a level next to that minimum, so the sum splits over neighbouring levels
    and dynamic programming is exact. A forbidden interval costs infinity.

    Source: the project's own, for the nested policies of Roundy (1985). See docs/methods.md,
    "The programme".

    >>> found = cheapest_chains(np.array([[3.0, 1, 2, 4], [9, 6, 2, 1]]))
    >>> found.chain(2), float(found.totals[1])
    ([2, 4], 2.0)
    """
    count = costs.shape[1]
    best = (count - 1 - costs[:, ::-1].argmin(axis=1))[:, None]  # The longest among equals
    is_past = np.arange(count) > best
    before, after = (np.where(side, costs, 0).sum(axis=0) for side in (is_past, ~is_past))
    shorter, longer = _multiples(count)
    between = np.where(
        (shorter <= best) & (best < longer), np.minimum(costs[:, shorter], costs[:, longer]), 0
    ).sum(axis=0)
    rest, following = after, []
    for _ in range(levels - 1):
        via = between + rest[longer]
        rest = after.copy()
        np.minimum.at(rest, shorter, via)
        taken = (via == rest[shorter]) & (via < after[shorter])
        step = np.zeros(count, np.int64)
        np.maximum.at(step, shorter[taken], longer[taken] + 1)
        following.append(step)
    return Chains(before + rest, following)


def nest_within(
    longest: Ints, shortest: Floats, costs: Floats, visit_cost: float, levels: int = 4
) -> Ints:
    """The cheapest nested intervals no longer than `longest`. Nested ones stay as they are.

    Each item costs `costs` each time, and is put under its `shortest` only if no chain avoids it.

    Source: the project's own. See docs/methods.md, "The schedule".

    >>> nest_within(np.array([7, 15, 30]), np.ones(3), np.ones(3), 1.0).tolist()
    [7, 14, 28]
    """
    given = np.unique(longest)
    if len(given) <= levels and not (given[1:] % given[:-1]).any():
        return longest
    every = np.arange(1, given[-1] + 1)
    # Each inspection counts a little, so that among free ones the longest level wins.
    daily = (costs[:, None] + _TRIFLE) / every
    daily += _PENALTY * daily.max() * (every < shortest[:, None])
    daily[every > longest[:, None]] = np.inf
    chains = cheapest_chains(daily, levels)
    chain = np.array(chains.chain(int((chains.totals + visit_cost / every).argmin()) + 1))
    nested: Ints = chain[np.searchsorted(chain, longest, side="right") - 1]
    return nested


@lru_cache(maxsize=32)
def _multiples(count: int) -> tuple[Ints, Ints]:
    """The columns of each interval and each of its multiples."""
    pairs = [(a - 1, b - 1) for a in range(1, count // 2 + 1) for b in range(2 * a, count + 1, a)]
    shorter, longer = np.array(pairs, np.int64).reshape(-1, 2).T
    return shorter, longer
