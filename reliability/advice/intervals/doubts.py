"""What keeps a log from settling the question, in the depot's words."""

from dataclasses import dataclass, replace

from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from reliability import results, wording
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.failures.falls import doubted_falls
from reliability.advice.inspections import habits
from reliability.advice.inspections.evidence import MISFIT, has_faults
from reliability.advice.inspections.habits import HabitChart
from reliability.advice.inspections.paperwork import paperwork_of


@dataclass(frozen=True)
class Words:
    seen: str
    record: str
    x_title: str
    y_title: str


def note_on(
    depot: str, code: str, bars: HabitChart, falls: list[results.Fall]
) -> results.PaperworkNote:
    words = words_for(code, bars.share)
    if code == habits.FAILURES_FELL and (own := [each for each in falls if each["depot"] == depot]):
        words = replace(words, seen=_with_its_causes(wording.fall_in_failures(own[0])))
    return {
        "depot": depot,
        "code": code,
        "seen": words.seen,
        "record": words.record,
        "x_title": words.x_title,
        "y_title": words.y_title,
        "labels": _labels(code, bars),
        "observed": bars.observed.round(1).tolist(),
        "expected": bars.expected.round(1).tolist(),
    }


def _with_its_causes(fall: str) -> str:
    return _("%s They may really have fallen, or be logged or coded differently.") % fall


def _labels(code: str, bars: HabitChart) -> list[str]:
    if code == habits.WITHOUT_EQUIPMENT:
        return [_("Findings"), _("Line failures")]
    if bars.by_weekday:
        return [str(WEEKDAYS_ABBR[int(place)]) for place in bars.places]
    return [f"{place:g}" for place in bars.places]


def words_for(code: str, share: float) -> Words:
    """`share` is that of the findings, failures or inspections that the habit touches."""
    after, faults = _("Days after an inspection"), _("Faults")
    quarters = _("Quarter of the records, oldest first")
    date_findings = _("Date each finding on the day of its inspection.")
    date_visits = _("Date each inspection on the day that it was done.")
    log_visits = _("Log every inspection, even one that finds nothing.")
    log_findings = _("Log every finding on the day of its inspection, even one mended on the spot.")
    words = {
        habits.DATED_LATE: Words(
            _(
                "Faults gather in the days after an inspection: about %(share)s of findings seem "
                "to be dated when they are typed in or mended. They are counted as findings."
            ),
            date_findings,
            after,
            faults,
        ),
        habits.ON_ONE_WEEKDAY: Words(
            _(
                "In the week after an inspection, faults gather on one weekday: about %(share)s of "
                "findings seem to be typed in then. They are counted as findings."
            ),
            date_findings,
            _("Weekday, in the week after an inspection"),
            faults,
        ),
        habits.DATED_EARLY: Words(
            _(
                "Faults gather in the days before an inspection: about %(share)s of inspections "
                "seem to be dated when their order is closed. The advice allows for that."
            ),
            date_visits,
            _("Days from an inspection"),
            faults,
        ),
        habits.SERVICES_AT_BREAKDOWNS: Words(
            _(
                "About %(share)s of inspections seem to be done while the vehicle is in for a line "
                "failure. With dates alone, the inspection would seem to have caused it."
            ),
            _("Record the true time of day of each line failure and inspection."),
            _("Days from an inspection"),
            _("Line failures"),
        ),
        habits.FAILURES_ON_VISIT_DAYS: Words(
            _(
                "About %(share)s of line failures are dated on the day of an inspection, beyond "
                "chance. It may have caused them, or found them, or they were only written up then."
            ),
            _("Give each line failure its true day and time, and log findings as faults."),
            _("Days from an inspection"),
            _("Line failures"),
        ),
        habits.VISITS_NOT_LOGGED: Words(
            _(
                "In long gaps between inspections, faults gather where one was due: about "
                "%(share)s of inspections seem not to be logged. Only the start of each counts."
            ),
            log_visits,
            _("Time into a long gap, in usual intervals"),
            faults,
        ),
        habits.FINDINGS_NOT_LOGGED: Words(
            _(
                "Too few faults are logged on the day of an inspection. What inspections find "
                "seems to be mended without a record, or to be dated on other days."
            ),
            log_findings,
            after,
            faults,
        ),
        habits.DATED_IN_BATCHES: Words(
            _(
                "About %(share)s of line failures are dated on a few days, as if they were typed "
                "in together. So the records do not show how long after an inspection they came."
            ),
            _("Date each failure and fault on the day that it happened."),
            _("Day of the date on record"),
            _("Line failures"),
        ),
        habits.FAULTS_WITHOUT_PLACE: Words(
            _(
                "Faults between inspections do not grow more common as the next one nears. They "
                "may be repairs, or findings that were typed in late."
            ),
            _("Record where each fault was found."),
            after,
            faults,
        ),
        habits.EMPTY_VISITS_NOT_LOGGED: Words(
            _(
                "About %(share)s of logged inspections have a finding, which is too many for "
                "chance. Those that find nothing seem not to be logged."
            ),
            log_visits,
            _("Findings at one inspection"),
            _("Inspections"),
        ),
        habits.LOGGED_UNEVENLY: Words(
            _(
                "Inspections have far fewer findings in one part of the records than in another, "
                "and line failures do not follow. About %(share)s of findings may be missing."
            ),
            log_findings,
            quarters,
            _("Findings"),
        ),
        habits.FAILURES_FELL: Words(
            _(
                "About %(share)s fewer line failures are recorded now than at first. They may "
                "really have fallen, for good or for a season, or be logged or coded differently."
            ),
            _(
                "Log and code line failures as before. If the fall is real, choose a period "
                "that starts after it."
            ),
            quarters,
            _("Line failures"),
        ),
        habits.WITHOUT_EQUIPMENT: Words(
            _(
                "Findings and line failures do not name their equipment equally often: about "
                "%(share)s of one kind name none. So inspections seem to prevent too little."
            ),
            _("Name the equipment on every finding and line failure."),
            _("Kind of record"),
            _("Records that name no equipment"),
        ),
        habits.DATED_AS_PLANNED: Words(
            _(
                "About %(share)s of findings are dated away from their inspection, many by weeks. "
                "Inspections may carry the date that was planned, and not the day of the work."
            ),
            date_visits,
            _("Days from an inspection"),
            faults,
        ),
    }[code]
    seen = words.seen % {"share": wording.percent(round(min(share, 1.0), 2))}
    return Words(seen, words.record, words.x_title, words.y_title)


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
            "The line failures recorded do not match what today's interval should leave. Check "
            "that every inspection is logged, for every vehicle."
        ),
    }
    if code in messages:
        return {"code": code, "message": messages[code]}
    depots = paperwork_of(log.fleet).depots.values()
    share = max((habits.seen[code].share for habits in depots if code in habits.seen), default=0.0)
    words = words_for(code, share)
    if code == habits.FAILURES_FELL and (falls := doubted_falls(log.fleet)):
        words = replace(words, seen=_with_its_causes(wording.falls_by_depot(falls)))
    return {"code": code, "message": f"{words.seen} {words.record}"}


def paperwork_notes(fleet: WatchedFleet) -> list[results.PaperworkNote]:
    """Whether the fit allows for the habit or not."""
    return [
        note_on(depot.name, code, bars, doubted_falls(fleet))
        for depot, habits in paperwork_of(fleet).depots.items()
        for code, bars in habits.seen.items()
    ]
