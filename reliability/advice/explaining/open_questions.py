"""What keeps a run's advice in doubt, gathered so that each thing is said once."""

from collections import defaultdict
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import money, wording
from reliability.results import Doubt, Overview, PaperworkNote, Question, Recommendation


@dataclass(frozen=True)
class Note:
    """A habit of one depot, and the number of types that it holds at today's interval."""

    habit: PaperworkNote
    held: int

    @property
    def effect(self) -> str:
        if not self.held:
            return _("No interval is held back by this.")
        text = ngettext(
            "Until then, %d equipment type keeps today's interval.",
            "Until then, %d equipment types keep today's interval.",
            self.held,
        )
        return text % self.held


def notes(overview: Overview, rows: list[Recommendation]) -> list[Note]:
    """Those that hold back any type come first."""
    codes = [doubt["code"] for row in rows for doubt in row["doubts"]]
    habits = sorted(overview["paperwork"], key=lambda habit: -codes.count(habit["code"]))
    return [Note(habit, codes.count(habit["code"])) for habit in habits]


def own_doubts(overview: Overview, row: Recommendation) -> list[Doubt]:
    """Those that no note covers."""
    noted = {habit["code"] for habit in overview["paperwork"]}
    return [doubt for doubt in row["doubts"] if doubt["code"] not in noted]


def names_by_doubt(overview: Overview, rows: list[Recommendation]) -> dict[str, list[str]]:
    """The types that each message is about, of those that no note covers."""
    names = defaultdict(list)
    for row in rows:
        for doubt in own_doubts(overview, row):
            names[doubt["message"]].append(row["name"])
    return names


def other_doubts(overview: Overview, rows: list[Recommendation]) -> list[str]:
    names = names_by_doubt(overview, rows)
    return [f"{wording.some_types(own)}: {message}" for message, own in names.items()]


def programme_doubts(overview: Overview, rows: list[Recommendation]) -> list[str]:
    """Those about the programme as a whole, which no type's doubt has said."""
    said = {doubt["code"] for row in rows for doubt in row["doubts"]}
    return [each["message"] for each in overview["programme"]["doubts"] if each["code"] not in said]


def first_question(rows: list[Recommendation]) -> tuple[Recommendation, Question] | None:
    """The one number that would change the advice most, among the types that wait for one."""
    asked = [
        (row, question)
        for row in rows
        if row["costs"]
        and (question := row["costs"]["ask_first"])
        and question["optimal_days_if_low"] != question["optimal_days_if_high"]
    ]
    return max(asked, key=lambda pair: (_waits(pair[0]), pair[1]["at_stake"]), default=None)


def asking(row: Recommendation, question: Question, entered_unit: str) -> tuple[str, str]:
    """The question, and why it matters."""
    in_hours = row["costs"] and len(row["costs"]["defaults"]) == 3
    text = {
        "inspection_minutes": _("%(name)s: how many minutes does an inspection take?"),
        "inspection_cost": _("%(name)s: what does an inspection cost, in %(unit)s?"),
        "fault_cost": _("%(name)s: what does a fault cost, in %(unit)s?"),
        "failure_cost": _("%(name)s: what does a line failure cost, in %(unit)s?"),
    }[question["setting"]]
    unit = _("hours out of service") if in_hours else _("the unit of its other costs")
    if money.is_money(entered_unit):
        unit = entered_unit
    why = _("If it is %(low)s, the best interval is %(first)s. If %(high)s, it is %(second)s.") % {
        "low": wording.amount(question["low"]),
        "high": wording.amount(question["high"]),
        "first": wording.best_days(question["optimal_days_if_low"], row["costs"]),
        "second": wording.best_days(question["optimal_days_if_high"], row["costs"]),
    }
    if in_hours and unit == entered_unit and question["setting"] != "inspection_minutes":
        why = _("Its costs are defaults now, in hours out of service. Enter all three.")
    return text % {"name": row["name"], "unit": unit}, why


def _waits(row: Recommendation) -> bool:
    return any(doubt["code"] == "costs_not_set" for doubt in row["doubts"])
