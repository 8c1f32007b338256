"""One note for each habit of each depot: what was seen, one chart, and what to record instead."""

from dataclasses import dataclass

from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from reliability import results, wording
from reliability.analysis import habits
from reliability.analysis.habits import Bars


@dataclass(frozen=True)
class Words:
    seen: str
    record: str
    x_title: str
    y_title: str


def note_on(depot: str, code: str, bars: Bars) -> results.PaperworkNote:
    words = words_for(code, bars.share)
    return {
        "depot": depot,
        "code": code,
        "seen": words.seen,
        "record": words.record,
        "x_title": words.x_title,
        "y_title": words.y_title,
        "labels": [
            str(WEEKDAYS_ABBR[int(place)]) if bars.by_weekday else f"{place:g}"
            for place in bars.places
        ],
        "observed": bars.observed.round(1).tolist(),
        "expected": bars.expected.round(1).tolist(),
    }


def words_for(code: str, share: float) -> Words:
    """`share` is that of the findings, failures or inspections that the habit touches."""
    after, faults = _("Days after an inspection"), _("Faults")
    date_findings = _("Date each finding on the day of its inspection.")
    words = {
        habits.LATE: Words(
            _(
                "Faults gather in the days after an inspection: about %(share)s of findings seem "
                "to be dated when they are typed in or mended. They are counted as findings."
            ),
            date_findings,
            after,
            faults,
        ),
        habits.WEEKDAY: Words(
            _(
                "In the week after an inspection, faults gather on one weekday: about %(share)s of "
                "findings seem to be typed in then. They are counted as findings."
            ),
            date_findings,
            _("Weekday, in the week after an inspection"),
            faults,
        ),
        habits.EARLY: Words(
            _(
                "Faults gather in the days before an inspection: about %(share)s of inspections "
                "seem to be dated when their order is closed. The advice allows for that."
            ),
            _("Date each inspection on the day that it was done."),
            _("Days from an inspection"),
            faults,
        ),
        habits.BREAKDOWNS: Words(
            _(
                "About %(share)s of inspections seem to be done while the vehicle is in for a line "
                "failure. With dates alone, the inspection would seem to have caused it."
            ),
            _("Record the true time of day of each line failure and inspection."),
            _("Days from an inspection"),
            _("Line failures"),
        ),
        habits.CROWDED: Words(
            _(
                "About %(share)s of line failures are dated on the day of an inspection, beyond "
                "chance. It may have caused them, or they may only have been written up then."
            ),
            _("Give each line failure the day and time at which it happened."),
            _("Days from an inspection"),
            _("Line failures"),
        ),
        habits.HIDDEN: Words(
            _(
                "In long gaps between inspections, faults gather where one was due: about "
                "%(share)s of inspections seem not to be logged. Only the start of each counts."
            ),
            _("Log every inspection, even one that finds nothing."),
            _("Time into a long gap, in usual intervals"),
            faults,
        ),
        habits.UNLOGGED: Words(
            _(
                "Too few faults are logged on the day of an inspection. What inspections find "
                "seems to be mended without a record, or to be dated on other days."
            ),
            _("Log every finding on the day of its inspection, even one mended on the spot."),
            after,
            faults,
        ),
        habits.BATCHED: Words(
            _(
                "About %(share)s of line failures are dated on a few days, as if they were typed "
                "in together. So the records do not show how long after an inspection they came."
            ),
            _("Date each failure and fault on the day that it happened."),
            _("Day of the date on record"),
            _("Line failures"),
        ),
        habits.UNPLACED: Words(
            _(
                "Faults between inspections do not grow more common as the next one nears. They "
                "may be repairs, or findings that were typed in late."
            ),
            _("Record where each fault was found."),
            after,
            faults,
        ),
    }[code]
    seen = words.seen % {"share": wording.percent(round(min(share, 1.0), 2))}
    return Words(seen, words.record, words.x_title, words.y_title)
