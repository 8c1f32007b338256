"""The advice on the best basis that the log supports."""

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.rates import as_limits
from reliability.advice.inspections.evidence import FEWEST_EVENTS
from reliability.advice.intervals import limits, sentences
from reliability.advice.intervals.decision import Decision, summarise_costs
from reliability.advice.intervals.limits import Interval
from reliability.advice.intervals.pricing import Prices
from reliability.stats.estimate import Estimate


def advise(
    log: EquipmentLog, prices: Prices | None, decision: Decision | None, running_in: float | None
) -> results.Advice:
    if prices and decision:
        return _priced(log, prices, decision, running_in)
    current = log.equipment.interval_days
    bounds = limits.bounds_of(log, current)
    if len(log.events) < FEWEST_EVENTS or not log.exposure:
        kept = Interval(current).at_most(bounds.mandatory) if current else None
        reason = [sentences.too_few(log), kept.why if kept else ""]
        return _advice(log, "too_few_events", current, kept, reason)
    wanted = Interval(limits.whole_days(limits.target_interval(log)))
    interval = bounds.apply(wanted.at_most(Interval(current, "current") if current else None))
    if current and interval.is_default:
        interval = bounds.nearest(min(wanted.days, current))
    if current and not _has_target(log) and not bounds.allows(current):
        interval = bounds.nearest(current)
    reason = [
        sentences.horizon(log),
        interval.why,
        sentences.look_without_adjusting(interval.days, running_in),
        sentences.what_to_record(log),
    ]
    if interval.days != current:
        if _is_asked_for(log, interval, bounds):
            return _advice(log, "target", current, interval, reason)
        reason.insert(2, sentences.default_target(log))
    advice = _advice(log, "target", current, interval, reason)
    return advice | {"clear_change": False, "headline": sentences.failures_headline(log)}


def _is_asked_for(log: EquipmentLog, interval: Interval, bounds: limits.Bounds) -> bool:
    """Whether a horizon follows from something that a planner entered."""
    if interval.is_default:
        return False
    if current := log.equipment.interval_days:
        return _has_target(log) or not bounds.allows(current)
    return _has_target(log) or interval.limit not in (None, "minimum")


def _has_target(log: EquipmentLog) -> bool:
    return bool(log.equipment.reliability_target or log.fleet.settings.target_entered)


def _priced(
    log: EquipmentLog, prices: Prices, decision: Decision, running_in: float | None
) -> results.Advice:
    case, costs = prices.case, summarise_costs(prices)
    reason = [
        *sentences.priced_finding(prices, decision),
        # Under a doubt, what looks like running-in may be the paperwork.
        ""
        if decision.verdict.doubts
        else sentences.look_without_adjusting(decision.interval.days, running_in),
        sentences.assumption() if case.basis == "assumed" else "",
        "" if decision.verdict.doubts else sentences.default_costs(costs),
    ]
    in_km = _in_km(decision.optimum, case.km_per_day) if case.km_per_day else None
    return _advice(log, case.basis, case.current, decision.interval, reason) | {
        "optimal_interval_days": as_limits(decision.optimum),
        "optimal_interval_km": in_km,
        "clear_change": decision.verdict.clear,
        "doubts": decision.verdict.doubts,
        "inspection_pays": decision.pays,
        "expected_change_per_year": decision.change,
        "costs": costs,
        "headline": sentences.priced_headline(log.equipment.title, case.current, decision),
    }


def _in_km(days: Estimate, km_per_day: float) -> results.Limits:
    """The limits in days are whole, so each may be half a day out."""
    return as_limits(Estimate(days.value, days.lower - 0.5, days.upper + 0.5).scaled(km_per_day))


def _advice(
    log: EquipmentLog,
    basis: results.Basis,
    current: int | None,
    interval: Interval | None,
    reason: list[str],
) -> results.Advice:
    days = interval.days if interval else None
    action = action_for(current, days)
    return {
        "current_interval_days": log.equipment.interval_days,
        "target_interval_days": None if basis == "too_few_events" else limits.target_interval(log),
        "optimal_interval_days": None,
        "optimal_interval_km": None,
        "recommended_interval_days": days,
        "recommended_interval_km": days * log.km_per_day if days and log.km_per_day else None,
        "limited_by": interval.limit if interval else None,
        "basis": basis,
        "action": action,
        "clear_change": action not in {"keep", "none"},
        "doubts": [],
        "inspection_pays": None,
        "expected_change_per_year": None,
        "costs": None,
        "alone": None,
        "service": None,
        "headline": sentences.plain_headline(log, days),
        "reason": " ".join(filter(None, reason)),
    }


def action_for(current: int | None, recommended: int | None) -> results.Action:
    if recommended is None:
        return "none"
    if current is None:
        return "set"
    return "keep" if recommended == current else "shorten" if recommended < current else "lengthen"
