"""One type's parts and their ages: are they getting worse, and where on the bathtub curve?

A part is the equipment on one vehicle, from new or from a planned replacement. Parts of known age
are studied alone once they have enough failures. Otherwise time counts from the start of the
records, and a trend is a change over the period, whatever its cause. The week before a planned
replacement is left out, since a failure may have prompted it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.spans import order_key
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import FAILURE, REPLACEMENT
from reliability.results import Limits
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.checks import tail_probability
from reliability.stats.recurrence import Histories, laplace, robust_laplace
from reliability.stats.recurrence.trend import yearly_laplace
from reliability.studies.repairs.findings import Direction, Place, Trend

# The days or km that each vehicle ran between two times.
Clock = Callable[[Ints, Floats, Floats], Floats]
_FEWEST_FAILURES = 10
# Laplace scores. A trend needs the first, which chance gives in 1 log of 100, as a depot has many
# types. The second confirms it between the same dates of different years.
_CONVINCING, _CONFIRMING = 2.576, 1.645
# A rate is not called level while it may have doubled or halved.
_LEVEL_WITHIN = 2.0
# Parts start all round the year if their start dates, as unit vectors on a circle of one year, have
# a mean shorter than this. The season then cannot pass for a trend.
_SPREAD_OVER_THE_YEAR = 0.2


@dataclass(frozen=True)
class Parts:
    """A part is the equipment on one vehicle, from new or a planned replacement to the next one.

    Times are day numbers. Where the age is not `known`, `born` is the start of the vehicle's log.
    """

    dates: Histories
    born: Floats
    known: Bools
    replaced: Bools

    def take(self, kept: Bools) -> "Parts":
        dates = self.dates
        rows = kept[dates.unit]
        unit = (np.cumsum(kept) - 1)[dates.unit[rows]]
        cut = Histories(
            unit, dates.time[rows], dates.entry[kept], dates.end[kept], dates.vehicle[kept]
        )
        return Parts(cut, self.born[kept], self.known[kept], self.replaced[kept])

    def ages(self, clock: Clock) -> Histories:
        dates = self.dates

        def age(part: Ints | slice, time: Floats) -> Floats:
            # Rounded, so that equal ages tie whatever the arithmetic that led to them.
            return clock(dates.vehicle[part], self.born[part], time).round(4)

        entry, end = (age(slice(None), time) for time in (dates.entry, dates.end))
        return Histories(dates.unit, age(dates.unit, dates.time), entry, end, dates.vehicle)


def find_parts(log: EquipmentLog) -> Parts:
    """The parts watched in the period. After a silence in the log, the age is no longer known."""
    fleet, events = log.fleet, log.whole_log
    vehicles = fleet.history.vehicles
    spans = fleet.logged.take(log.carried[fleet.logged.vehicle])
    new = vehicles.joined_new[spans.vehicle] & (vehicles.joined[spans.vehicle] == spans.start)
    vehicle = np.concatenate([spans.vehicle, events.vehicle])
    time = np.concatenate([spans.start, events.time])
    # Stable, so a failure at the moment of a replacement belongs to the old part.
    order = np.argsort(order_key(vehicle, time), kind="stable")
    starts = np.append(np.ones(len(spans), bool), events.kind == REPLACEMENT)[order]
    failed = np.append(np.zeros(len(spans), bool), events.kind == FAILURE)[order]
    known = np.append(new, np.ones(len(events), bool))[order][starts]
    part, time = np.cumsum(starts) - 1, time[order]
    vehicle, born = vehicle[order][starts], time[starts]

    gone, replaced = fleet.logged.until_next(vehicle, born)
    period_end = np.full(len(vehicles), -np.inf)
    np.maximum.at(period_end, fleet.present.vehicle, fleet.present.end)
    entry = np.maximum(born, fleet.period_start[vehicle])
    end = np.minimum(gone, period_end[vehicle])
    failed &= time < period_end[vehicle[part]]
    dates = Histories(part[failed], time[failed], entry, end, vehicle)
    watched = (end > entry) | (np.bincount(dates.counted[0], minlength=len(end)) > 0)
    return Parts(dates, born, known, replaced & (gone == end)).take(watched)


def find_trend(
    parts: Parts, ages: Histories, week: float, confidence: float
) -> tuple[Trend | None, Place | None]:
    # A failure may have prompted the replacement, and would then look like wear.
    ages = _until_before_replacement(parts, ages, week)
    times = ages.counted[1]
    classic, robust = laplace(ages), robust_laplace(ages)
    if len(times) < _FEWEST_FAILURES or classic is None or robust is None:
        return None, None
    dates = _until_before_replacement(parts, parts.dates, 7)
    direction, may_be_season = _direction(robust, dates)
    ratio = later_to_earlier(ages, confidence)
    trend: Trend = {
        "direction": direction,
        "may_be_season": may_be_season,
        "later_to_earlier": ratio,
        "laplace": classic,
        "robust_laplace": robust,
    }
    if direction != "rising" and _rises_late(ages, dates, float(np.median(times))):
        return trend, "wear_out"
    if direction == "steady":
        level = ratio and ratio["lower"] > 1 / _LEVEL_WITHIN and ratio["upper"] < _LEVEL_WITHIN
        return trend, "useful_life" if level else None
    if may_be_season:
        return trend, None
    return trend, "wear_out" if direction == "rising" else "early_failures"


def _until_before_replacement(parts: Parts, units: Histories, margin: float) -> Histories:
    end = np.maximum(units.end - margin * parts.replaced, units.entry)
    kept = units.time < end[units.unit]
    return replace(units, end=end, unit=units.unit[kept], time=units.time[kept])


def _direction(statistic: float, dates: Histories) -> tuple[Direction, bool]:
    """The direction of the trend, and whether the season could explain it."""
    if abs(statistic) < _CONVINCING:
        return "steady", False
    direction: Direction = "rising" if statistic > 0 else "falling"
    yearly = yearly_laplace(dates, DAYS_PER_YEAR) or 0
    if yearly * math.copysign(1, statistic) > _CONFIRMING:
        return direction, False
    length = dates.end - dates.entry
    bunching = np.average(np.exp(2j * np.pi * dates.entry / DAYS_PER_YEAR), weights=length)
    if abs(bunching) < _SPREAD_OVER_THE_YEAR and np.ptp(dates.entry) > DAYS_PER_YEAR:
        return direction, False
    if np.average(length, weights=length) > 1.9 * DAYS_PER_YEAR:
        return "steady", False
    return direction, True


def _rises_late(ages: Histories, dates: Histories, middle: float) -> bool:
    """Whether the rate rises past the age `middle`. Over all ages, an early fall would hide it."""
    entry = np.clip(middle, ages.entry, ages.end)
    length = ages.end - ages.entry
    skipped = np.divide(entry - ages.entry, length, out=np.ones(len(length)), where=length > 0)
    late_dates = replace(dates, entry=dates.entry + skipped * (dates.end - dates.entry))
    statistic = robust_laplace(replace(ages, entry=entry)) or 0
    return _direction(statistic, late_dates) == ("rising", False)


def later_to_earlier(ages: Histories, confidence: float) -> Limits | None:
    unit, time = ages.counted
    late = time > (ages.entry + ages.end)[unit] / 2
    later, earlier = int(late.sum()), int((~late).sum())
    if not later or not earlier:
        return None
    shares = np.bincount(ages.vehicle[unit], np.where(late, 1 / later, -1 / earlier))
    error = math.sqrt(max(float(shares @ shares), 1 / later + 1 / earlier))
    vehicles = len(np.unique(ages.vehicle[unit]))
    factor = math.exp(min(-special.stdtrit(vehicles - 1, tail_probability(confidence)) * error, 50))
    ratio = later / earlier
    return {"value": ratio, "lower": ratio / factor, "upper": ratio * factor}
