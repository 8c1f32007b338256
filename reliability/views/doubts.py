"""What the pages say of a run's doubts."""

from typing import Any

from reliability import open_questions
from reliability.charts import paperwork
from reliability.forms.costs import field_name
from reliability.models import Result
from reliability.results import Overview


def doubts_content(overview: Overview, results: list[Result]) -> dict[str, Any]:
    """For `reliability/doubts.html`, and the notes on habits that hold nothing back."""
    rows = [result.recommendation for result in results]
    notes = open_questions.notes(overview, rows)
    charted = [(note, paperwork.habit(note.habit, at)) for at, note in enumerate(notes)]
    return {
        "holding_notes": [(note, chart) for note, chart in charted if note.held],
        "other_notes": [(note, chart) for note, chart in charted if not note.held],
        "other_doubts": open_questions.other_doubts(overview, rows),
        "doubted": sum(bool(row["doubts"]) for row in rows),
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
