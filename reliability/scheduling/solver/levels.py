"""The nested service levels that cost least, by dynamic programming over chains of multiples."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cache
from itertools import accumulate

from reliability.scheduling.solver.problem import Check, Level

USUAL_LEVELS = 4
# Among equal costs, this prefers levels that are close to the approved intervals.
TIE_BREAK = 1e-9

# The number of checks under their shortest interval, the cost per day, and the levels' days.
Chain = tuple[int, float, tuple[int, ...]]


def choose_levels(checks: Iterable[Check], visit_cost: float) -> tuple[Level, ...]:
    ordered = sorted(checks, key=lambda check: (_longest_gap(check), check.id))
    if not ordered:
        return ()
    limits = [_longest_gap(check) for check in ordered]

    @cache
    def totals(every: int) -> tuple[list[int], list[float]]:
        """Running sums over the checks that may be done this seldom."""
        able = ordered[bisect_left(limits, every) :]
        too_often = (every < (check.shortest or 0) for check in able)
        costs = (_daily_cost(check, every) + TIE_BREAK / every for check in able)
        return list(accumulate(too_often, initial=0)), list(accumulate(costs, initial=0.0))

    @cache
    def best_from(every: int, count: int) -> Chain:
        too_often, costs = totals(every)
        best: Chain = (too_often[-1], costs[-1], (every,))
        if count > 1:
            first = bisect_left(limits, every)
            for longer in range(2 * every, limits[-1] + 1, every):
                if members := bisect_left(limits, longer) - first:
                    faults, cost, rest = best_from(longer, count - 1)
                    chain = (faults + too_often[members], cost + costs[members], (every, *rest))
                    best = min(best, chain)
        return best

    def best_of(count: int) -> Chain:
        chains = (best_from(base, count) for base in range(1, limits[0] + 1))
        return min((faults, cost + visit_cost / days[0], days) for faults, cost, days in chains)

    best = best_of(USUAL_LEVELS)
    for count in range(USUAL_LEVELS + 1, limits[-1].bit_length() + 1):
        if best[0] and (longer_chain := best_of(count))[0] < best[0]:
            best = longer_chain
    days = best[2]
    return tuple(
        Level(every, tuple(sorted(c.id for c in ordered if every <= _longest_gap(c) < above)))
        for every, above in zip(days, (*days[1:], limits[-1] + 1), strict=True)
    )


def _longest_gap(check: Check) -> int:
    return max(1, min(check.interval, check.mandatory_days or check.interval))


def _daily_cost(check: Check, every: int) -> float:
    """Inspecting more often than approved earns no credit: the planner chose the interval."""
    return max(check.cost_per_day(every), check.cost_per_day(_longest_gap(check)))
