"""A programme with one form for the busy months and another for the rest.

Each season's part of the year is a group of vehicles of its own in one menu, so that the two forms
are chosen together, within one budget for the year, and priced as any other programme is.

The busy months are the run of three to nine that fits best. Two forms must beat today clearly, and
the best single form at the limits of both the fits and the season's strength. The season itself
must gain 1%, since two forms also fill a budget more exactly than one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.programme.choosing import GOAL_AND_LOAD, choose
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.menu import Intervals, Menu, combined_error
from reliability.advice.programme.offers import Offer
from reliability.advice.programme.variants import variants_of
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.checks import normal_score

Verdict = Literal["gains", "no_season", "cannot_move", "same_forms", "not_clear"]
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_FEWEST_MONTHS = 3
# A type that is inspected less often than this cannot follow a season.
_LONGEST_DAYS = 45
# As a share of the goal with one form: less is not worth changing the routine twice a year.
SMALLEST_GAIN = 0.01
# For the same failures, they may lie this share above the aim's if the season is at its weakest.
_SAME_FAILURES = 0.02


def with_months(offer: Offer, complete: EquipmentLog) -> Offer:
    """For a type whose season is real."""
    months = complete.fleet.month_numbers % 12
    events, days = (
        np.bincount(months, each, 12)
        for each in (complete.count_by_month(complete.events), complete.days_by_month)
    )
    if not days.all():
        return offer
    return replace(offer, month_events=events.tolist(), month_days=days.round(3).tolist())


@dataclass(frozen=True)
class _SplitMenu(Menu):
    """Its groups are the busy season's and then the other's. `levels` is seasons by offers."""

    parts: Floats
    levels: Floats

    @classmethod
    def of(cls, menu: Menu, parts: Floats, levels: Floats) -> "_SplitMenu":
        groups = [
            replace(group, other_failures=group.other_failures * part)
            for part in parts
            for group in menu.groups
        ]
        own = {name: getattr(menu, name) for name in Menu.__dataclass_fields__}
        own["groups"] = groups
        return cls(**own, parts=parts, levels=levels)

    def _by_group(self, by_season: Floats) -> Floats:
        return np.repeat(by_season, len(self.groups) // 2, axis=0)

    @cached_property
    def shares(self) -> Floats:
        yearly = np.array([group.shares for group in self.groups])
        shares: Floats = yearly * self._by_group(self.parts[:, None] * self.levels)
        return shares

    @cached_property
    def vehicle_days(self) -> Floats:
        vehicles = np.array([group.vehicles for group in self.groups])
        days: Floats = vehicles * DAYS_PER_YEAR * self._by_group(self.parts)
        return days


class Seasons:
    """`single` is the best programme with one form all year."""

    def __init__(self, single: Proposal) -> None:
        self.single, self._menu = single, single.menu
        offers = self._menu.offers
        self.seasonal = [offer for offer in offers if offer.month_events]
        self._follows: Bools = np.array(
            [bool(offer.month_events) and offer.today <= _LONGEST_DAYS for offer in offers], bool
        )
        self._events, self._days = (
            np.array([getattr(offer, name) or [1.0] * 12 for offer in offers]).reshape(-1, 12)
            for name in ("month_events", "month_days")
        )

    @cached_property
    def months(self) -> tuple[list[int], list[int]]:
        """The busy months and the others, each in its order from its first, with January as 1."""
        runs = [
            (np.arange(first, first + count) % 12, np.arange(first + count, first + 12) % 12)
            for first in range(12)
            for count in range(_FEWEST_MONTHS, 7)
        ]
        movable = self._movable if self._movable.any() else self._follows
        events, days = self._events[movable], self._days[movable]

        def likelihood(run: tuple[Ints, Ints]) -> float:
            counts = [(events[:, own].sum(axis=1), days[:, own].sum(axis=1)) for own in run]
            return float(sum(special.xlogy(count, count / time).sum() for count, time in counts))

        best = max(runs, key=likelihood)
        quiet, busy = sorted(
            best, key=lambda own: (events[:, own].sum(1) / days[:, own].sum(1)).sum()
        )
        return (busy + 1).tolist(), (quiet + 1).tolist()

    def levels(self, doubt: float = 0) -> Floats:
        """Each type's rate in each season over its yearly one, less `doubt` standard errors."""
        events, days = (
            np.array([each[:, np.array(own) - 1].sum(axis=1) for own in self.months])
            for each in (self._events, self._days)
        )
        events = events + 0.5
        contrast = np.log(events[0] / days[0]) - np.log(events[1] / days[1])
        size = np.maximum(np.abs(contrast) - doubt * np.sqrt((1 / events).sum(axis=0)), 0)
        rates = np.exp([np.sign(contrast) * size * self._follows, np.zeros(len(size))])
        levels: Floats = rates / (self._parts @ rates)
        return levels

    @cached_property
    def both(self) -> Proposal:
        """The two forms, priced over the year. Its groups are not the depot's."""
        menu, single = self._split(self.levels()), self.single
        intervals = choose(menu, single.aim, single.hours_per_week)
        return replace(single, menu=menu, intervals=intervals)

    @cached_property
    def forms(self) -> list[Proposal]:
        return [replace(self.single, intervals=own) for own in np.split(self.both.intervals, 2)]

    def variants(self) -> list[results.Variant]:
        return [
            {**variant, "months": months}
            for form, months in zip(self.forms, self.months, strict=True)
            for variant in variants_of(form)
        ]

    @cached_property
    def gain(self) -> float:
        """Over one form, as a share of what the aim makes least."""
        return self._gain(self.levels(), self.both.intervals)[0]

    @cached_property
    def verdict(self) -> Verdict:
        if not self.seasonal:
            return "no_season"
        if not self._movable.any():
            return "cannot_move"
        if np.array_equal(self.forms[0].intervals, self.forms[1].intervals):
            return "same_forms"
        score = normal_score(self._menu.confidence)
        weakest = self.levels(score)
        gain, error = self._gain(weakest, self.both.intervals)
        is_clear = (
            self.both.is_clear
            and gain > score * error
            and self.gain - self._gain_with_no_season() >= SMALLEST_GAIN
            and (self.single.aim != "same-failures" or self._keeps_the_failures(weakest))
        )
        return "gains" if is_clear else "not_clear"

    @cached_property
    def _parts(self) -> Floats:
        days = [_MONTH_DAYS[np.array(own) - 1].sum() for own in self.months]
        return np.array(days, np.float64) / DAYS_PER_YEAR

    @cached_property
    def _movable(self) -> Bools:
        is_free: Bools = self._follows & (self._menu.column("is_held") == 0)
        return is_free

    def _gain(self, levels: Floats, intervals: Intervals) -> tuple[float, float]:
        """At these levels, with its standard deviation from the fits."""
        one, two = self.single.after, self._split(levels).totals(intervals)
        goal = GOAL_AND_LOAD[self.single.aim][0]
        before, after = (float(getattr(each, goal).sum()) for each in (one, two))
        error = 0.0
        if name := {"worst_cost": "cost_errors", "worst_failures": "failure_errors"}.get(goal):
            error = combined_error(np.vstack([getattr(two, name), -getattr(one, name)]))
        return (1 - after / before, error / before) if before > 0 else (0, 0)

    def _gain_with_no_season(self) -> float:
        """Two forms also fill a budget more exactly than one, which is no reason to have them."""
        flat, single = np.ones((2, len(self._follows))), self.single
        intervals = choose(self._split(flat), single.aim, single.hours_per_week)
        return max(self._gain(flat, intervals)[0], 0)

    def _keeps_the_failures(self, levels: Floats) -> bool:
        failures = self._split(levels).totals(self.both.intervals).worst_failures.sum()
        return bool(failures <= self.single.before.worst_failures.sum() * (1 + _SAME_FAILURES))

    def _split(self, levels: Floats) -> _SplitMenu:
        return _SplitMenu.of(self._menu, self._parts, levels)
