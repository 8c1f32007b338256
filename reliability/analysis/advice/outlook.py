"""Carries a fit of all the years over to next year, and to the vehicles then in service."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.analysis.days import DAYS_PER_YEAR
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.forecast import next_year
from reliability.analysis.new_interval import interval_effect
from reliability.analysis.rates import as_limits
from reliability.stats.arrays import Floats
from reliability.stats.checks import tail_probability
from reliability.stats.delay_time import DelayModels, outcomes

# A forecast further above the model's count than this is of another interval than today's.
_MOST_RAISED = 1.25


@dataclass(frozen=True)
class Outlook:
    """`level` multiplies the fitted rates, and `spread` is the standard deviation of its log.

    `failure_scale` brings the line failures at today's interval to those of the forecast, whose
    upper limit is `most_failures`. It changes what is shown, and never which interval is best.
    """

    vehicle_days: float
    level: float = 1.0
    spread: float = 0.0
    failure_scale: float = 1.0
    most_failures: float | None = None

    def levels(self, count: int) -> Floats:
        """One for each model, with `level` as their mean."""
        scores = special.ndtri((np.random.default_rng(0).permutation(count) + 0.5) / count)
        factors = np.exp(self.spread * scores)
        levels: Floats = self.level * factors / factors.mean()
        return levels


def outlook_of(
    log: EquipmentLog,
    fitted: EquipmentLog,
    models: DelayModels,
    current: int,
) -> Outlook:
    """`fitted` is the part of the log that the models tell of."""
    year = next_year(log)
    if year is None or not year.vehicle_days:
        return Outlook((log.fleet_size or int(np.count_nonzero(log.days))) * DAYS_PER_YEAR)
    level, spread = 1.0, 0.0
    effect = interval_effect(log, models, year.level.value)
    failures = effect.on(as_limits(year.failures))
    if len(fitted.failures) and year.level.lower > 0:
        part = _rate(log) / _rate(fitted)
        width = -2 * special.ndtri(tail_probability(log.confidence))
        level = year.level.value / effect.seen * part
        spread = float(np.log(year.level.upper / year.level.lower) / width)
    days = year.vehicle_days * DAYS_PER_YEAR / 365
    per_day = outcomes(models, [current]).failures[:, 0]
    levels = Outlook(days, level, spread).levels(len(per_day))
    modelled = float((per_day * levels).mean()) * days
    scale = failures["value"] / modelled if failures["value"] < _MOST_RAISED * modelled else 1.0
    return Outlook(days, level, spread, scale, failures["upper"])


def _rate(log: EquipmentLog) -> float:
    """From half an event, as the forecast's own level is."""
    return (len(log.failures) + 0.5) / log.exposure
