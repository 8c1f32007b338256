"""What a change of interval, which the records have not yet shown in full, does to a forecast."""

import math
from dataclasses import dataclass

import numpy as np

from reliability import results
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.regimes import regimes
from reliability.stats.delay_time import DelayModels, outcomes

# The forecast works in months, so it has seen nothing of a younger change.
_DAYS_TO_SHOW = 30


@dataclass(frozen=True)
class IntervalEffect:
    """Factors on the line failures: the part that the forecast has `seen`, and the part `to_come`.

    `spread` is the standard deviation of the log of the second.
    """

    seen: float = 1.0
    to_come: float = 1.0
    spread: float = 0.0

    def on(self, count: results.Limits) -> results.Limits:
        doubt = math.exp(self.spread)
        return {
            "value": count["value"] * self.to_come,
            "lower": float(math.floor(count["lower"] * self.to_come / doubt)),
            "upper": float(math.ceil(count["upper"] * self.to_come * doubt)),
        }

    def on_quarter(self, quarter: results.Forecast) -> results.Forecast:
        """A failure that is prevented is found as a fault, so the two together stay."""
        failures, events = self.on(quarter["failures"]), quarter["events"]
        return {
            "quarter": quarter["quarter"],
            "failures": failures,
            "events": {
                "value": max(events["value"], failures["value"]),
                "lower": events["lower"],
                "upper": max(events["upper"], failures["upper"]),
            },
        }


def interval_effect(log: EquipmentLog, models: DelayModels, level: float) -> IntervalEffect:
    """`level` is the forecast's rate over the period's, which may hold some of the change."""
    known = [each for each in regimes(log) if each.interval]
    exposures = np.array([each.exposure(log) for each in known])
    if len(known) < 2 or not log.equipment.interval_days or not exposures[:-1].any():
        return IntervalEffect()
    rates = outcomes(models, [each.interval or 0 for each in known]).failures
    today, before = rates[:, -1], rates @ exposures / exposures.sum()
    whole = float(today.mean() / before.mean())
    has_shown = log.fleet.present.end.max() - known[-1].start >= _DAYS_TO_SHOW
    seen = sorted((1.0, level, whole))[1] if has_shown else 1.0
    unseen = 1 - math.log(seen) / math.log(whole) if whole != 1 else 0.0
    return IntervalEffect(seen, whole / seen, unseen * float(np.log(today / before).std()))
