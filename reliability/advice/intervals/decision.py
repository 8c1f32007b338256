"""From the prices of all intervals to the one to adopt now."""

from dataclasses import astuple, dataclass, replace

from reliability import results
from reliability.advice.intervals.case import with_costs
from reliability.advice.intervals.limits import Interval
from reliability.advice.intervals.pricing import Prices
from reliability.advice.intervals.verdict import Verdict, judge
from reliability.stats.estimate import Estimate


@dataclass(frozen=True)
class Decision:
    """`cheapest` keeps to the maximum, `optimum` to the minimum too, and `wanted` to all limits."""

    cheapest: Estimate
    optimum: Estimate
    wanted: Interval
    verdict: Verdict
    change: results.Year
    pays: bool

    @property
    def interval(self) -> Interval:
        return self.verdict.interval


def decide(prices: Prices) -> Decision:
    case, cheapest, unlimited = prices.case, prices.optimum(), prices.unlimited_optimum()
    bounds = case.bounds
    wanted = Interval(int(cheapest.value))
    # The optimum is sought up to the maximum, so `apply` would not name that limit.
    if wanted.days == bounds.longest and (unlimited is None or unlimited > wanted.days):
        wanted = bounds.maximum
    wanted = bounds.apply(wanted)
    verdict = judge(prices, wanted)
    shortest = float(bounds.minimum.days if bounds.minimum else 1)
    return Decision(
        cheapest=cheapest,
        optimum=Estimate(*(max(days, shortest) for days in astuple(cheapest))),
        wanted=wanted,
        verdict=verdict,
        change=prices.change(prices.year(case.current), prices.year(verdict.interval.days)),
        pays=unlimited is not None,
    )


def summarise_costs(prices: Prices) -> results.Costs:
    costs = prices.case.costs
    half, double = (prices.optimum(replace(costs, failure=costs.failure * f)) for f in (0.5, 2))
    questions = [_question(prices, name) for name in prices.case.default_costs]
    return {
        "inspection": costs.inspection,
        "fault": costs.fault,
        "failure": costs.failure,
        "defaults": prices.case.default_costs,
        "optimal_days_if_failures_cost_half": half.value,
        "optimal_days_if_failures_cost_double": double.value,
        "longest_days_tried": prices.case.bounds.longest,
        "ask_first": max(questions, key=lambda one: one["at_stake"], default=None),
    }


def _question(prices: Prices, name: results.CostName) -> results.Question:
    """What the ends of one cost's range would do to the advice, with the others as they are."""
    case = prices.case
    ends = [with_costs(case.costs, {name: end}) for end in case.cost_ranges[name]]
    guessed, best = prices.optimum().value, [prices.optimum(costs).value for costs in ends]
    totals = [
        prices.cost_at([guessed, days], costs).mean(axis=0)
        for costs, days in zip(ends, best, strict=True)
    ]
    excess = max(float(1 - least / total) if total else 0.0 for total, least in totals)
    in_minutes = name == "inspection" and not case.minutes_entered and len(case.cost_ranges) == 3
    low, high = (getattr(costs, name) * (60 if in_minutes else 1) for costs in ends)
    return {
        "setting": "inspection_minutes" if in_minutes else f"{name}_cost",
        "low": low,
        "high": high,
        "optimal_days_if_low": best[0],
        "optimal_days_if_high": best[1],
        "at_stake": max(excess, 0.0) * float(prices.year(case.current).cost.mean()),
    }
