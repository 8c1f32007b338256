"""The vehicle as its equipment in series, and each type's share of the vehicle's target.

A handbook figure stands in for a type's own rate, unless the records clearly show more failures.
The vehicle meets its target only if it does so with and without them, and never on a log with no
line failure at all.
"""

import math
from typing import Literal

import numpy as np
from django.utils.translation import gettext as _

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.handbook import handbook_rate
from reliability.advice.failures.rates import as_limits
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import DepotFacts
from reliability.stats.allocation import allocate, allowed_rate
from reliability.stats.arrays import Bools
from reliability.stats.availability import mission_chance
from reliability.stats.dispersion import dispersion, widened_rate
from reliability.stats.estimate import Estimate
from reliability.studies.readiness.findings import Share, System, Target

DEFAULT_RELIABILITY = 0.95
DEFAULT_MISSION_DAYS = 1


def strictest_target(depots: tuple[DepotFacts, ...]) -> Target:
    targets = map(_target, depots or (DepotFacts(0, "", 0),))
    return min(targets, key=lambda target: target["allowed_rate"])


def systems(logs: list[EquipmentLog], target: Target) -> list[System]:
    """One for the fleet, or one for each model if they carry different equipment."""
    history, seen = logs[0].fleet.history, logs[0].fleet.days > 0
    groups: list[tuple[str | None, Bools]] = [(None, seen)]
    if any(log.carried[seen].any() and not log.carried[seen].all() for log in logs):
        models = history.vehicles.model
        groups = [
            (history.model_names.get(model, _("Model not known")), seen & (models == model))
            for model in np.unique(models[seen]).tolist()
        ]
    found = [
        _system(name, chosen, carried, target)
        for name, chosen in groups
        if (carried := [log for log in logs if log.carried[chosen].any()])
    ]
    return sorted(found, key=lambda system: system["mission_chance"]["value"])


def joint_rate(logs: list[EquipmentLog], chosen: Bools) -> Estimate:
    """Failures of all these types, with limits that allow for uneven vehicles and months."""
    fleet = logs[0].fleet
    failures = [log.failures.take(chosen[log.failures.vehicle]) for log in logs]
    by_vehicle = np.sum([logs[0].count_by_vehicle(own) for own in failures], axis=0)
    by_month = np.sum([logs[0].count_by_month(own) for own in failures], axis=0)
    spreads = (
        dispersion(by_vehicle[chosen], fleet.days[chosen]),
        dispersion(by_month, fleet.days_by_month[chosen].sum(axis=0).round(6)),
    )
    years, level = float(fleet.days[chosen].sum()) / DAYS_PER_YEAR, fleet.settings.confidence
    rates = (widened_rate(int(by_vehicle.sum()), years, spread, level) for spread in spreads)
    return max(rates, key=lambda rate: rate.upper)


def _target(depot: DepotFacts) -> Target:
    reliability = depot.mission_reliability or DEFAULT_RELIABILITY
    days = depot.mission_days or DEFAULT_MISSION_DAYS
    given: dict[Literal["reliability", "mission_days"], float | None] = {
        "reliability": depot.mission_reliability,
        "mission_days": depot.mission_days,
    }
    return {
        "reliability": reliability,
        "mission_days": days,
        "defaults": [name for name, value in given.items() if value is None],
        "allowed_rate": allowed_rate(reliability, days / DAYS_PER_YEAR),
    }


def _system(model: str | None, chosen: Bools, logs: list[EquipmentLog], target: Target) -> System:
    allowed, years = target["allowed_rate"], target["mission_days"] / DAYS_PER_YEAR
    rate, equal = joint_rate(logs, chosen), allowed / len(logs)
    types = sorted((_share(log, chosen, equal) for log in logs), key=_rate_used, reverse=True)
    used = [_rate_used(share) for share in types]
    if total := sum(used):
        shared = allocate(target["reliability"], years, used).proportional_rates
        for share, own, proportional in zip(types, used, shared, strict=True):
            share["share_of_failures"], share["proportional_rate"] = own / total, proportional
    has_handbook = any(share["handbook_rate"] for share in types)
    meets = logs[0].fleet.records_failures and max(rate.upper, total) <= allowed
    return {
        "model": model,
        "vehicles": int(chosen.sum()),
        "failures": sum(share["failures"] for share in types),
        "failure_rate": as_limits(rate),
        "mission_chance": as_limits(mission_chance(rate, years)),
        "mission_chance_with_handbook": math.exp(-total * years) if has_handbook else None,
        "verdict": "misses" if rate.lower > allowed else "meets" if meets else "unclear",
        "equal_rate": equal,
        "types": types,
    }


def _share(log: EquipmentLog, chosen: Bools, equal: float) -> Share:
    rate = joint_rate([log], chosen)
    handbook = handbook_rate(log, log.days * chosen)
    by_handbook = handbook["failure_rate"] if handbook else None
    if by_handbook and by_handbook < rate.lower:
        by_handbook = None  # A hopeful handbook must not hide failures that have happened.
    return {
        "equipment_id": log.equipment.id,
        "equipment": log.equipment.code,
        "name": log.equipment.title,
        "failures": int(chosen[log.failures.vehicle].sum()),
        "failure_rate": as_limits(rate),
        "handbook_rate": by_handbook,
        "share_of_failures": None,
        "proportional_rate": None,
        "exceeds_equal_share": (by_handbook or rate.value) > equal,
        "clear": not by_handbook and not rate.lower <= equal < rate.upper,
    }


def _rate_used(share: Share) -> float:
    return share["handbook_rate"] or share["failure_rate"]["value"]
