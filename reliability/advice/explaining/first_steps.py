"""What to do where the records advise no change of interval: one list for every page."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.explaining import highlights, open_questions
from reliability.results import Overview, Recommendation

_LEADING_DOUBTS = 2
_VEHICLES_NAMED = 3


class Step(NamedTuple):
    """`route` is its page, of the type with the code `equipment` if any. None is the doubts.

    `detail` is for paper, where no link leads on.
    """

    text: str
    why: str
    route: str | None = None
    equipment: str = ""
    detail: str = ""


def has_intervals(rows: list[Recommendation]) -> bool:
    return any(row["costs"] or row["current_interval_days"] for row in rows)


def first_steps(overview: Overview, rows: list[Recommendation]) -> list[Step]:
    """What makes the records fit to advise on, and then what the failures alone call for."""
    doubts = list(_doubts(overview, rows))
    return [
        *_falls(overview),
        *_trial(overview),
        *doubts[:_LEADING_DOUBTS],
        *_records(overview, rows),
        *_equipment(overview, rows),
        *_vehicles(overview),
        *doubts[_LEADING_DOUBTS:],
    ]


def _falls(overview: Overview) -> Iterator[Step]:
    if falls := overview["falls"]:
        text = _("Check that every line failure is still logged")
        yield Step(text, wording.falls_by_depot(falls), "indicators")


def _trial(overview: Overview) -> Iterator[Step]:
    if overview["programme"]["is_change"]:
        why = _("A part of the fleet is enough.")
        yield Step(_("Test the other programme in a trial"), why, "programme")


def _doubts(overview: Overview, rows: list[Recommendation]) -> Iterator[Step]:
    fallen = {(fall["depot"], "failures_fell") for fall in overview["falls"]}
    for habit in (note.habit for note in open_questions.notes(overview, rows) if note.held):
        if (habit["depot"], habit["code"]) not in fallen:
            text = _("Check how %s keeps its records") % habit["depot"]
            yield Step(text, habit["seen"], detail=habit["record"])
    if any(row["costs"] for row in rows):
        text = _("Settle what keeps the advice in doubt")
        for doubt in open_questions.other_doubts(overview, rows):
            yield Step(text, doubt)
        for doubt in open_questions.programme_doubts(overview, rows):
            yield Step(text, doubt, "programme")


def _records(overview: Overview, rows: list[Recommendation]) -> Iterator[Step]:
    if all(row["basis"] == "too_few_events" for row in rows):
        why = _("Older records count too, if you can import them.")
        yield Step(_("Keep logging every failure and fault"), why, "event-add")
    if not has_intervals(rows):
        why = _("List the services that you carry out, and what each covers.")
        yield Step(_("Enter today's programme"), why, "programme-today")
    if not (overview["inspections"] and any(row["costs"] for row in rows)):
        text = _("Record each inspection and the faults that it finds")
        yield Step(text, _("Those that find nothing count too."), "inspection-add")
    if first := open_questions.first_question(rows):
        question, why = open_questions.asking(*first, overview["cost_unit"])
        yield Step(_("Find out and enter one figure"), question, "costs", detail=why)


def _equipment(overview: Overview, rows: list[Recommendation]) -> Iterator[Step]:
    wordings = {
        "worse": (_("Find out why %s fails more than it did"), "equipment-repairs"),
        "most": (_("Look into %s, which fails most"), "equipment-analysis"),
        "returning": (_("Check how %s is repaired"), "equipment-running-in"),
    }
    firsts = {
        each.topic: each.items[0] for each in highlights.sections(overview, rows) if each.items
    }
    if "worse" in firsts or not highlights.of_fleet(overview, rows):
        del wordings["most"]
    for topic, (text, route) in wordings.items():
        if item := firsts.get(topic):
            why = _("After a repair %s.") if topic == "returning" else _("It has had %s.")
            yield Step(text % item.name, why % item.text, route, item.equipment)


def _vehicles(overview: Overview) -> Iterator[Step]:
    if watched := overview["watch_list"]:
        text = _("Check the vehicles that keep failing, first %s")
        why = _("In the last 3 years %(vehicle)s had %(count)s failures, and its peers %(usual)s.")
        values = {
            "vehicle": watched[0]["vehicle"],
            "count": f"{watched[0]['failures']:,}",
            "usual": wording.rounded(watched[0]["expected_failures"]),
        }
        numbers = ", ".join(each["vehicle"] for each in watched[:_VEHICLES_NAMED])
        yield Step(text % numbers, why % values, "forecast")
