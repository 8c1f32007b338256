"""What the pages say of a run's doubts."""

from dataclasses import replace
from typing import Any

from reliability.advice.explaining import open_questions
from reliability.charts import intervals, trends
from reliability.forms.costs import field_name
from reliability.models import Result
from reliability.results import Overview
from reliability.views.recent_level import recent_level


def doubts_content(overview: Overview, results: list[Result]) -> dict[str, Any]:
    """For `reliability/doubts.html`, and the notes on habits that hold nothing back."""
    rows = [result.recommendation for result in results]
    notes = open_questions.notes(overview, rows)
    charted = [(note, intervals.habit(note.habit, at)) for at, note in enumerate(notes)]
    return {
        "holding_notes": [(note, chart) for note, chart in charted if note.held],
        "other_notes": [(note, chart) for note, chart in charted if not note.held],
        "other_doubts": open_questions.other_doubts(overview, rows),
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
    equipment_id = next(one.equipment_id for one in results if one.recommendation is row)
    text, why = open_questions.asking(row, question)
    name = field_name(equipment_id, question["setting"])
    return {"question": {"text": text, "why": why, "field": name}}
