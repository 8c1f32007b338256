"""Finds the least work that keeps each day under a ceiling, by putting a price on crowded days.

Each vehicle in turn takes its cheapest days. Then each day's price rises or falls with its excess,
and grows steeper: the method of multipliers.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

import numpy as np

from reliability.scheduling.solver.board import Board
from reliability.scheduling.solver.bundles import Workload
from reliability.scheduling.solver.deadlines import ROUNDING
from reliability.scheduling.solver.pricing import Crowding
from reliability.stats.arrays import Floats

# In usual costs of a minute: the price at twice the ceiling in each round.
SLOPES = (2, 4, 8, 16, 30, 50, 80, 120, 180, 250, 250, 250)
# A day that is still crowded at this price, in usual costs of a minute, is left so.
HIGHEST_PRICE = 8.0
# The whole fleet is planned in the first rounds, in so many batches, each at one set of prices.
# After that, only the vehicles of crowded days are.
BATCHES = (25, 35, 50, 70, 100)
# Prices aim under the ceiling by a share of it, or by a share of the fullest visit if that is less.
UNDER_THE_CEILING, OF_A_VISIT = 0.015, 0.25
# In vehicle-days. Tables for one vehicle alone take several times as long as planning its bundles
# in turn, and a ceiling cannot always be met.
TABLES_EFFORT, MOST_EFFORT = 50_000, 250_000


def fullest_visit(fleet: list[Workload]) -> float:
    return max(1.0, *(sum(bundle.minutes for bundle in work.bundles) for work in fleet))


def scattered(fleet: list[Workload]) -> list[Workload]:
    """An order in which neighbours lie far apart, by multiples of the golden ratio."""
    return [fleet[i] for i in sorted(range(len(fleet)), key=lambda i: i * 0.6180339887 % 1)]


def level_load(
    board: Board,
    fleet: list[Workload],
    ceiling_for: Callable[[Floats], Floats],
    minute_cost: float,
) -> Board:
    """The ceiling may follow the load. A vehicle on its earlier dates moves only off a crowd."""
    days, order = len(board.load), scattered(fleet)
    price, effort, lump = np.zeros(days), 0, OF_A_VISIT * fullest_visit(fleet)
    highest = HIGHEST_PRICE * minute_cost

    def excess(of: Board) -> float:
        return float((np.maximum(of.load / ceiling_for(of.load) - 1 - ROUNDING, 0) ** 2).sum())

    best = None
    for number, steepness in enumerate(SLOPES):
        ceiling = ceiling_for(board.load)
        slope = steepness * minute_cost / ceiling
        aim = ceiling - np.minimum(UNDER_THE_CEILING * ceiling, lump)
        hopeless = board.load - highest / slope
        board.crowding = Crowding(np.maximum(aim - price / slope, hopeless), slope)
        movers = [work for work in order if not board.is_as_earlier(work)]
        if number < len(BATCHES):
            may_table = len(movers) * days <= TABLES_EFFORT
            for batch in _batches(movers, BATCHES[number]):
                board.plan_again(batch, jointly=may_table or not batch[0].has_earlier_dates)
        else:
            for work in dict.fromkeys((*movers, *order)):
                crowded = (board.load > ceiling + ROUNDING) & (hopeless < ceiling)
                if effort >= MOST_EFFORT or not crowded.any():
                    break
                if board.comes_on(work, crowded):
                    board.plan_again([work], jointly=effort < TABLES_EFFORT)
                    effort += days
        price = np.minimum(board.crowding.of_a_minute(board.load), highest)
        if best is None or excess(board) <= excess(best):
            best = board.copy()
        if not excess(board) and (number + 1 >= len(BATCHES) or not price.any()):
            break
    return best or board


def _batches(fleet: list[Workload], count: int) -> Iterator[list[Workload]]:
    """Vehicles with the same services go together, so that they share their tables."""
    size = max(round(len(fleet) / count), 1)
    waiting: defaultdict[Hashable, list[Workload]] = defaultdict(list)
    for work in fleet:
        waiting[kind := work.kind].append(work)
        if len(waiting[kind]) == size:
            yield waiting.pop(kind)
    yield from waiting.values()
