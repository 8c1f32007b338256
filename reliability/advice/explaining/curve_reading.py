"""The part of P(t) and λ(t) that a type's page leads with, and the intervals to mark on it."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import wording
from reliability.advice.failures.curves import FEWEST_FAILED_RUNS, rounded_band
from reliability.advice.failures.rates import as_limits
from reliability.history.days import DAYS_PER_YEAR
from reliability.results import Band, Clock, ClockStart, ClockUnit, Details, Limits, Recommendation
from reliability.stats.rates import poisson_rate

# Rates are per vehicle-year, or per 1,000 km.
_RATE_PER = {"days": DAYS_PER_YEAR, "km": 1000.0}
# On an axis of more intervals than this, their marks would crowd against its start.
_MOST_INTERVALS_SHOWN = 12
# Once so few are left without a failure, the rest of the curve is a flat tail.
_FEW_LEFT = 0.1
_ROOM_AFTER_A_MARK = 1.15


@dataclass(frozen=True)
class Interval:
    name: str
    at: float
    is_advised: bool


@dataclass(frozen=True)
class Step:
    """The failure rate between two ages."""

    start: float
    end: float
    rate: Limits


@dataclass(frozen=True)
class Reading:
    """Ages are in `unit`, up to `end`. With no `clock` the curves take the rate as constant."""

    start: ClockStart
    unit: ClockUnit
    confidence: float
    day: float  # A usual day in service, in this unit
    intervals: list[Interval]  # The shorter first
    average: Limits | None
    clock: Clock | None
    ages: list[float]
    survival: Band
    end: float

    @property
    def is_empty(self) -> bool:
        return not self.ages

    @property
    def is_far_above_average(self) -> bool:
        """As it is after a repair where a few vehicles have most of the failures."""
        if not (self.clock and self.average and (median := self.clock["median"])):
            return False
        if_steady = math.log(2) * _RATE_PER[self.unit] / self.average["upper"]
        return self.start == "repair" and median < if_steady / 2

    def survival_at(self, age: float) -> Limits | None:
        """None beyond the records."""
        if age > self.ages[-1]:
            return None
        index, band = bisect_right(self.ages, age) - 1, self.survival
        return {
            "value": band["value"][index],
            "lower": band["lower"][index],
            "upper": band["upper"][index],
        }

    @property
    def steps(self) -> list[Step]:
        """Those that start on the chart."""
        if not self.clock:
            return [Step(0, self.end, self.average)] if self.average else []
        count = bisect_left(self.clock["edges"][:-1], self.end)
        return [self.pooled(index, index + 1) for index in range(count)]

    def pooled(self, first: int, stop: int) -> Step:
        """The steps from `first` up to `stop`, as one."""
        assert self.clock
        failures, edges = sum(self.clock["failures"][first:stop]), self.clock["edges"]
        at_risk = sum(self.clock["at_risk"][first:stop]) / _RATE_PER[self.unit]
        rate = poisson_rate(failures, at_risk, self.confidence)
        return Step(edges[first], edges[stop], as_limits(rate))

    def length(self, age: float) -> str:
        if self.unit == "km":
            return _("%s km") % wording.rounded(age)
        if (hours := max(round(24 * age), 1)) < 24:
            return ngettext("%d hour", "%d hours", hours) % hours
        return wording.days(round(age))


def read_curves(
    row: Recommendation, details: Details, start: ClockStart, unit: ClockUnit
) -> Reading:
    day = (details["km_per_day"] or 1.0) if unit == "km" else 1.0
    intervals = _intervals(row, details, day)
    clock = next((c for c in details["clocks"] if (c["start"], c["unit"]) == (start, unit)), None)
    average = _average(row, unit)
    ages: list[float] = []
    survival: Band = {"value": [], "lower": [], "upper": []}
    if clock:
        ages, survival = clock["ages"], clock["survival"]
    elif average and start == "repair" and row["failures"] >= FEWEST_FAILED_RUNS:
        longest = wording.days_of_records(row["since"] or "", row["until"] or "") * day
        grid = np.union1d(np.linspace(0, longest, 200), [each.at for each in intervals])
        grid = grid[grid <= longest]
        rates = [average["value"], average["upper"], average["lower"]]
        ages = grid.tolist()
        survival = rounded_band(*np.exp(-np.outer(rates, grid) / _RATE_PER[unit]))
    end = _end(ages, survival, intervals) if ages else 0.0
    confidence = row["confidence"]
    return Reading(start, unit, confidence, day, intervals, average, clock, ages, survival, end)


def _average(row: Recommendation, unit: ClockUnit) -> Limits | None:
    """Where vehicles or months differ beyond chance, with the wider limits."""
    exact, wider = row["failure_rate"], row["failure_rate_wider"]
    rate = row["failure_rate_per_1000_km"] if unit == "km" else exact
    if not (rate and exact and wider and exact["lower"]):
        return rate
    return {
        "value": rate["value"],
        "lower": rate["lower"] * wider["lower"] / exact["lower"],
        "upper": rate["upper"] * wider["upper"] / exact["upper"],
    }


def _intervals(row: Recommendation, details: Details, day: float) -> list[Interval]:
    priced = details["cost_curve"]
    today = priced["current_days"] if priced else row["current_interval_days"]
    has_advice = not wording.is_horizon(row) and (
        row["basis"] != "too_few_events" or row["recommended_interval_days"] != today
    )
    advised = row["recommended_interval_days"] if has_advice else None
    if today and today == advised:
        return [Interval(_("Today and advised"), today * day, True)]
    found = [Interval(_("Today"), today * day, False)] if today else []
    if advised:
        name = _("May be best") if wording.is_unclear(row) else _("Advised")
        found.append(Interval(name, advised * day, True))
    return sorted(found, key=lambda each: each.at)


def _end(ages: list[float], survival: Band, intervals: list[Interval]) -> float:
    left = zip(ages, survival["value"], strict=True)
    end = next((age for age, share in left if age and share <= _FEW_LEFT), ages[-1])
    if not intervals:
        return end
    longest = intervals[-1].at
    return max(min(end, _MOST_INTERVALS_SHOWN * longest), _ROOM_AFTER_A_MARK * longest)
