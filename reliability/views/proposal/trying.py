"""From what a planner asked for to a priced programme, with the stored menu alone."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from reliability import results
from reliability.advice.programme.choosing import choose, frontier, nested_today
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.menu import Intervals
from reliability.advice.programme.stored import stored_proposal
from reliability.advice.programme.variants import intervals_of
from reliability.charts.programme import Point
from reliability.models import Run

# The curve ends at so many times the hours of today or the proposal. Its tail would hide them.
_MOST_HOURS = 2.5
_PRICES_TRIED = 40


class _Shelf:
    """What is slow to work out for one run. A run never changes, so a process keeps it."""

    def __init__(self, run: Run) -> None:
        self.stored = stored_proposal(run)
        self.best = lru_cache(maxsize=6)(self._best)

    def _best(self, aim: results.Aim, hours: float | None) -> Proposal:
        menu = self.stored.menu
        if hours != menu.hours_per_week:
            menu = replace(menu, hours_per_week=hours)
        is_stored = aim == self.stored.aim and menu is self.stored.menu
        intervals = self.stored.intervals if is_stored else choose(menu, aim)
        return Proposal(menu, intervals, aim, None if aim == "same-failures" else hours)

    @cached_property
    def curve(self) -> list[tuple[Intervals, Point]]:
        menu = self.stored.menu
        most = _MOST_HOURS * max(self.stored.before.hours.sum(), self.stored.after.hours.sum())
        points = [(each, Point.of(menu.totals(each))) for each in frontier(menu, _PRICES_TRIED)]
        return [(each, point) for each, point in points if point.hours <= most]


@lru_cache(maxsize=4)
def _shelf(run: Run, finished_at: datetime) -> _Shelf:
    """The time tells apart two runs with one id, as after a restore."""
    return _Shelf(run)


@dataclass(frozen=True)
class Tried:
    proposal: Proposal
    best: Proposal  # For the aim and hours that were asked for
    stored: Proposal
    curve: list[Point]

    @property
    def is_edited(self) -> bool:
        return self.proposal is not self.best

    @property
    def is_stored_aim(self) -> bool:
        return self.best.aim == self.stored.aim and self.best.menu is self.stored.menu


def try_out(run: Run, asked: dict[str, Any], has_hours: bool) -> Tried:
    """`asked` is what a `TryingForm` could read. With `has_hours`, empty hours mean no limit."""
    shelf = _shelf(run, run.finished_at)
    stored, aim = shelf.stored, asked.get("aim") or shelf.stored.aim
    hours = stored.menu.hours_per_week
    if has_hours and aim != "same-failures":
        hours = asked.get("hours_per_week", hours)
    best = shelf.best(aim, hours)
    intervals = best.intervals
    if (point := asked.get("point")) is not None and shelf.curve:
        intervals = shelf.curve[min(point, len(shelf.curve) - 1)][0]
    elif plan := asked.get("plan"):
        intervals = intervals_of(best.menu, plan)
    intervals = _edited(replace(best, intervals=intervals), best, asked)
    is_best = np.array_equal(intervals, best.intervals)
    proposal = best if is_best else replace(best, intervals=intervals)
    return Tried(proposal, best, stored, [point for _intervals, point in shelf.curve])


def boards(proposal: Proposal, best: Proposal) -> dict[int, list[int]]:
    """The groups that are shown and edited as one, by their lowest model id. The largest first."""
    menu, alike = proposal.menu, dict[Any, list[int]]()
    for at in np.argsort(-menu.vehicle_days, kind="stable").tolist():
        group = menu.groups[at]
        if menu.carried[at].any():
            days = (each[at].tobytes() for each in (proposal.intervals, best.intervals, menu.today))
            pace = group.by_distance and group.km_per_day
            alike.setdefault((*days, pace, repr(group.services)), []).append(at)
    return {
        min(model or 0 for at in own for model in menu.groups[at].model_ids): own
        for own in alike.values()
    }


def _edited(start: Proposal, best: Proposal, asked: dict[str, Any]) -> Intervals:
    menu, intervals = start.menu, start.intervals.copy()
    for key, own in boards(start, best).items():
        row = intervals[own[0]].copy()
        levels = np.unique(row[row > 0]).tolist()
        if (move := asked.get("move")) and move[0] == key:
            row[(menu.column("id") == move[1]) & (row > 0)] = move[2]
        days = {old: asked["every"].get((key, at), old) for at, old in enumerate(levels)}
        intervals[own] = [days.get(old, old) for old in row.tolist()]
    return nested_today(menu, intervals) if asked.get("nest") else intervals
