"""What the pages say of a run's doubts, and of how the last year compares with the others."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from reliability.advice.explaining import open_questions
from reliability.charts import intervals, trends
from reliability.forms.costs import field_name
from reliability.models import Result
from reliability.results import Month, Overview

# Two counts are far apart if one is over twice the other by more than this.
_CHANCE_FAILURES = 20
_FEWEST_MONTHS = 23  # The whole months of any two years


@dataclass(frozen=True)
class RecentLevel:
    """The line failures of the last 12 whole months, and of the average year."""

    last: int
    average: float

    @property
    def far_apart(self) -> bool:
        low, high = sorted((self.last, self.average))
        return high > 2 * low + _CHANCE_FAILURES


def recent_level(months: list[Month], since: str | None, until: str | None) -> RecentLevel | None:
    """A month that the records cover in part would pull both counts down, so it is left out."""
    if not (since and until):
        return None
    before = f"{date.fromisoformat(since) - timedelta(days=1):%Y-%m}"
    after = f"{date.fromisoformat(until) + timedelta(days=1):%Y-%m}"
    counts = [
        month["failures"]
        for month in months
        if month["exposure_days"] and before < month["month"][:7] < after
    ]
    if len(counts) < _FEWEST_MONTHS:
        return None
    return RecentLevel(sum(counts[-12:]), 12 * sum(counts) / len(counts))


def doubts_content(overview: Overview, results: list[Result]) -> dict[str, Any]:
    """For `reliability/doubts.html`, and the notes on habits that hold nothing back."""
    rows = [result.recommendation for result in results]
    notes = open_questions.notes(overview, rows)
    charted = [(note, intervals.habit(note.habit, at)) for at, note in enumerate(notes)]
    return {
        "holding_notes": [(note, chart) for note, chart in charted if note.held],
        "other_notes": [(note, chart) for note, chart in charted if not note.held],
        "other_doubts": open_questions.other_doubts(overview, rows),
        "programme_doubts": open_questions.programme_doubts(overview, rows),
        "doubted": sum(bool(row["doubts"]) for row in rows),
        "fall": _fall(overview, results),
    }


def _fall(overview: Overview, results: list[Result]) -> dict[str, Any] | None:
    """What was seen, for the type with the most failures of those whose fall is in doubt."""
    fallen = [
        result
        for result in results
        if any(doubt["code"] == "failures_fell" for doubt in result.recommendation["doubts"])
    ]
    if not fallen:
        return None
    result = max(fallen, key=lambda one: one.recommendation["failures"])
    months = result.details["months"]
    chart = trends.monthly_trend(months, overview["confidence"])
    return {
        "name": result.recommendation["name"],
        "recent": recent_level(months, overview["since"], overview["until"]),
        "chart": chart and replace(chart, name="fall"),
    }


def question_content(results: list[Result]) -> dict[str, Any]:
    """For `reliability/question.html`."""
    first = open_questions.first_question([result.recommendation for result in results])
    if first is None:
        return {}
    row, question = first
    result = next(one for one in results if one.recommendation is row)
    text, why = open_questions.asking(row, question, result.run.overview["cost_unit"])
    name = field_name(result.equipment_id, question["setting"])
    return {"question": {"text": text, "why": why, "field": name}}
