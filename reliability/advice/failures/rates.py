"""Rates, means between failures and the monthly trend."""

from typing import Literal

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.history.days import DAYS_PER_YEAR, day_of
from reliability.history.tables import Events
from reliability.stats.arrays import Floats, Ints
from reliability.stats.dispersion import dispersion, widened_rate
from reliability.stats.estimate import Estimate
from reliability.stats.rates import poisson_rate

# The p-value under which vehicles or months differ, so that wider limits are given too.
_MORE_THAN_CHANCE = 0.01


def as_limits(estimate: Estimate) -> results.Limits:
    return {"value": estimate.value, "lower": estimate.lower, "upper": estimate.upper}


def summarise_rates(log: EquipmentLog) -> results.Rates:
    failures, events, confidence = len(log.failures), len(log.events), log.confidence
    km_failures, km_events = (
        int(log.has_distance[counted.vehicle].sum()) for counted in (log.failures, log.events)
    )
    years, thousand_km = log.exposure / DAYS_PER_YEAR, (log.km or 0) / 1000
    return {
        "vehicles": int(np.count_nonzero(log.days)),
        "failures": failures,
        "faults": len(log.faults),
        "exposure_days": round(log.exposure, 6),
        "exposure_km": log.km and round(log.km, 3),
        "failure_rate": rate_limits(failures, years, confidence),
        "failure_rate_wider": _wider_rate(log, log.failures),
        "failure_rate_per_1000_km": rate_limits(km_failures, thousand_km, confidence),
        "event_rate": rate_limits(events, years, confidence),
        "event_rate_wider": _wider_rate(log, log.events),
        "event_rate_per_1000_km": rate_limits(km_events, thousand_km, confidence),
        "mtbf_days": mean_between(rate_limits(failures, log.exposure, confidence)),
        "mean_km_between_failures": mean_between(rate_limits(km_failures, log.km or 0, confidence)),
        "return_share": failures / events if events else None,
    }


def summarise_months(
    edges: Floats, failures: Ints, faults: Ints, days: Floats, confidence: float
) -> list[results.Month]:
    return [
        {
            "month": f"{day_of(edges[index]):%Y-%m}",
            "failures": int(failures[index]),
            "faults": int(faults[index]),
            "exposure_days": round(float(exposure), 6),
            "failure_rate": rate_limits(int(failures[index]), exposure / DAYS_PER_YEAR, confidence),
        }
        for index, exposure in enumerate(days.round(6).tolist())
    ]


def rate_limits(events: int, exposure: float, confidence: float) -> results.Limits | None:
    return as_limits(poisson_rate(events, exposure, confidence)) if exposure > 0 else None


def mean_between(rate: results.Limits | None) -> results.OpenLimits | None:
    if rate is None:
        return None
    return {
        "value": 1 / rate["value"] if rate["value"] else None,
        "lower": 1 / rate["upper"],
        "upper": 1 / rate["lower"] if rate["lower"] else None,
    }


def _wider_rate(log: EquipmentLog, events: Events) -> results.WiderLimits | None:
    """The rate with wider limits, if counts vary between vehicles or months beyond chance."""
    groupings: dict[Literal["vehicles", "months"], tuple[Ints, Floats]] = {
        "vehicles": (log.count_by_vehicle(events), log.days),
        "months": (log.count_by_month(events), log.days_by_month.round(6)),
    }
    widened = {
        name: widened_rate(len(events), log.exposure / DAYS_PER_YEAR, spread, log.confidence)
        for name, (counts, days) in groupings.items()
        if (spread := dispersion(counts, days))
        and spread.p_value < _MORE_THAN_CHANCE
        and spread.factor > 1
    }
    if not widened:
        return None
    widest = max(widened.values(), key=lambda rate: rate.upper)
    return {**as_limits(widest), "varies_between": list(widened)}
