"""Finds the least work that keeps each day under a ceiling, by putting a price on crowded days.

Each vehicle in turn takes its cheapest days. Then each day's price rises or falls with its excess,
and grows steeper: the method of multipliers. A rising toll then clears the last crowded days.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

import numpy as np

from reliability.scheduling.solver.board import Board
from reliability.scheduling.solver.bundles import Workload
from reliability.scheduling.solver.deadlines import ROUNDING
from reliability.scheduling.solver.pricing import Crowding, Toll
from reliability.stats.arrays import Floats

# In each round the whole fleet is planned, in so many batches, each at one set of prices. The slope
# is the price at twice the ceiling, in usual costs of a minute.
SLOPES_AND_BATCHES = ((1, 25), (1, 35), (1.5, 50), (2.5, 70), (5, 200), (10, 400))
# In usual costs of a minute. A day that is still crowded at the highest price is left so.
FIRST_TOLL, HIGHEST_PRICE = 0.5, 8.0
DEARER, TOLL_ROUNDS, TRIES_IN_A_ROUND = 1.6, 16, 120
# Prices aim under the ceiling by a share of it, or by a share of the fullest visit if that is less.
UNDER_THE_CEILING, OF_A_VISIT = 0.01, 0.15
# In vehicle-days. Tables for one vehicle alone take several times as long as planning its bundles
# in turn, and a ceiling cannot always be met.
TABLES_EFFORT, MOST_EFFORT = 50_000, 120_000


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
    price, lump = np.zeros(days), OF_A_VISIT * fullest_visit(fleet)
    highest = HIGHEST_PRICE * minute_cost
    for steepness, batches in SLOPES_AND_BATCHES:
        ceiling = ceiling_for(board.load)
        slope = steepness * minute_cost / ceiling
        aim = ceiling - np.minimum(UNDER_THE_CEILING * ceiling, lump)
        board.crowding = Crowding(aim - price / slope, slope)
        movers = [work for work in order if not board.is_as_earlier(work)]
        may_table = len(movers) * days <= TABLES_EFFORT
        for batch in _batches(movers, batches):
            board.plan_again(batch, jointly=may_table or not batch[0].has_earlier_dates)
        price = np.minimum(board.crowding.of_a_minute(board.load), highest)
        if not price.any() and (board.load <= ceiling_for(board.load)).all():
            return board
    tolls = Toll(ceiling, np.full(days, FIRST_TOLL * minute_cost), lump)
    return _clear_crowded_days(board, order, ceiling_for, tolls, highest)


def _clear_crowded_days(
    board: Board,
    order: list[Workload],
    ceiling_for: Callable[[Floats], Floats],
    toll: Toll,
    highest: float,
) -> Board:
    def excess(of: Board) -> float:
        return float((np.maximum(of.load / ceiling_for(of.load) - 1 - ROUNDING, 0) ** 2).sum())

    def promise(work: Workload) -> tuple[bool, float]:
        """Dates that have changed anyway go first, and then the most minutes on crowded days."""
        minutes = sum(
            bundle.minutes * len(crowded_days.intersection(days))
            for bundle, days in board.dates_of(work).items()
        )
        return board.is_as_earlier(work), -minutes / (1 + tries[work])

    tries: Counter[Workload] = Counter()
    best, effort = board.copy(), 0
    for _ in range(TOLL_ROUNDS):
        ceiling, is_hopeful = ceiling_for(board.load), toll.rate < highest
        toll = Toll(ceiling, toll.rate, toll.fine)
        board.crowding = replace(board.crowding, toll=toll)
        crowded_days = set(np.flatnonzero((board.load > ceiling + ROUNDING) & is_hopeful).tolist())
        last_try = tries.total() + TRIES_IN_A_ROUND
        for work in sorted(order, key=promise) if crowded_days else ():
            crowded = (board.load > ceiling + ROUNDING) & is_hopeful
            if effort >= MOST_EFFORT or not crowded.any() or tries.total() >= last_try:
                break
            if board.comes_on(work, crowded):
                board.plan_again([work])
                tries[work] += 1
                effort += len(ceiling)
        dearer = np.where((board.load > ceiling + ROUNDING) & is_hopeful, DEARER, 1)
        toll = Toll(ceiling, toll.rate * dearer, toll.fine)
        if excess(board) < excess(best):
            best = board.copy()
        if not excess(best) or not crowded_days or effort >= MOST_EFFORT:
            break
    return best


def _batches(fleet: list[Workload], count: int) -> Iterator[list[Workload]]:
    """Vehicles with the same services go together, so that they share their tables."""
    size = max(round(len(fleet) / count), 1)
    waiting: defaultdict[Hashable, list[Workload]] = defaultdict(list)
    for work in fleet:
        waiting[kind := work.kind].append(work)
        if len(waiting[kind]) == size:
            yield waiting.pop(kind)
    yield from waiting.values()
