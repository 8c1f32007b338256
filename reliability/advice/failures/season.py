"""The intervals by month (Malozyomov et al. 2023, table 4), and whether the season matters."""

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures import published
from reliability.advice.failures.rates import as_limits, rate_limits
from reliability.advice.intervals.pricing import Prices
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.published import two_stage_limits
from reliability.stats.season import season_p_value

# The p-value under which the season matters. It is strict, since every equipment type is tested.
_MORE_THAN_CHANCE = 0.01
_FEWEST_EVENTS_IN_MONTH = 5


def summarise_season(
    log: EquipmentLog, complete: EquipmentLog, prices: Prices | None
) -> results.Season | None:
    """Only the `complete` part is tested, since months with no log would pass for a season."""
    if not log.exposure:
        return None
    months, exposures = log.fleet.month_numbers, log.days_by_month.round(6)
    failed, faulty = log.count_by_month(log.failures), log.count_by_month(log.faults)
    p_value = season_p_value(
        months - months[0] // 12 * 12,
        complete.count_by_month(complete.events),
        complete.days_by_month.round(6),
    )
    matters = None if p_value is None else p_value < _MORE_THAN_CHANCE
    # The months are compared over the whole log, so a partial one would misprice them.
    prices = prices if matters and complete is log else None
    totals = np.array([np.bincount(months % 12, x, 12) for x in (failed, faulty, exposures)])
    return {
        "matters": matters,
        "p_value": p_value,
        "months": [
            _month(log, month, int(failures), int(faults), days, prices)
            for month, (failures, faults, days) in enumerate(totals.T.tolist(), 1)
            if days
        ],
    }


def _month(
    log: EquipmentLog, month: int, failures: int, faults: int, days: float, prices: Prices | None
) -> results.SeasonMonth:
    events, two_stage, best = failures + faults, None, None
    if events >= _FEWEST_EVENTS_IN_MONTH:
        counts = published.failures_and_faults(failures, faults, not log.records_faults)
        two_stage = two_stage_limits(*counts, days, log.confidence)
    if prices:
        draws = np.random.default_rng(month).gamma(events + 0.5, size=len(prices.cost))
        best = prices.optimum(scale=draws / days * log.exposure / len(log.events))
    return {
        "month": month,
        "failures": failures,
        "faults": faults,
        "exposure_days": round(days, 6),
        "event_rate": rate_limits(events, days / DAYS_PER_YEAR, log.confidence),
        "two_stage_days": as_limits(two_stage) if two_stage else None,
        "optimal_interval_days": as_limits(best) if best else None,
    }
