"""The cheapest days for all of a vehicle's nested services at once.

Between two visits that hold a service, the cheapest way to place the smaller ones does not depend
on the rest of the plan. So it is tabled for every two days, from the smallest service up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from operator import add

import numpy as np
from numpy.lib.stride_tricks import as_strided

from reliability.scheduling.solver.cadence import Cadence
from reliability.scheduling.solver.paths import CREDIT_AT_END, LATE_DAY, TOLERATED_DAY
from reliability.stats.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Steps:
    """What it costs to go from one inspection to the next, in inspections.

    `stops` are the working days and then the plan's end. Every one of the `cadences` is kept.
    """

    cadences: tuple[Cadence, ...]
    stops: Ints

    @cached_property
    def costs(self) -> Floats:
        days = self.stops[:-1]
        aims = np.min([cadence.aims for cadence in self.cadences], axis=0)[days]
        return self.leaving(np.arange(len(days)) + 1, aims[:, 0], aims[:, 1])

    @cached_property
    def reach(self) -> int:
        """The most stops that one step goes on."""
        last = len(self.stops) - 1 - np.isfinite(self.costs[:, ::-1]).argmax(axis=1)
        return int((last - np.arange(len(last))).max())

    def leaving(self, soonest: Ints, due: Ints, latest: Ints) -> Floats:
        """A row for each start. Only the soonest stop may be late."""
        stops, places = self.stops, np.arange(len(self.stops))
        over = stops - latest[:, None]
        costs: Floats = TOLERATED_DAY * np.maximum(stops - due[:, None], 0)
        costs += LATE_DAY * np.maximum(over, 0)
        ahead = np.clip((due - stops[-1]) / self.cadences[0].gap, 0, 1)
        costs[:, -1] -= CREDIT_AT_END * ahead
        costs[(places < soonest[:, None]) | (over > 0) & (places > soonest[:, None])] = inf
        return costs


class Tables:
    """`weights` are what the services add in cost, and `prices` their whole price at each stop."""

    def __init__(
        self, steps: Sequence[Steps], weights: Sequence[float], prices: Sequence[Floats]
    ) -> None:
        self._prices = [np.append(each, inf) for each in prices]
        self._direct: list[Floats] = []
        self._between: list[Floats] = []
        for level, own in enumerate(steps):
            direct = weights[level] * own.costs
            if level:
                direct += self._between[-1][:-1]
            self._direct.append(direct)
            if level + 1 < len(steps):
                far = steps[level + 1].reach + 1
                self._between.append(_between(direct, self._prices[level], own.reach, far))
            else:
                self._between.append(_to_the_end(direct, self._prices[level], own.reach))

    def cheapest(self, starts: Sequence[Floats]) -> list[list[int]] | None:
        """The stops of each service, if any are in time. `starts` is the cost of each as first."""
        top, first = len(starts) - 1, [starts[0]]
        for level in range(top):
            via = first[level] + self._prices[level]
            if (near := np.flatnonzero(via < inf)).size:
                onward = np.minimum.reduce(via[near, None] + self._between[level][near])
                first.append(np.minimum(first[level], onward) + starts[level + 1])
            else:
                first.append(first[level] + starts[level + 1])
        found: list[list[int]] = []
        held: list[int] = []
        end = len(starts[0]) - 1
        for level in range(top, -1, -1):
            at, stops = -1, []
            direct, prices, between = self._direct[level], self._prices[level], self._between[level]
            for goal in (*held, end):
                onward = prices[: goal + 1] + between[: goal + 1, goal if level < top else 0]
                onward[goal] = 0
                while at != goal:
                    options = (direct[at] if at >= 0 else first[level])[: goal + 1] + onward
                    at = int(options.argmin())
                    if options[at] == inf:
                        return None
                    stops.append(at)
            held = stops[:-1]
            found.append(held)
        return found[::-1]


def _between(direct: Floats, prices: Floats, near: int, far: int) -> Floats:
    """The least cost from each stop to each of the `far` after it, by steps of up to `near`."""
    count, size = len(prices), len(prices) + max(near, far) + 1
    table, via = np.full((2, size, size), inf)
    table[: count - 1, :count] = direct
    via[: count - 1, :count] = direct + prices
    # Views along the diagonals, so that all the stops are worked out at once for each distance.
    down, right = table.strides
    ahead = as_strided(table, (far + 1, count), (right, down + right))
    onward = as_strided(table, (far + 1, near + 1, count), (right, down, down + right))
    first_step = as_strided(via, (near + 1, count), (right, down + right)).copy()
    for distance in range(2, far + 1):
        stop = min(distance, near + 1)
        options = first_step[1:stop] + onward[distance, 1:stop]
        np.minimum(ahead[distance], np.minimum.reduce(options), out=ahead[distance])
    least: Floats = table[:count, :count]
    return least


def _to_the_end(direct: Floats, prices: Floats, near: int) -> Floats:
    """One column: the least cost from each stop to the plan's end."""
    via, least = direct + prices, [*direct[:, -1].tolist(), inf]
    for at in range(len(direct) - 1, -1, -1):
        span = slice(at + 1, at + near + 1)
        least[at] = min(least[at], *map(add, via[at, span].tolist(), least[span]))
    return np.array(least)[:, None]
