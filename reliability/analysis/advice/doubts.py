"""What keeps a log from settling the question, in the depot's words."""

import numpy as np
from django.utils.translation import gettext as _

from reliability import results
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.evidence import FEWEST_EVENTS, Evidence
from reliability.analysis.observation import Observation
from reliability.analysis.tables import ELSEWHERE, FAULT


def code_against_lengthening(log: EquipmentLog) -> str:
    """A gap in the log that makes inspecting look less useful than it is. Empty if none."""
    if not log.fleet.records_failures:
        return "no_failures_recorded"
    if np.count_nonzero(log.fleet.events.kind[log.fleet.in_period] == FAULT) < FEWEST_EVENTS:
        return "few_faults_recorded"
    return "" if len(log.faults) else "no_faults_of_type"


def doubt_about_lengthening(log: EquipmentLog, evidence: Evidence | None) -> str:
    """Why no longer interval can be called clearly better. Empty if nothing speaks against it."""
    if code := code_against_lengthening(log):
        return describe(code, log)["message"]
    if evidence and faults_look_misdated(log, evidence):
        return _(
            "Most faults are not dated on the day of an inspection, so check their dates first."
        )
    return ""


def describe(code: str, log: EquipmentLog) -> results.Doubt:
    messages = {
        "no_failures_recorded": _(
            "No line failure of any equipment is recorded. If there were some, add them first."
        ),
        "few_faults_recorded": _(
            "Hardly any faults are recorded. If inspections find more, add them first."
        ),
        "no_faults_of_type": _(
            "No fault of this type is recorded: if inspections do find some, add them first."
        ),
        "findings_not_logged": _(
            "Faults are no more common on inspection days than on others, so what inspections "
            "find seems not to be logged. Log every finding, even one mended on the spot."
        ),
        "services_at_breakdowns": _(
            "Many inspections fall on the day of a line failure, and the records do not show "
            "which came first. Record the time of day of both."
        ),
        "fit_misses_failures": _(
            "The model does not reproduce the line failures recorded at today's interval. "
            "Record where each fault was found."
        ),
    }
    return {"code": code, "message": messages[code]}


def paperwork_notes(fleet: Observation) -> list[results.PaperworkNote]:
    return []


def faults_look_misdated(log: EquipmentLog, evidence: Evidence) -> bool:
    """Most fall between inspections, though their records do not say that they were found there."""
    explained = np.count_nonzero(log.faults.found_at == ELSEWHERE)
    return bool(evidence.counts.noticed.sum() - explained > evidence.counts.found.sum())
