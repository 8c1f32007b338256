"""What keeps a log from settling the question, in the depot's words."""

from django.utils.translation import gettext as _

from reliability import results
from reliability.analysis.advice.paperwork_notes import note_on, words_for
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.evidence import MISFIT, has_faults
from reliability.analysis.observation import Observation
from reliability.analysis.paperwork import paperwork_of


def code_against_lengthening(log: EquipmentLog) -> str:
    """A gap in the log that makes inspecting look less useful than it is. Empty if none."""
    if not log.fleet.records_failures:
        return "no_failures_recorded"
    if not has_faults(log.fleet):
        return "few_faults_recorded"
    if not len(log.faults):
        return "no_faults_of_type"
    return paperwork_of(log.fleet).against_lengthening(log.events.vehicle)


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
        MISFIT: _(
            "The model does not reproduce the line failures recorded at today's interval. "
            "Check that every inspection is logged, for every vehicle."
        ),
    }
    if code in messages:
        return {"code": code, "message": messages[code]}
    depots = paperwork_of(log.fleet).depots.values()
    share = max((habits.seen[code].share for habits in depots if code in habits.seen), default=0.0)
    words = words_for(code, share)
    return {"code": code, "message": f"{words.seen} {words.record}"}


def paperwork_notes(fleet: Observation) -> list[results.PaperworkNote]:
    """Whether the fit allows for the habit or not."""
    return [
        note_on(depot.name, code, bars)
        for depot, habits in paperwork_of(fleet).depots.items()
        for code, bars in habits.seen.items()
    ]
