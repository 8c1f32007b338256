"""Gaps in a log that make inspecting look less useful than it is."""

import numpy as np
from django.utils.translation import gettext as _

from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.evidence import FEWEST_EVENTS, Evidence
from reliability.analysis.tables import ELSEWHERE, FAULT


def doubt_about_lengthening(log: EquipmentLog, evidence: Evidence | None) -> str:
    """Why no longer interval can be called clearly better. Empty if nothing speaks against it."""
    if not log.fleet.records_failures:
        return _(
            "No line failure of any equipment is recorded. If there were some, add them first."
        )
    if np.count_nonzero(log.fleet.events.kind[log.fleet.in_period] == FAULT) < FEWEST_EVENTS:
        return _("Hardly any faults are recorded. If inspections find more, add them first.")
    if not len(log.faults):
        return _("No fault of this type is recorded: if inspections do find some, add them first.")
    if evidence and faults_look_misdated(log, evidence):
        return _(
            "Most faults are not dated on the day of an inspection, so check their dates first."
        )
    return ""


def faults_look_misdated(log: EquipmentLog, evidence: Evidence) -> bool:
    """Most fall between inspections, though their records do not say that they were found there."""
    explained = np.count_nonzero(log.faults.found_at == ELSEWHERE)
    return bool(evidence.counts.noticed.sum() - explained > evidence.counts.found.sum())
