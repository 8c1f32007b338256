"""What each interval would mean for one type, and which intervals a programme may give it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.intervals.case import costs_of
from reliability.advice.intervals.decision import Decision
from reliability.advice.intervals.limits import Interval, bounds_of
from reliability.advice.intervals.pricing import Prices
from reliability.advice.intervals.verdict import COSTS_NOT_SET
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import is_entered
from reliability.stats.arrays import Floats

_LONGEST_PRICED = 3650
_DIGITS = 6


@dataclass(frozen=True)
class Effect:
    """The change from today's interval, for all carriers in a year, at each of the offer's days.

    `worst` is on the least favourable reading of the paperwork. `spread` is a standard deviation.
    """

    mean: list[float] = field(default_factory=lambda: [0.0])
    worst: list[float] = field(default_factory=lambda: [0.0])
    spread: list[float] = field(default_factory=lambda: [0.0])


@dataclass(frozen=True)
class Offer:
    """Each range is the shortest and longest interval that the records can speak for.

    `kept` is today's interval, or the nearest that the limits allow. A type that `is_held` stays
    there, and is credited with no saving if the programme moves it.
    """

    id: int
    code: str
    name: str
    minutes: float
    minutes_entered: bool
    inspection_cost: float
    has_failure_cost: bool
    safety_critical: bool
    today: int
    kept: int
    minimum: int
    mandatory: int | None
    range_by_failures: tuple[int, int]
    range_by_cost: tuple[int, int]
    failures_today: float
    repairs_today: float
    is_held: bool = True
    doubts: list[results.Doubt] = field(default_factory=list)
    alone: int | None = None  # The advice for this type by itself
    standing: int | None = None  # What the last run's programme gave it
    default_maximum: int | None = None
    days: list[float] = field(default_factory=lambda: [1.0])
    failures: Effect = field(default_factory=Effect)
    repairs: Effect = field(default_factory=Effect)  # The cost of its faults and failures
    # What a change of this type alone saves at the confidence limit. 0 where it is not clear.
    sure_saving: list[float] = field(default_factory=lambda: [0.0])
    # By month of the year, from January. Empty unless its season is real.
    month_events: list[float] = field(default_factory=list)
    month_days: list[float] = field(default_factory=list)
    default_costs: int = 0  # Of its three
    is_whole_vehicle: bool = False

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Offer":
        parts: dict[str, Any] = {name: Effect(**stored[name]) for name in ("failures", "repairs")}
        parts |= {name: tuple(stored[name]) for name in ("range_by_failures", "range_by_cost")}
        return cls(**stored | parts)


def make_offer(
    log: EquipmentLog,
    row: results.Recommendation,
    prices: Prices | None,
    decision: Decision | None,
) -> Offer | None:
    """None for a type that nothing says how often to inspect."""
    equipment = log.equipment
    today = prices.case.current if prices else _unpriced_interval(log, row)
    if today is None or not log.carried.any():
        return None
    (costs, unset), bounds = costs_of(equipment), bounds_of(log, today)
    kept = bounds.nearest(today).days
    failures = year["value"] if (year := row["line_failures_next_year"]) else 0.0
    faults = row["faults"] * log.fleet_size * DAYS_PER_YEAR / log.exposure if log.exposure else 0.0
    facts: dict[str, Any] = {
        "id": equipment.id,
        "code": equipment.code,
        "name": equipment.title,
        "minutes": equipment.inspection_minutes,
        "minutes_entered": is_entered(equipment, "inspection_minutes"),
        "inspection_cost": costs.inspection,
        "default_costs": len(unset),
        "is_whole_vehicle": equipment.is_whole_vehicle,
        "has_failure_cost": equipment.failure_cost is not None,
        "safety_critical": equipment.safety_critical,
        "today": today,
        "kept": kept,
        "minimum": min(bounds.minimum.days if bounds.minimum else 1, kept),
        "mandatory": bounds.mandatory and bounds.mandatory.days,
        "range_by_failures": (kept, kept),
        "range_by_cost": (kept, kept),
        "failures_today": failures,
        "repairs_today": costs.failure * failures + costs.fault * faults,
    }
    return Offer(**facts | (_priced(prices, decision, kept) if prices and decision else {}))


def _unpriced_interval(log: EquipmentLog, row: results.Recommendation) -> int | None:
    """A horizon that nobody asked for is no interval."""
    equipment = log.equipment
    if equipment.interval_days:
        return equipment.interval_days
    if row["clear_change"]:
        return row["recommended_interval_days"]
    mandatory = bounds_of(log, None).mandatory
    return min(mandatory.days, _LONGEST_PRICED) if mandatory else None


def _priced(prices: Prices, decision: Decision, kept: int) -> dict[str, Any]:
    case, verdict = prices.case, decision.verdict
    is_held = any(doubt["code"] != COSTS_NOT_SET for doubt in verdict.doubts)
    own = min(kept, decision.interval.days), max(kept, decision.interval.days)
    longest = max(case.bounds.apply(Interval(_LONGEST_PRICED)).days, kept)
    free = case.bounds.apply(Interval(1)).days, kept if case.against_lengthening else longest
    # What rests on an assumption goes no further than was clear for the type alone.
    by_failures = own if is_held or case.basis == "assumed" else (min(free[0], kept), free[1])
    days = prices.days[(prices.days % 1 == 0) & (prices.days <= _LONGEST_PRICED)]
    readings = [prices, *prices.rivals]
    # Every reading has the whole days of the first, apart from those that a chart marks.
    days = days[np.isin(days, readings[-1].days)]
    repairs = [each.repairs_at(days) - each.repairs_at([case.current]) for each in readings]
    failures = [each.failures_at(days) - each.failures_at([case.current]) for each in readings]
    standing = case.standing
    return {
        "range_by_failures": by_failures,
        "range_by_cost": own if case.cost_ranges else by_failures,
        "repairs_today": float(prices.repairs_at([case.current]).mean()),
        "is_held": is_held,
        "doubts": verdict.doubts,
        "alone": decision.interval.days,
        "standing": standing and (standing.programme_days or standing.days or kept),
        "default_maximum": case.bounds.maximum.days if case.bounds.maximum.is_default else None,
        "days": days.tolist(),
        "failures": _effect(failures, is_held),
        "repairs": _effect(repairs, is_held),
        "sure_saving": _rounded(np.array([verdict.sure_savings.get(int(d), 0.0) for d in days])),
    }


def _effect(changes: list[Floats], is_held: bool) -> Effect:
    """`changes` has the draws of each reading, the main one first."""
    mean, spread = changes[0].mean(axis=0), changes[0].std(axis=0)
    worst = np.max([each.mean(axis=0) for each in changes], axis=0)
    if is_held:
        mean = worst = np.maximum(worst, 0)
        spread = spread * (worst > 0)
    return Effect(_rounded(mean), _rounded(worst), _rounded(spread))


def _rounded(values: Floats) -> list[float]:
    """So that the stored offers are small."""
    largest = float(np.abs(values).max())
    decimals = _DIGITS - int(np.log10(largest)) if largest > 1e-12 else 0
    rounded: list[float] = values.round(decimals).tolist()
    return rounded
