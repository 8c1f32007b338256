"""One type's repairs and trend, with the curves that show them, in days and in km."""

import numpy as np
from django.utils.translation import gettext as _

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.stats.arrays import Floats
from reliability.stats.recurrence import Histories, fit_power_law, successive_failures
from reliability.stats.recurrence.mean_cumulative import mean_cumulative_by_vehicle
from reliability.studies.repairs import sentences
from reliability.studies.repairs.findings import InUnit, NthFailure, Point, Repairs
from reliability.studies.repairs.recovery import find_recovery
from reliability.studies.repairs.trend import Clock, Parts, find_parts, find_trend

_POINTS = 60
# Parts of known age are studied alone once they have this many of the failures, or half.
_ENOUGH_OF_KNOWN_AGE = 100


def mean_failures(ages: Histories, confidence: float) -> list[Point]:
    curve = mean_cumulative_by_vehicle(ages, _thinned(np.unique(ages.counted[1])), confidence)
    return _points(curve.times, curve.value, curve.lower, curve.upper)


def nth_failures(ages: Histories, confidence: float) -> list[NthFailure]:
    found: list[NthFailure] = []
    for nth in successive_failures(ages, confidence=confidence):
        curve = nth.curve.at(_thinned(nth.curve.times))
        found.append(
            {
                "number": nth.number,
                "parts": nth.units,
                "failures": nth.failures,
                "median": nth.curve.median,
                "curve": _points(curve.times, 1 - curve.survival, 1 - curve.upper, 1 - curve.lower),
            }
        )
    return found


def _thinned(times: Floats) -> Floats:
    """Times picked evenly by rank and by time, so that neither start nor tail is coarse."""
    if len(times) <= _POINTS:
        return times
    by_rank = np.linspace(0, len(times) - 1, _POINTS // 2).astype(np.int64)
    by_time = np.searchsorted(times, np.linspace(times[0], times[-1], _POINTS // 2))
    return times[np.union1d(by_rank, by_time)]


def _points(*columns: Floats) -> list[Point]:
    return [
        {"time": time, "value": value, "lower": lower, "upper": upper}
        for time, value, lower, upper in np.column_stack(columns).tolist()
    ]


def study_repairs(log: EquipmentLog) -> Repairs:
    days = km = None
    if len(log.failures):
        parts = find_parts(log)
        days = _study(log, parts, log.fleet.in_service.between)
        km = _study(log, parts, log.fleet.km_clock.between)
    nothing = _("No failures are recorded in this period, so there are no repairs to judge.")
    return {
        "conclusion": days["conclusion"] if days else nothing,
        "confidence": log.confidence,
        "days": days,
        "km": km,
    }


def _study(log: EquipmentLog, parts: Parts, clock: Clock) -> InUnit | None:
    parts = parts.take(np.isfinite(clock(parts.dates.vehicle, parts.born, parts.dates.end)))
    of_known_age = parts.known[parts.dates.counted[0]]
    if not len(of_known_age):
        return None
    if of_known_age.sum() >= min(_ENOUGH_OF_KNOWN_AGE, len(of_known_age) / 2):
        parts = parts.take(parts.known)
    ages, confidence = parts.ages(clock), log.confidence
    run = float((ages.end - ages.entry).sum())
    if not run:
        return None
    week = 7 * run / float((parts.dates.end - parts.dates.entry).sum())
    trend, place = find_trend(parts, ages, week, confidence)
    recovery = find_recovery(ages, parts.known, week, place == "wear_out", confidence)
    law = fit_power_law(ages) if trend else None
    failures = len(parts.dates.counted[0])
    return {
        "conclusion": f"{sentences.about_repairs(recovery)} {sentences.about_trend(trend, place)}",
        "ages_known": bool(parts.known.all()),
        "parts": len(parts.born),
        "failures": failures,
        "failures_left_out": len(log.failures) - failures,
        "recovery": recovery,
        "trend": trend,
        "bathtub": place,
        "power_law": {"shape": law.shape.value, "scale": law.scale} if law else None,
        "mcf": mean_failures(ages, confidence),
        "successive_failures": nth_failures(ages, confidence),
    }
