"""The failure rate before and after each change of interval."""

from itertools import pairwise

import numpy as np

from reliability import results
from reliability.advice.exposure.complete_part import while_failures_were_logged
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.rates import rate_limits
from reliability.advice.inspections.regimes import Regime, regimes
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.arrays import Floats, Ints
from reliability.stats.dispersion import dispersion
from reliability.stats.rates import binomial_share

_FEWEST_FAILURES = 10
# The p-value under which months vary by more than chance, and the fewest stretches to test that on.
_MORE_THAN_CHANCE, _FEWEST_STRETCHES = 0.05, 4


def compare_changes(log: EquipmentLog) -> list[results.BeforeAfter]:
    """One comparison for each change. Each side runs as far as the neighbouring change."""
    if not log.equipment.interval_steps:
        return []
    log = EquipmentLog(while_failures_were_logged(log.fleet), log.equipment)
    changes: list[results.BeforeAfter] = []
    steps, periods = log.equipment.interval_steps, regimes(log)
    sides = pairwise(_side(log, regime) for regime in periods)
    months = log.fleet.month_edges, log.count_by_month(log.failures), log.days_by_month
    for step, both, (old, new) in zip(steps, pairwise(periods), sides, strict=True):
        verdict = _verdict(old, new, variance_factor(*months, both, log.confidence), log.confidence)
        changes.append({"change": step.id, "before": old, "after": new, "verdict": verdict})
    return changes


def _side(log: EquipmentLog, regime: Regime) -> results.Side:
    failures, days = regime.count(log.failures), round(regime.exposure(log), 6)
    # The rest of the day of the change is no evidence, and would give limits in the thousands.
    enough = days > log.fleet_size
    return {
        "interval_days": regime.interval,
        "failures": failures,
        "exposure_days": days,
        "failure_rate": rate_limits(failures, days * enough / DAYS_PER_YEAR, log.confidence),
    }


def variance_factor(
    edges: Floats, counts: Ints, days: Floats, sides: tuple[Regime, Regime], confidence: float
) -> float:
    """How much more than chance the count varies with no change of interval, as in a season.

    It is read from the longer side: by month, and in stretches as long as the shorter side.
    """
    days = days.round(6)
    whole = ((edges[:-1] >= side.start) & (edges[1:] <= side.end) & (days > 0) for side in sides)
    shorter, longer = sorted(map(np.flatnonzero, whole), key=len)
    months = counts[longer], days[longer]
    factor = 1.0
    for length in {1, max(min(len(shorter) + 1, len(longer) // _FEWEST_STRETCHES), 1)}:
        stretch = np.arange(len(longer)) // length
        spread = dispersion(*(np.bincount(stretch, each) for each in months))
        if spread and spread.p_value < _MORE_THAN_CHANCE:
            factor = max(factor, spread.inflation(confidence))
    return factor


def _verdict(
    old: results.Side, new: results.Side, factor: float, confidence: float
) -> results.Verdict:
    """With equal rates, the failures split between the sides as the exposure does."""
    failures = old["failures"] + new["failures"]
    if not (old["failure_rate"] and new["failure_rate"]) or failures < _FEWEST_FAILURES:
        return "too_early"
    expected = new["exposure_days"] / (old["exposure_days"] + new["exposure_days"])
    share = binomial_share(new["failures"] / factor, failures / factor, confidence)
    return "lower" if share.upper < expected else "higher" if share.lower > expected else "unclear"
