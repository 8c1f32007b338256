"""A type's P(t) and λ(t) in few points, on a grid that all types share."""

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.curves import (
    FEWEST_FAILED_RUNS,
    has_curves,
    horizon,
    rounded_band,
    survival_at,
)
from reliability.advice.failures.lifetimes import Lifetimes
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.arrays import Floats
from reliability.stats.hazard import binned_hazard, merged_edges
from reliability.stats.survival import kaplan_meier

_GRID = np.array(results.SKETCH_DAYS, np.float64)


def sketch(log: EquipmentLog, runs: Lifetimes, rates: results.Rates) -> results.Sketch | None:
    if has_curves(log, runs) and len(days := _GRID[horizon(runs.age) >= _GRID]) > 1:
        return _recorded(runs, days, log.confidence)
    rate = rates["failure_rate_wider"] or rates["failure_rate"]
    if rate is None or rates["failures"] < FEWEST_FAILED_RUNS:
        return None
    days = _GRID[max(log.years * DAYS_PER_YEAR, 1) >= _GRID]
    steady = np.outer([rate["value"], rate["lower"], rate["upper"]], np.ones(len(days)))
    value, upper, lower = np.exp(-steady * days / DAYS_PER_YEAR)
    return {
        "is_steady": True,
        "days": days.tolist(),
        "survival": rounded_band(value, lower, upper),
        "hazard": rounded_band(*steady),
    }


def _recorded(runs: Lifetimes, days: Floats, confidence: float) -> results.Sketch | None:
    curve = kaplan_meier(runs.age, runs.failed, runs.entry, confidence)
    shown = survival_at(curve, days, confidence)
    edges = merged_edges(binned_hazard(runs.age, runs.failed, days, runs.entry))
    bins = binned_hazard(runs.age, runs.failed, edges, runs.entry, confidence)
    if not bins.time_at_risk.all():
        return None
    step = np.searchsorted(edges[1:-1], days, side="right")
    return {
        "is_steady": False,
        "days": days.tolist(),
        "survival": rounded_band(shown.survival, shown.lower, shown.upper),
        "hazard": rounded_band(
            *(x[step] * DAYS_PER_YEAR for x in (bins.rate, bins.lower, bins.upper))
        ),
    }
