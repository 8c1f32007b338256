"""Joins downtime and the chance of a mission with no failure into the fleet's readiness."""

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.rates import as_limits
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.availability import mission_chance, readiness
from reliability.stats.estimate import Estimate
from reliability.studies.readiness import sentences
from reliability.studies.readiness.downtime import repair_time, summarise_downtime
from reliability.studies.readiness.findings import Readiness, RepairTime
from reliability.studies.readiness.series import joint_rate, strictest_target, systems


def study_readiness(logs: list[EquipmentLog]) -> Readiness:
    fleet = logs[0].fleet
    seen = fleet.days > 0
    depots = tuple(d for d in fleet.history.depots if d.id in fleet.history.vehicles.depot[seen])
    target = strictest_target(depots)
    differ = len({strictest_target((depot,))["allowed_rate"] for depot in depots}) > 1
    downtime, found = summarise_downtime(logs), systems(logs, target)
    years = target["mission_days"] / DAYS_PER_YEAR
    chance = mission_chance(joint_rate(logs, seen), years) if found else None
    available = downtime["availability"]
    ready = readiness(Estimate(**available), chance) if available and chance else None
    repairs = [repair_time(log) for log in logs if len(log.failures)]
    return {
        "conclusion": sentences.on_availability(downtime),
        "target_conclusion": sentences.on_target(found, target),
        "notices": list(sentences.notices(downtime, int(seen.sum()), differ)),
        "confidence": fleet.settings.confidence,
        **downtime,
        "mission_chance": as_limits(chance) if chance else None,
        "operational_readiness": as_limits(ready) if ready else None,
        "repair_times": sorted(repairs, key=_mean_hours, reverse=True),
        "target": target,
        "systems": found,
    }


def _mean_hours(repairs: RepairTime) -> float:
    return repairs["mean_hours"]["value"] if repairs["mean_hours"] else 0
