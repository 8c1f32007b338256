"""What each interval would mean for the fleet in a year, under every plausible model."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliability import results
from reliability.advice.failures.rates import as_limits
from reliability.advice.intervals.case import Case
from reliability.stats.arrays import Floats, Ints
from reliability.stats.checks import tail_probability
from reliability.stats.delay_time import Costs, Outcomes, outcomes
from reliability.stats.estimate import Estimate, from_draws, shortest_whole_range

# Every day up to 60, then steps of 3%, over which the cost is flat.
_WHOLE_DAYS = np.union1d(np.arange(1.0, 61), np.round(60 * 1.03 ** np.arange(140)))
# Far enough to tell "rarely" from "never".
_LOOK_AHEAD, _NEVER = 730, 1e6
_REACH = 3


@dataclass(frozen=True)
class Year:
    """The fleet's totals next year: one entry for each model."""

    line_failures: Floats
    inspection_hours: Floats
    cost: Floats

    def __sub__(self, other: "Year") -> "Year":
        return Year(*(getattr(self, name) - values for name, values in asdict(other).items()))

    def summary(self, confidence: float) -> results.Year:
        def mean(draws: Floats) -> results.Limits:
            return as_limits(from_draws(draws, confidence, float(draws.mean())))

        return {
            "line_failures": mean(self.line_failures),
            "inspection_hours": float(self.inspection_hours.mean()),
            "cost": mean(self.cost),
        }


class Prices:
    """`also` adds intervals, whole or not, to those that are priced anyway.

    With `only`, just those are priced beside today's and the limits, which is much quicker.
    """

    def __init__(
        self, case: Case, also: Iterable[float] = (), only: Iterable[float] | None = None
    ) -> None:
        self.case = case
        limits = [bound.days for bound in vars(case.bounds).values() if bound]
        usual = _WHOLE_DAYS[max(case.bounds.longest, _LOOK_AHEAD) >= _WHOLE_DAYS]
        if only is not None:
            usual = np.array([*only], np.float64)
        self.days: Floats = np.union1d(usual, [*limits, *also, case.current, _NEVER])
        self._allowed = np.flatnonzero(
            np.isin(self.days, [*usual, *limits, case.current]) & (self.days <= case.bounds.longest)
        )
        self._outcomes: Outcomes = outcomes(case.models, self.days)
        self._vehicle_days = case.outlook.vehicle_days

    @cached_property
    def rivals(self) -> list["Prices"]:
        """One for each of the case's other readings."""
        rivals = []
        for reading in self.case.readings:
            outlook = replace(self.case.outlook, level=reading.level or self.case.outlook.level)
            case = replace(self.case, models=reading.models, outlook=outlook, readings=[])
            rivals.append(Prices(case))
        return rivals

    @cached_property
    def cost(self) -> Floats:
        """At the expected level: a row for each model, and a column for each of `days`."""
        return self._cost(self.case.costs, self.case.outlook.level) * self._vehicle_days

    @cached_property
    def line_failures(self) -> Floats:
        outlook = self.case.outlook
        scale = outlook.levels(len(self._outcomes.failures))[:, None] * outlook.failure_scale
        return self._outcomes.failures * scale * self._vehicle_days

    def cost_at(self, days: ArrayLike, costs: Costs | None = None) -> Floats:
        """A column for each of these intervals."""
        columns = np.searchsorted(self.days, np.asarray(days))
        return (
            self._cost(costs or self.case.costs, self.case.outlook.level, columns)
            * self._vehicle_days
        )

    def repairs_at(self, days: ArrayLike) -> Floats:
        return self.cost_at(days, replace(self.case.costs, inspection=0))

    def failures_at(self, days: ArrayLike) -> Floats:
        return self.line_failures[:, np.searchsorted(self.days, np.asarray(days))]

    def change(self, before: Year, after: Year) -> results.Year:
        """No more failures can be saved than the forecast expects."""
        change = (after - before).summary(self.case.confidence)
        if (most := self.case.outlook.most_failures) is not None:
            saved = change["line_failures"]
            saved["lower"] = min(max(saved["lower"], -most), saved["value"])
        return change

    @property
    def allowed_days(self) -> Floats:
        return self.days[self._allowed]

    def year(self, days: float) -> Year:
        column = int(np.searchsorted(self.days, days))
        hours = self._vehicle_days / days * self.case.inspection_minutes / 60
        return Year(self.line_failures[:, column], np.array([hours]), self.cost[:, column])

    def optimum(self, costs: Costs | None = None, scale: Floats | None = None) -> Estimate:
        """The interval with the lowest mean cost, and limits from each model's own best.

        It is sought up to the maximum, whatever the other limits. `scale` multiplies
        each model's rates, as a season would.
        """
        costs, days = costs or self.case.costs, self.allowed_days
        level = self.case.outlook.level * (1 if scale is None else scale[:, None])
        cost = self._cost(costs, level, self._allowed)
        best = float(days[cost.mean(axis=0).argmin()])
        return shortest_whole_range(days[cost.argmin(axis=1)], self.case.confidence, best)

    def unlimited_optimum(self) -> int | None:
        """With no minimum or maximum. None where never inspecting is cheapest."""
        whole = np.flatnonzero(self.days % 1 == 0)
        best = self.days[whole[self.cost[:, whole].mean(axis=0).argmin()]]
        return None if best == _NEVER else int(best)

    def chance_that_inspection_pays(self) -> float:
        return float((self.cost[:, :-1].min(axis=1) < self.cost[:, -1]).mean())

    def _cost(self, costs: Costs, level: Floats | float, columns: Ints | None = None) -> Floats:
        """Of a vehicle for a day, at so many times the fitted rates."""
        at = slice(None) if columns is None else columns
        repairs = costs.fault * self._outcomes.faults[:, at]
        repairs += costs.failure * self._outcomes.failures[:, at]
        return costs.inspection / self.days[at] + repairs * level


def cost_curve(prices: Prices, marked: list[float]) -> results.CostCurve:
    """It reaches past every `marked` interval, all of which `prices` must hold."""
    case = prices.case
    shown = prices.days <= max(_REACH * case.current, _REACH * prices.optimum().value, *marked)
    tail = tail_probability(case.confidence)

    def band(draws: Floats) -> results.Band:
        lower, upper = np.quantile(draws[:, shown], [tail, 1 - tail], axis=0).tolist()
        return {"value": draws[:, shown].mean(axis=0).tolist(), "lower": lower, "upper": upper}

    return {
        "days": prices.days[shown].tolist(),
        "current_days": case.current,
        "cost": band(prices.cost),
        "line_failures": band(prices.line_failures),
    }
