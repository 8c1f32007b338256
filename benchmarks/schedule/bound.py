"""A cost that no plan can beat: Lagrange's bound, with the day prices from column generation.

With a price on each day's minutes in place of the capacity, each vehicle's cheapest plan can be
found exactly. Their sum, less the price of all the capacity, bounds every plan from below.
"""

from collections import Counter

import numpy as np
from scipy import optimize

from benchmarks.schedule.tight import CREDIT, Item, items_of
from reliability.scheduling.solver.problem import Problem
from reliability.stats.arrays import Floats

# The price of a minute over the capacity, so that the first columns give a solution.
_OVERTIME = 20.0
_CLOSE_ENOUGH, _MOST_ROUNDS = 2e-4, 300


def lower_bound(problem: Problem) -> float:
    kinds = Counter(items_of(problem, vehicle) for vehicle in problem.vehicles)
    count, counts = sum(problem.working), np.array([*kinds.values()])
    capacity = np.full(count, problem.minutes_per_day)
    prices = steady = np.zeros(count)
    costs: list[float] = []
    minutes: list[Floats] = []
    bound = -np.inf
    for number in range(_MOST_ROUNDS):
        # Every other round stays near the best prices so far, which damps their swings.
        tried = prices if number % 2 else 0.8 * steady + 0.2 * prices
        totals, loads = zip(*(_cheapest(problem, items, tried) for items in kinds), strict=True)
        if (value := float(counts @ totals - tried @ capacity)) > bound:
            bound, steady = value, tried
        costs += (np.array(totals) - np.array(loads) @ tried).tolist()
        minutes += loads
        master = optimize.linprog(
            [*costs, *[_OVERTIME] * count],
            np.hstack([np.array(minutes).T, -np.eye(count)]),
            capacity,
            np.hstack([np.tile(np.eye(len(kinds)), number + 1), np.zeros((len(kinds), count))]),
            counts,
        )
        if master["fun"] - bound <= _CLOSE_ENOUGH * bound:
            break
        prices = np.maximum(-master["ineqlin"]["marginals"], 0)
    return bound


def _cheapest(problem: Problem, items: tuple[Item, ...], prices: Floats) -> tuple[float, Floats]:
    """By Floyd and Warshall, over the start, the working days and the end. Items form a chain."""
    end = len(problem.working)
    days = np.array([-1, *np.flatnonzero(problem.working), end])
    least = np.where(days[:, None] < days, 0, np.inf)
    whole, vias = np.zeros(len(days)), []
    for item in items:
        due = np.array([item.first, *(days[1:] + item.gap)])
        least = np.where(days <= due[:, None], least, np.inf)
        least[:, -1] -= item.weight * CREDIT * (due - end) / item.gap
        whole[1:-1] += item.weight + prices * problem.minutes(item.checks)
        vias.append(via := np.zeros(least.shape, np.int64))
        for at in range(1, len(days) - 1):
            through = least[:at, at, None] + whole[at] + least[at, at + 1 :]
            is_better = through < least[:at, at + 1 :]
            least[:at, at + 1 :][is_better] = through[is_better]
            via[:at, at + 1 :][is_better] = at
    load, spans = np.zeros(len(days)), [(len(items) - 1, 0, len(days) - 1)]
    while spans:
        level, first, last = spans.pop()
        if at := vias[level][first, last]:
            load[at] = sum(problem.minutes(item.checks) for item in items[: level + 1])
            spans += [(level, first, at), (level, at, last)]
        elif level:
            spans.append((level - 1, first, last))
    return float(least[0, -1]), load[1:-1]
