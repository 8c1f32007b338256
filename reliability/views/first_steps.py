"""What the dashboard tells a planner to do: the programme's moves, or else where to start."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.explaining.first_steps import Step, first_steps
from reliability.models import Result
from reliability.results import Overview, Recommendation

_MOST_STEPS = 6
_FORMS = {"event-add", "inspection-add", "programme-today"}


class Link(NamedTuple):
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


def linked_steps(overview: Overview, results: Sequence[Result], scope_query: str) -> list[Link]:
    ids = {result.recommendation["equipment"]: result.equipment_id for result in results}

    def address(step: Step) -> str:
        if step.route is None:
            return "#doubts"
        path = reverse(step.route, args=[ids[step.equipment]] if step.equipment else [])
        return path if step.route in _FORMS else path + scope_query

    steps = first_steps(overview, [result.recommendation for result in results])
    return [Link(step.text, step.why, address(step)) for step in steps[:_MOST_STEPS]]
