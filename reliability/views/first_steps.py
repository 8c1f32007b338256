"""What the dashboard tells a planner to do: the programme's moves, or else where to start."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.explaining import open_questions
from reliability.advice.explaining.highlights import Highlights
from reliability.models import Result
from reliability.results import Overview, Recommendation

_MOST_STEPS = 4
_VEHICLES_NAMED = 3


class Step(NamedTuple):
    text: str
    why: str
    address: str


def programme_moves(rows: Sequence[Recommendation]) -> list[tuple[str, str]]:
    """Each new interval and its types, with those that are inspected more often first."""
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: -row["failures"]):
        now, then = row["current_interval_days"], row["recommended_interval_days"]
        if then and then != now and (row["clear_change"] or wording.moves_with_programme(row)):
            groups[row["action"] == "lengthen", then].append(row)
    return [
        (_move(days, own), wording.first_few([row["name"] for row in own]))
        for (_is_longer, days), own in sorted(groups.items())
    ]


def _move(days: int, rows: list[Recommendation]) -> str:
    now, *others = {row["current_interval_days"] for row in rows}
    text = (
        _("Inspect %(every)s instead of %(now)s") if now and not others else _("Inspect %(every)s")
    )
    return text % {"every": wording.every(days), "now": now}


def first_steps(
    overview: Overview, results: Sequence[Result], shown: Highlights | None, scope_query: str
) -> list[Step]:
    """For records that advise no change of interval."""
    rows = [result.recommendation for result in results]
    steps = list(_doubts(overview, rows))[:1]
    if shown:
        steps += _equipment(shown, results, scope_query)
    steps = [*steps[: _MOST_STEPS - 2], *_vehicles(overview, scope_query)]
    if all(row["basis"] == "too_few_events" for row in rows):
        why = _("Older records count too, if you can import them.")
        steps.append(Step(_("Keep logging every failure and fault"), why, reverse("event-add")))
    elif not overview["inspections"] and not any(row["costs"] for row in rows):
        text = _("Record each inspection and the faults that it finds")
        why = _("Without them, these records cannot show which interval is best.")
        steps.append(Step(text, why, reverse("inspection-add")))
    return steps


def _doubts(overview: Overview, rows: list[Recommendation]) -> Iterator[Step]:
    for note in open_questions.notes(overview, rows):
        if note.held:
            text = _("Check how %s keeps its records") % note.habit["depot"]
            yield Step(text, note.habit["seen"], "#doubts")
    for doubt in open_questions.other_doubts(overview, rows):
        yield Step(_("Settle what keeps the advice in doubt"), doubt, "#doubts")


def _equipment(shown: Highlights, results: Sequence[Result], scope_query: str) -> Iterator[Step]:
    ids = {result.recommendation["equipment"]: result.equipment_id for result in results}
    wordings = {
        "worse": (_("Find out why %s fails more than it did"), "equipment-repairs"),
        "most": (_("Look into %s, which fails most"), "equipment-analysis"),
        "returning": (_("Check how %s is repaired"), "equipment-running-in"),
    }
    firsts = {section.topic: section.items[0] for section in shown.sections if section.items}
    for topic, (text, route) in wordings.items():
        if item := firsts.get(topic):
            why = _("After a repair %s.") if topic == "returning" else _("It has had %s.")
            address = reverse(route, args=[ids[item.equipment]]) + scope_query
            yield Step(text % item.name, why % item.text, address)


def _vehicles(overview: Overview, scope_query: str) -> Iterator[Step]:
    if watched := overview["watch_list"]:
        text = _("Check the vehicles that keep failing, first %s")
        why = _("%(vehicle)s has had %(count)s failures, where its peers have %(usual)s.") % {
            "vehicle": watched[0]["vehicle"],
            "count": f"{watched[0]['failures']:,}",
            "usual": wording.rounded(watched[0]["expected_failures"]),
        }
        numbers = ", ".join(each["vehicle"] for each in watched[:_VEHICLES_NAMED])
        yield Step(text % numbers, why, reverse("forecast") + scope_query)
