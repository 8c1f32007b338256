"""Chooses the nested intervals that serve an aim best.

Each aim has a goal to make small and may have a load to keep within a budget. A price on the load
turns that into one sum, which `stats.chains` minimises, and the price is sought by halving.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from reliability import results
from reliability.advice.programme.menu import (
    MOST_SERVICES,
    WEEKS_PER_YEAR,
    Intervals,
    Menu,
    Totals,
    combined_error,
)
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.chains import cheapest_chains, nest_within
from reliability.stats.checks import normal_score

Measure = Literal["worst_cost", "worst_failures", "hours"]
GOAL_AND_LOAD: dict[results.Aim, tuple[Measure, Measure]] = {
    "cheapest": ("worst_cost", "hours"),
    "same-hours": ("worst_failures", "hours"),
    "same-failures": ("hours", "worst_failures"),
}
# As shares of today's goal: too little to move for, and enough to move a held type for.
_SLIGHT, _WORTH_MOVING_HELD = 0.004, 0.01
# The aims that put no price on a visit give up this much of their gain for fewer visits.
_GAIN_KEPT_FOR_FEWER_VISITS = 0.95
# A depot with days off gets a longer base than this in whole weeks, which lose no days.
_LONGEST_STRETCHED = 20
_PRICE_RANGE, _HALVINGS, _BASES_TRIED = 1e4, 11, 6
# Against today's goal: a type under its minimum, which only conflicting limits can force.
_PENALTY = 1e7
_ROUNDING = 1e-9


def choose(menu: Menu, aim: results.Aim, hours_per_week: float | None = None) -> Intervals:
    """If no programme fits the budget, the one that comes nearest."""
    kept = nested_today(menu)
    if not menu.carried.any():
        return kept
    search = _Search(menu, aim, hours_per_week, kept, moves_held=False)
    best = search.best()
    if search.holds_any:
        freer = _Search(menu, aim, hours_per_week, kept, moves_held=True)
        if search.is_clearly_better(other := freer.best(), best):
            search, best = freer, other
    return next((one for one in _familiar(menu, aim, kept) if search.serves_as(one, best)), best)


def frontier(menu: Menu, points: int = 24) -> list[Intervals]:
    """Programmes with the fewest failures for their hours, from the fewest hours up."""
    if not menu.carried.any():
        return []
    search = _Search(menu, "same-hours", None, nested_today(menu), moves_held=False)
    prices = search.usual_price * np.geomspace(30, 0.003, points)
    found = [search.assign(search.chains_at(price), price) for price in prices]
    kept, fewest = [], np.inf
    for one in sorted(found, key=lambda one: (search.load(one), search.goal(one))):
        if search.goal(one) < fewest:
            kept.append(one)
            fewest = search.goal(one)
    return kept


def nested_today(menu: Menu, days: Intervals | None = None) -> Intervals:
    """The cheapest nested intervals that do nothing less often than now, or than `days`."""
    wanted = menu.kept if days is None else days
    nested = wanted.copy()
    minimum, costs = menu.column("minimum"), menu.column("inspection_cost")
    for row in nested:
        own = row > 0
        row[own] = nest_within(row[own], minimum[own], costs[own], menu.visit_cost, MOST_SERVICES)
    return nested


def is_nested(days: Ints) -> bool:
    levels = np.unique(days[days > 0])
    return len(levels) <= MOST_SERVICES and not (levels[1:] % levels[:-1]).any()


def hours_budget(menu: Menu, aim: results.Aim, hours_per_week: float | None) -> float | None:
    """The most hours a year that the aim allows."""
    if aim != "same-failures" and (weekly := hours_per_week or menu.hours_per_week):
        return weekly * WEEKS_PER_YEAR
    return float(menu.totals_today.hours.sum()) if aim == "same-hours" else None


def _familiar(menu: Menu, aim: results.Aim, kept: Intervals) -> Iterator[Intervals]:
    """What a planner knows already: the last advice, each type's own advice, and today's."""
    for name in ("standing", "alone") if aim == "cheapest" else ("standing",):
        if any(getattr(offer, name) for offer in menu.offers):
            days = menu.for_all(getattr(offer, name) or 0 for offer in menu.offers)
            yield np.where(days > 0, days, kept)
    yield kept


@dataclass(frozen=True)
class _Ladder:
    """The multiples of one unit, with a row for each offer. Only `bases` may come first."""

    days: Ints
    worked: Floats
    bases: Bools
    failures: Floats
    repairs: Floats


_Chain = tuple[int, tuple[int, ...]]  # A ladder's number, and columns on it


class _Search:
    def __init__(
        self,
        menu: Menu,
        aim: results.Aim,
        hours_per_week: float | None,
        kept: Intervals,
        *,
        moves_held: bool,
    ) -> None:
        self.menu, self.aim, self.kept, self.moves_held = menu, aim, kept, moves_held
        ranges = menu.column("range_by_cost" if aim == "cheapest" else "range_by_failures")
        self.low, self.high = ranges.T
        self.minimum = menu.column("minimum")
        self.holds_any = bool((self.low > self.minimum).any())
        self._totals: dict[bytes, Totals] = {}
        self.goal_today = max(self.goal(menu.today), _ROUNDING)
        load_today = max(self.load(menu.today), _ROUNDING)
        self.usual_price = self.goal_today / load_today
        hours = hours_budget(menu, aim, hours_per_week)
        self.budget = (load_today if aim == "same-failures" else hours or np.inf) * (1 + _ROUNDING)
        self.ladders = list(self._ladders())

    def totals(self, intervals: Intervals) -> Totals:
        if (key := intervals.tobytes()) not in self._totals:
            self._totals[key] = self.menu.totals(intervals)
        return self._totals[key]

    def goal(self, intervals: Intervals) -> float:
        return float(getattr(self.totals(intervals), GOAL_AND_LOAD[self.aim][0]).sum())

    def load(self, intervals: Intervals) -> float:
        return float(getattr(self.totals(intervals), GOAL_AND_LOAD[self.aim][1]).sum())

    def best(self) -> Intervals:
        free = self.assign(self.chains_at(0), 0)
        if self.aim == "cheapest" and self.load(free) <= self.budget:
            return min(free, self.kept, key=self._rank)
        found = [self.kept, *map(self._within_budget, self._promising())]
        best = min(found, key=self._rank)
        gain = self.goal_today - self.goal(best)
        if self.aim == "cheapest" or self.load(best) > self.budget or gain <= 0:
            return best
        enough = self.goal_today - _GAIN_KEPT_FOR_FEWER_VISITS * gain
        good = [one for one in found if self._rank(one) <= (0, enough)]
        return min(good, key=lambda one: (self.totals(one).visits.sum(), self.goal(one)))

    def serves_as(self, other: Intervals, best: Intervals) -> bool:
        """Whether `other` is allowed, is no worse than today's, and is all but as good."""
        rows = range(len(other))
        if not all(is_nested(other[g]) and self._allows(g, other[g]).all() for g in rows):
            return False
        excess, goal = self._rank(best)
        near = excess, goal + _SLIGHT * self.goal_today
        return self._rank(other) <= min(near, self._rank(self.kept))

    def is_clearly_better(self, new: Intervals, old: Intervals) -> bool:
        if self._rank(new)[0] != self._rank(old)[0]:
            return self._rank(new) < self._rank(old)
        first, second = self.totals(new), self.totals(old)
        errors = {
            "cheapest": first.cost_errors - second.cost_errors,
            "same-hours": first.failure_errors - second.failure_errors,
            "same-failures": np.zeros((1, 1)),
        }[self.aim]
        doubt = normal_score(self.menu.confidence) * combined_error(errors)
        gain = self.goal(old) - self.goal(new)
        return bool(gain > max(doubt, _WORTH_MOVING_HELD * self.goal_today))

    def chains_at(self, price: float) -> list[_Chain]:
        return [self._ranked_chains(group, price, 1)[0] for group in range(len(self.kept))]

    def assign(self, chains: list[_Chain], price: float) -> Intervals:
        days, goal, load = self._options(chains)
        return self._taking(days, _last_least(goal + price * load))

    def _rank(self, intervals: Intervals) -> tuple[float, float]:
        return max(self.load(intervals) - self.budget, 0), self.goal(intervals)

    def _promising(self) -> list[list[_Chain]]:
        """The best chains at the prices around that which just fills the budget."""
        tried = []

        def fits(price: float) -> bool:
            tried.append(self.chains_at(price))
            _, goal, load = self._options(tried[-1])
            return self._fits(goal, load, price)

        price = _least_price(fits, self.usual_price, _HALVINGS)
        found = [*tried[-_HALVINGS // 2 :], around := self.chains_at(price)]
        for group in range(len(around)):
            others = self._ranked_chains(group, price, max(_BASES_TRIED // len(around), 2))
            found += [[*around[:group], chain, *around[group + 1 :]] for chain in others]
        return [list(chains) for chains in dict.fromkeys(map(tuple, found))]

    def _within_budget(self, chains: list[_Chain]) -> Intervals:
        """A price leaves part of the budget unspent, so the best moves that still fit follow."""
        days, goal, load = self._options(chains)
        fits = partial(self._fits, goal, load)
        taken = _last_least(goal + _least_price(fits, self.usual_price, 2 * _HALVINGS) * load)
        for _ in range(goal.size):
            gain = _chosen(goal, taken)[:, None] - goal
            needs = load - _chosen(load, taken)[:, None]
            possible = (gain > 0) & (needs <= self._room - _chosen(load, taken).sum())
            if not possible.any():
                break
            worth = np.where(possible, gain / np.maximum(needs, _ROUNDING), -1)
            row, column = np.unravel_index(worth.argmax(), worth.shape)
            taken[row] = column
        return self._taking(days, taken)

    def _fits(self, goal: Floats, load: Floats, price: float) -> bool:
        return bool(_chosen(load, _last_least(goal + price * load)).sum() <= self._room)

    @cached_property
    def _room(self) -> float:
        """The budget, in the terms of `_matrices`: failures count from those at today's days."""
        if self.aim != "same-failures":
            return self.budget
        menu = self.menu
        today = (menu.shares * menu.change("failures", "worst", menu.as_worked(menu.today))).sum()
        return float(today + self.budget - self.load(menu.today))

    def _options(self, chains: list[_Chain]) -> tuple[Ints, Floats, Floats]:
        """The days, goal and load of each carried type at each of its group's services."""
        parts = []
        for group, (number, columns) in enumerate(chains):
            padded = [*columns, *[columns[-1]] * (MOST_SERVICES - len(columns))]
            goal, load = (each[:, padded] for each in self._matrices[group][number])
            parts.append(
                (np.broadcast_to(self.ladders[number].days[padded], goal.shape), goal, load)
            )
        days, goal, load = (np.vstack(each) for each in zip(*parts, strict=True))
        return days, goal, load

    def _taking(self, days: Ints, taken: Ints) -> Intervals:
        intervals = np.zeros_like(self.kept)
        intervals[self.menu.carried] = days[np.arange(len(days)), taken]
        return intervals

    def _ranked_chains(self, group: int, price: float, count: int) -> list[_Chain]:
        """The best chain from each of the best bases."""
        found, visit = [], self.menu.visit_cost if self.aim == "cheapest" else 0
        # With free visits, a rarer one still wins among equals.
        visits = visit * self.menu.vehicle_days[group] + _ROUNDING * self.goal_today
        for number, ladder in enumerate(self.ladders):
            goal, load = self._matrices[group][number]
            chains = cheapest_chains(goal + price * load, MOST_SERVICES)
            totals = np.where(ladder.bases, chains.totals + visits / ladder.worked, np.inf)
            for base in np.argsort(totals)[:count].tolist():
                columns = tuple(level - 1 for level in chains.chain(base + 1))
                found.append((totals[base], (number, columns)))
        best, *others = sorted(found)[:count]
        return [best[1], *(chain for total, chain in others if np.isfinite(total))]

    @cached_property
    def _matrices(self) -> list[list[tuple[Floats, Floats]]]:
        """By group and ladder: the goal and the load of each carried type at each interval."""
        groups = range(len(self.kept))
        return [[self._matrix(group, ladder) for ladder in self.ladders] for group in groups]

    def _matrix(self, group: int, ladder: _Ladder) -> tuple[Floats, Floats]:
        menu, own = self.menu, self.menu.carried[group]
        rounds, share = menu.vehicle_days[group] / ladder.worked, menu.shares[group][:, None]
        measures: dict[Measure, Floats] = {
            "worst_cost": share * ladder.repairs + menu.column("inspection_cost")[:, None] * rounds,
            "worst_failures": share * ladder.failures,
            "hours": menu.column("minutes")[:, None] / 60 * rounds,
        }
        goal, load = (measures[name] for name in GOAL_AND_LOAD[self.aim])
        days = ladder.days[:, None]
        # It falls with the days, so that a type that is forced under gets the longest service.
        penalty = np.where(days <= self.high, _PENALTY * self.goal_today * (1 + 1 / days), np.inf)
        return (goal + np.where(self._allows(group, days), 0, penalty).T)[own], load[own]

    def _allows(self, group: int, days: Ints) -> Bools:
        low = self.minimum if self.moves_held else self.low
        allowed: Bools = ((low <= days) & (days <= self.high)) | (days == self.kept[group])
        return allowed

    def _ladders(self) -> Iterator[_Ladder]:
        """A base that days off stretch gets a ladder of its own."""
        days = np.arange(1, int(self.high.max()) + 1)
        longest = int(self.high.min())
        todays = {int(row[row > 0].min()) for row in self.kept if row.any()}
        bases = {*range(1, min(_LONGEST_STRETCHED, longest) + 1), longest, *todays}
        stretched = sorted(base for base in bases if self.menu.stretch(base) != 1)
        is_exact = (days % 7 == 0) | (len(self.menu.working_days) == 7)
        yield self._ladder(days, 1, is_exact | np.isin(days, [*bases.difference(stretched)]))
        for base in stretched:
            multiples = days[base - 1 :: base]
            yield self._ladder(multiples, self.menu.stretch(base), multiples == base)

    def _ladder(self, days: Ints, stretch: float, bases: Bools) -> _Ladder:
        # A base that days off lengthen leaves the longer services at their own days.
        worked = days.astype(np.float64) * np.where(bases, stretch, min(stretch, 1))
        # Below its range, a type is credited with no more than at the range's end.
        asked = np.maximum(
            worked[:, None], np.where(self.low > self.minimum, self.low, 0) * stretch
        )
        failures, repairs = (
            self.menu.change(effect, "worst", asked).T for effect in ("failures", "repairs")
        )
        return _Ladder(days, worked, bases, failures, repairs)


def _least_price(fits: Callable[[float], bool], usual: float, halvings: int) -> float:
    low, high = usual / _PRICE_RANGE, usual * _PRICE_RANGE
    for _ in range(halvings):
        middle = float(np.sqrt(low * high))
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


def _last_least(values: Floats) -> Ints:
    """By row. Among equals, the longest interval."""
    last: Ints = values.shape[1] - 1 - values[:, ::-1].argmin(axis=1)
    return last


def _chosen(values: Floats, taken: Ints) -> Floats:
    return values[np.arange(len(values)), taken]
