"""The programme that the inspections show: each type's usual gap, bundled into nested services."""

from typing import Any

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.inspections.cycles import FEWEST_GAPS, RECENT_DAYS
from reliability.history.tables import NO_ID
from reliability.stats.arrays import Floats
from reliability.stats.chains import cheapest_chains

# With the longer end of the middle half within so many times the shorter, the gaps show a rule.
_REGULAR = 2
_LONGEST_DAYS = 1100


def infer_practice(fleet: WatchedFleet) -> results.Practice:
    history, by_coverage = fleet.history, dict[object, dict[str, Any]]()
    with_own = set(np.unique(fleet.inspections.equipment).tolist())
    types: list[results.UsualGap] = []
    for item in history.equipment:
        since = item.interval_steps[-1].time if item.interval_steps else -np.inf
        key = item.carriers, item.id if item.id in with_own else NO_ID, since
        if key not in by_coverage:
            by_coverage[key] = _gaps(EquipmentLog(fleet, item), since)
        found: Any = {"id": item.id, "service_days": None, **by_coverage[key]}
        types.append(found)
    _nest([each for each in types if each["days"]])
    models, measured = history.vehicles.model, (fleet.days > 0) & (np.nan_to_num(fleet.km) > 0)
    paces = {"": measured} | {
        str(model): measured & (models == model) for model in history.model_names
    }
    return {
        "types": types,
        "km_per_day": {
            name: float(fleet.km[own].sum() / fleet.days[own].sum())
            for name, own in paces.items()
            if own.any()
        },
    }


def _gaps(log: EquipmentLog, since: float) -> dict[str, Any]:
    """Those since the type's last change of interval, on vehicles that were in service."""
    fleet, visits = log.fleet, log.inspections
    start = np.floor(visits.time)
    end, closed = fleet.logged.until_next(visits.vehicle, visits.time)
    closed &= fleet.present.contains(visits.vehicle, end) & (visits.time >= since)
    closed &= end >= end[closed].max(initial=0) - RECENT_DAYS
    vehicle, days = visits.vehicle[closed], (np.floor(end) - start)[closed]
    is_enough = len(days) >= FEWEST_GAPS
    usual = _middle_half(days) if is_enough else None
    km = (
        fleet.km_clock.between(vehicle, visits.time[closed], end[closed]) if is_enough else days[:0]
    )
    km = km[np.nan_to_num(km) > 0]
    return {
        "gaps": len(days),
        "vehicles": len(np.unique(vehicle)),
        "days": usual,
        "km": _middle_half(km) if len(km) >= max(FEWEST_GAPS, len(days) / 2) else None,
        "is_regular": bool(usual and usual["upper"] <= _REGULAR * usual["lower"]),
    }


def _middle_half(values: Floats) -> results.Limits:
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return {"value": median, "lower": lower, "upper": upper}


def _nest(types: list[results.UsualGap]) -> None:
    """The nested intervals that lie nearest to the usual gaps, by their ratios."""
    if not types:
        return
    usual = np.array([each["days"]["value"] for each in types if each["days"]])
    every = np.arange(1, min(round(usual.max() * 1.5), _LONGEST_DAYS) + 1)
    distances = np.abs(np.log(every / usual[:, None]))
    chains = cheapest_chains(distances, results.MOST_SERVICES)
    levels = np.array(chains.chain(int(chains.totals.argmin()) + 1))
    for each, own in zip(types, distances[:, levels - 1], strict=True):
        each["service_days"] = int(levels[own.argmin()])
