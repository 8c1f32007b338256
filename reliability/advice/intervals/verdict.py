"""Whether to leave today's interval, how far, and whether that is clearly better.

A change is clear only if it saves at the confidence limit, under every reading of the paperwork,
and over the whole plausible range of each cost that nobody has set.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.intervals.case import Reading, extremes
from reliability.advice.intervals.limits import Interval
from reliability.advice.intervals.pricing import Prices
from reliability.results import CostName, Doubt
from reliability.stats.arrays import Bools, Floats
from reliability.stats.checks import normal_score, tail_probability
from reliability.stats.delay_time import Costs

COSTS_NOT_SET, MAXIMUM_NOT_SET = "costs_not_set", "maximum_not_set"
# How far beyond the confidence limit a saving must hold, as a multiple of that limit's distance
# from the median. A clear change stays so down to the limit itself, and no further.
_TO_STAY_CLEAR, _TO_BE_CLEAR, _TO_BECOME_CLEAR = 1.0, 1.15, 1.45
# As shares of today's cost: what is too little to move for, and what is worth a doubt.
_SLIGHT, _MUCH = 0.01, 0.03


@dataclass(frozen=True)
class Verdict:
    """`forced` says that an entered limit forbids today's interval, so that any advice is clear.

    `sure_savings` has each interval that would be a clear change, with its saving at the limit.
    """

    interval: Interval
    clear: bool
    forced: bool = False
    doubts: list[Doubt] = field(default_factory=list)
    sure_savings: dict[int, float] = field(default_factory=dict)


def judge(prices: Prices, wanted: Interval) -> Verdict:
    """`wanted` is the cheapest interval that the limits allow."""
    weighing = _Judge(prices, wanted)
    return replace(weighing.verdict(), sure_savings=weighing.sure_savings())


class _Judge:
    """Weighs each interval in `days` against `held`: today's, or the nearest that is allowed."""

    def __init__(self, prices: Prices, wanted: Interval) -> None:
        self.prices, self.case, self.wanted = prices, prices.case, wanted
        bounds = self.case.bounds
        self.held = bounds.nearest(self.case.current)
        self.forced = self.held.days != self.case.current
        allowed = [d for d in map(int, prices.allowed_days) if bounds.apply(Interval(d)).days == d]
        self.days = np.union1d(allowed, [self.held.days, wanted.days]).astype(int)
        self.standing = self.case.standing

    def verdict(self) -> Verdict:
        case = self.case
        if case.doubts:
            return self._keep(case.doubts)
        if case.against_lengthening and self.wanted.days > self.held.days:
            return self._keep([case.against_lengthening])
        days = self._steadied(self._afresh())
        if days == self.held.days:
            return self._keep(self._disagreements() + self._unset_costs())
        if self._is_edge(days):
            return self._keep([maximum_not_set(days)])
        interval = self.wanted if days == self.wanted.days else Interval(days)
        return Verdict(interval, self.forced or bool(self._clear[self._at(days)]), self.forced)

    def sure_savings(self) -> dict[int, float]:
        if self.case.doubts:
            return {}
        tail = tail_probability(self.case.confidence)
        least = -np.quantile(self._change(self.prices)[:, self._clear], 1 - tail, axis=0)
        return dict(zip(self.days[self._clear].tolist(), least.tolist(), strict=True))

    def _keep(self, doubts: list[Doubt]) -> Verdict:
        interval = self.wanted if self.wanted.days == self.held.days else self.held
        return Verdict(
            self.held if interval.is_default else interval, self.forced, self.forced, doubts
        )

    def _is_edge(self, days: int) -> bool:
        return days == self.wanted.days and self.wanted.is_default

    def _afresh(self) -> int:
        """The longest stride towards the wanted interval that may be advised, or none."""
        low, high = sorted((self.held.days, self.wanted.days))
        worth_it = (self._gain(self.prices) > _SLIGHT) | (self.days == self.wanted.days)
        strides = self.days[self._advisable & worth_it & (low <= self.days) & (self.days <= high)]
        return int(min(strides, key=lambda d: abs(d - self.wanted.days), default=self.held.days))

    def _steadied(self, fresh: int) -> int:
        """The standing interval, unless it may no longer be advised or the fresh one is better."""
        if self.standing is None:
            return fresh
        days = self.standing.days or self.held.days
        if days not in self.days or (self._is_edge(fresh) and days == self.held.days):
            return fresh
        at, gain = self._at(days), self._gain(self.prices)
        # Or a verdict would lose its clearness only through standing still.
        is_spent = self.standing.clear and self._clear[self._at(fresh)] and not self._clear[at]
        holds = days == self.held.days or (self._advisable[at] and not is_spent)
        return days if holds and gain[self._at(fresh)] - gain[at] < _SLIGHT else fresh

    @cached_property
    def _advisable(self) -> Bools:
        """An unclear change is still the best bet, if it rests on nothing assumed or disputed."""
        if self.case.cost_ranges or self.case.basis == "assumed" or self.forced:
            return self._clear
        agreed = np.ones(len(self.days), bool)
        for reading, rival in zip(self.case.readings, self.prices.rivals, strict=True):
            was_doubted = self._lean(reading) > 0
            agreed &= self._gain(rival) > _SLIGHT / 2 * np.where(self._stands, -1, was_doubted)
        return agreed

    def _lean(self, reading: Reading) -> int:
        """1 if the last run had this doubt, -1 if it had not, and 0 if there was no run."""
        if self.standing is None:
            return 0
        return 1 if reading.doubt["code"] in self.standing.doubts else -1

    @cached_property
    def _stands(self) -> Bools:
        return np.isin(self.days, [self.standing.days or 0] if self.standing else [])

    def _margin(self) -> Floats | float:
        if self.standing is None:
            return _TO_BE_CLEAR
        usual = _TO_BE_CLEAR if self.standing.clear else _TO_BECOME_CLEAR
        margins = np.where(self._stands & self.standing.clear, _TO_STAY_CLEAR, usual)
        if days := self.standing.programme_days:
            was_clear = self.standing.programme_clear
            margins[self.days == days] = _TO_STAY_CLEAR if was_clear else _TO_BECOME_CLEAR
        return margins

    @cached_property
    def _clear(self) -> Bools:
        margin, tail = self._margin(), tail_probability(self.case.confidence)
        clear = np.ones(len(self.days), bool)
        for prices in (self.prices, *self.prices.rivals):
            for costs in {self.case.costs, *self._extremes}:
                change = self._change(prices, costs)
                middle = np.median(change, axis=0)
                upper = np.quantile(change, 1 - tail, axis=0, method="higher")
                clear &= (middle + margin * (upper - middle) < 0) & (change.mean(axis=0) < 0)
        clear &= self._saves_at_any_level(margin)
        if self.case.against_lengthening:
            clear &= self.days < self.held.days
        return clear

    def _saves_at_any_level(self, margin: Floats | float) -> Bools:
        """Whether the expected saving holds at both limits of next year's level."""
        score = normal_score(self.case.confidence) * margin / _TO_BE_CLEAR
        factor = np.exp(score * self.case.outlook.spread)
        whole, repairs = (
            self._change(self.prices, costs).mean(axis=0)
            for costs in (self.case.costs, replace(self.case.costs, inspection=0))
        )
        saves: Bools = whole + np.maximum(repairs * (factor - 1), repairs * (1 / factor - 1)) < 0
        return saves

    def _disagreements(self) -> list[Doubt]:
        """The readings that oppose the wanted change, or that want one of their own."""
        found, at = [], self._at(self.wanted.days)
        for reading, rival in zip(self.case.readings, self.prices.rivals, strict=True):
            gain, slack = self._gain(rival), self._lean(reading) * _SLIGHT / 2
            apart = self._gain(self.prices)[at] - gain[at]
            opposes = gain[at] <= max(slack, 0) and apart > _SLIGHT - slack
            if opposes or gain.max() - gain[at] > _MUCH - 2 * slack:
                found.append(reading.doubt)
        return found

    def _unset_costs(self) -> list[Doubt]:
        """A doubt if some plausible costs would make another interval much better."""
        if not self.case.cost_ranges:
            return []
        if max(self._gain(self.prices, costs).max() for costs in self._extremes) < _MUCH:
            return []
        return [_costs_not_set(self.case.default_costs, self.case.minutes_entered)]

    @cached_property
    def _extremes(self) -> list[Costs]:
        return extremes(self.case.costs, self.case.cost_ranges)

    def _change(self, prices: Prices, costs: Costs | None = None) -> Floats:
        return prices.cost_at(self.days, costs) - prices.cost_at([self.held.days], costs)

    def _gain(self, prices: Prices, costs: Costs | None = None) -> Floats:
        """What each interval is expected to save, as a share of the held one's cost."""
        cost: Floats = prices.cost_at(self.days, costs).mean(axis=0)
        gain: Floats = 1 - cost / max(cost[self._at(self.held.days)], 1e-300)
        return gain

    def _at(self, days: int) -> int:
        return int(np.searchsorted(self.days, days))


def _costs_not_set(names: list[CostName], minutes_entered: bool) -> Doubt:
    unset = {
        "inspection": _("what an inspection costs")
        if minutes_entered
        else _("how long an inspection takes"),
        "fault": _("what a fault costs"),
        "failure": _("what a line failure costs"),
    }
    message = _("The best interval depends on what nobody has entered: %s.")
    return {
        "code": COSTS_NOT_SET,
        "message": message % get_text_list([unset[name] for name in names], _("and")),
    }


def maximum_not_set(days: int) -> Doubt:
    message = _(
        "The cost is lowest at %s, but only because the search ends there. Enter the longest "
        "interval that you would allow, for this type or for the depot."
    )
    return {"code": MAXIMUM_NOT_SET, "message": message % wording.days(days)}
