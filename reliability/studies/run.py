"""Every study of one scope."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from reliability.advice import notices
from reliability.advice.exposure.complete_part import while_failures_were_logged
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet, watch_fleet
from reliability.history.tables import History
from reliability.scope import Scope
from reliability.studies.comparisons.study import study_comparisons
from reliability.studies.influence.study import study_influence
from reliability.studies.life.study import study_life
from reliability.studies.past_years import study_past_years
from reliability.studies.quality.service import find_absences
from reliability.studies.quality.study import study_quality
from reliability.studies.readiness.study import study_readiness
from reliability.studies.repairs.study import study_repairs

_OF_A_TYPE: dict[str, Callable[[EquipmentLog], object]] = {
    "repairs": study_repairs,
    "life": study_life,
}
_OF_THE_FLEET: dict[str, Callable[[list[EquipmentLog]], object]] = {
    "influence": study_influence,
    "comparisons": study_comparisons,
    "readiness": study_readiness,
}


# A topic, and the id of an equipment type or None for the fleet.
Subject = tuple[str, int | None]


@dataclass(frozen=True)
class Studies:
    overview: dict[str, Any]
    findings: dict[Subject, object]


def run_studies(
    history: History, scope: Scope, progress: Callable[[float], None] = lambda share: None
) -> Studies:
    fleet = watch_fleet(history, scope)
    waiting = subjects([item.id for item in history.analysed_equipment])
    findings = {}
    for done, subject in enumerate(waiting):
        progress(done / len(waiting))
        findings[subject] = study(history, fleet, *subject)
    return combine_studies(fleet, findings)


def subjects(equipment_ids: list[int]) -> list[Subject]:
    """The longest come first, so that workers that share them end together."""
    of_the_fleet = [*(_OF_THE_FLEET if equipment_ids else ()), "past_years", "quality", "absences"]
    of_types = [(topic, each) for topic in _OF_A_TYPE for each in equipment_ids]
    return [*((topic, None) for topic in of_the_fleet), *of_types]


def study(history: History, fleet: WatchedFleet, topic: str, equipment_id: int | None) -> object:
    """None where there is nothing to study."""
    recorded = while_failures_were_logged(fleet)
    logs = {item.id: EquipmentLog(recorded, item) for item in history.analysed_equipment}
    if equipment_id is not None:
        return _OF_A_TYPE[topic](logs[equipment_id])
    if topic in _OF_THE_FLEET:
        return _OF_THE_FLEET[topic](list(logs.values()))
    if topic == "past_years":
        return study_past_years(fleet)
    if topic == "absences":
        return find_absences(fleet)
    if history.sources and fleet.days.any():
        return study_quality(history, history.sources, fleet)
    return None


def combine_studies(fleet: WatchedFleet, findings: dict[Subject, object]) -> Studies:
    recorded = while_failures_were_logged(fleet)
    since, until = recorded.dates
    left_out = _(
        "Failures seem unrecorded for part of the period, so the studies leave that time out. "
        "If there really were none, choose the dates yourself."
    )
    silences = list(notices.silence_notices(fleet))
    overview = {
        "since": since,
        "until": until,
        "confidence": fleet.settings.confidence,
        "vehicles": int(np.count_nonzero(fleet.days)),
        "vehicles_in_service": int(np.count_nonzero(fleet.active)),
        "inferred_vehicles": notices.inferred_vehicles(fleet),
        "silences": silences,
        "notices": [
            *([] if recorded is fleet else [left_out]),
            *silences,
            *notices.service_notices(fleet),
            *notices.whole_vehicle_notices(fleet.history.analysed_equipment),
        ],
    }
    return Studies(overview, {subject: found for subject, found in findings.items() if found})
