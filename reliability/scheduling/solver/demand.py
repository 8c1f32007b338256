"""The minutes that each day can expect, and those that closed days force on it."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability.scheduling.solver.bundles import Bundle, Workload
from reliability.scheduling.solver.cadence import NEVER, Cadence, Calendar, Gaps, gap_on
from reliability.scheduling.solver.problem import Problem
from reliability.stats.arrays import Floats
from reliability.stats.working_week import Week, level_steps, worked_gaps

OVER_THE_UNEVEN = 1.05


@dataclass(frozen=True)
class Demand:
    """`usual` is a working day's share of the work. Days beside closed ones must take `forced`."""

    usual: Floats
    forced: Floats
    minute_cost: float  # With its share of the visits


def demand_of(problem: Problem, calendar: Calendar, fleet: list[Workload]) -> Demand:
    """Work that is longer than a whole day's capacity is never booked, and does not count."""
    days, capacity = calendar.days, problem.minutes_per_day or np.inf
    chains: defaultdict[tuple[Gaps, ...], Floats] = defaultdict(lambda: np.zeros(days))
    cadences: defaultdict[Cadence, Floats] = defaultdict(lambda: np.zeros(days))
    for work in fleet:
        present = slice(max(work.vehicle.first_day, 0), len(work.open))
        for bundle in work.bundles:
            if bundle.minutes <= capacity:
                chains[_chain(bundle)][present] += bundle.minutes
                cadences[bundle.cadence][present] += bundle.minutes
    usual, per_working_day = np.zeros(days), 7 / max(sum(calendar.week), 1)
    uneven = np.zeros(days)
    for chain, minutes in chains.items():
        for first, end in pairwise([*sorted({day for gaps in chain for day, _ in gaps}), days]):
            levels = tuple(gap_on(gaps, first) for gaps in chain)
            if levels[-1] < NEVER:
                daily = minutes[first:end] / worked_gaps(levels, calendar.week)[-1]
                usual[first:end] += daily
                uneven[first:end] += daily * _unevenness(levels[0], calendar.week)
    bundles = [bundle for work in fleet for bundle in work.bundles]
    cost = sum((b.cost + problem.visit_cost * (not b.parent)) / b.cadence.gap for b in bundles)
    minute_cost = cost / (sum(b.minutes / b.cadence.gap for b in bundles) or 1)
    forced = np.maximum(_forced(problem, cadences), _forced_at_first(problem, bundles))
    # Visits too frequent to level crowd the days beside a weekend, with all their work.
    forced = np.maximum(
        forced, np.where(uneven > usual, OVER_THE_UNEVEN * uneven, 0) * per_working_day
    )
    return Demand(usual * per_working_day, forced, minute_cost)


def _unevenness(base: int, week: Week) -> float:
    """The visits of the week's busiest day, over the mean."""
    if all(week) or level_steps(base, week):
        return 1.0
    fewest = min(sum(week[(day + n) % 7] for n in range(base)) for day in range(7))
    return worked_gaps((base,), week)[0] * sum(week) / 7 / max(fewest, 1)


def _forced_at_first(problem: Problem, bundles: list[Bundle]) -> Floats:
    """The work that is first due by each day shares the working days up to it."""
    days = len(problem.working)
    worked = np.cumsum(problem.working)
    due = [min(days, *(each.first[1] for each in bundle.family)) for bundle in bundles]
    minutes = np.bincount(due, [bundle.minutes for bundle in bundles], days + 1)[:days]
    shares = np.cumsum(minutes) / np.maximum(worked, 1) * (worked > 0)
    forced, first = np.zeros(days), 0
    while first < days:
        last = first + int(shares[first:].argmax())
        forced[first : last + 1] = shares[last]
        later = np.cumsum(minutes[last + 1 :]) / np.maximum(worked[last + 1 :] - worked[last], 1)
        shares[last + 1 :], first = later, last + 1
    return forced


def _chain(bundle: Bundle) -> tuple[Gaps, ...]:
    return (*(_chain(bundle.parent) if bundle.parent else ()), bundle.cadence.gaps)


def _forced(problem: Problem, cadences: dict[Cadence, Floats]) -> Floats:
    """Work that falls due within some days in a row shares the working days among them."""
    days = len(problem.working)
    worked = np.concatenate([[0], np.cumsum(problem.working)])
    # An earlier inspection can last longer, if a closure stops its clock.
    latest = {cadence: np.maximum.accumulate([*cadence.latest, NEVER]) for cadence in cadences}
    starts, forced = np.arange(days), np.zeros(days)
    for ends in {tuple(each[:days].tolist()) for each in latest.values() if each[0] < days}:
        needed, until = np.zeros(days), np.array(ends)
        for cadence, minutes in cadences.items():
            reached = latest[cadence][starts]
            while (fits := (reached <= until) & (until < days)).any():
                needed += fits * minutes
                reached = latest[cadence][np.minimum(reached, days)]
        for start in np.flatnonzero(needed).tolist():
            window = forced[start + 1 : ends[start] + 1]
            count = worked[ends[start] + 1] - worked[start + 1]
            np.maximum(window, needed[start] / max(count, 1), out=window)
    return forced
