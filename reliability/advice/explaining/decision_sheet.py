"""The report's first page: the whole decision, cut to a length that one sheet always holds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import wording
from reliability.advice.explaining import open_questions
from reliability.advice.explaining.first_steps import first_steps, has_intervals
from reliability.results import Overview, Recommendation

Kind = Literal["programme", "alone", "wait"]

_OLD = timedelta(days=90)
_MOST_ROWS = 5
# In characters. A point takes at least a line.
_NAME, _NAMES_IN_ALL_ROWS = 40, 600
_LINE, _POINT = 95, 380
_LINES_OF_STEPS, _LINES_OF_RISKS = 11, 8
_LINES_BESIDE_TOTALS = 7  # Of each, where the sheet has both steps and the table of totals


@dataclass(frozen=True)
class Move:
    """The types that go to one interval, all from shorter ones or all from longer."""

    today: str
    after: int | None
    names: str
    rows: list[Recommendation]


@dataclass(frozen=True)
class Points:
    shown: list[str]
    left_out: int


@dataclass(frozen=True)
class Sheet:
    """`kind` is what is signed for: a programme, changes that stand alone, or no change yet."""

    kind: Kind
    headline: str
    moves: list[Move]
    other_moves: int
    steps: Points
    risks: Points
    has_intervals: bool


def decision_sheet(overview: Overview, rows: list[Recommendation]) -> Sheet:
    kind = _kind(overview, rows)
    moving = [row for row in rows if _moves(row, kind)]
    moves = _grouped(moving) if kind == "programme" else [_move([row], _NAME) for row in moving]
    is_full = kind == "wait" and overview["programme"]["is_change"]
    steps = _steps(overview, rows) if kind == "wait" else []
    return Sheet(
        kind,
        _headline(kind, overview, rows, len(moving)),
        moves[:_MOST_ROWS],
        sum(len(move.rows) for move in moves[_MOST_ROWS:]),
        _points(steps, _LINES_BESIDE_TOTALS if is_full else _LINES_OF_STEPS),
        _points(_risks(kind, overview, rows), _LINES_BESIDE_TOTALS if is_full else _LINES_OF_RISKS),
        has_intervals(rows),
    )


def _kind(overview: Overview, rows: list[Recommendation]) -> Kind:
    programme = overview["programme"]
    if programme["is_change"] and programme["clear_change"]:
        return "programme"
    if any(row["clear_change"] for row in rows):
        return "alone"
    is_bundling = not programme["is_change"] and any(map(wording.moves_with_programme, rows))
    return "programme" if is_bundling else "wait"


def _moves(row: Recommendation, kind: Kind) -> bool:
    is_carried = wording.moves_with_programme(row) or wording.is_unclear(row)
    return row["clear_change"] or (kind == "programme" and is_carried)


def _headline(kind: Kind, overview: Overview, rows: list[Recommendation], count: int) -> str:
    programme = overview["programme"]
    if kind == "programme":
        bundle = _("Bundle today's intervals into services. No other change is better.")
        return programme["headline"] if programme["is_change"] else bundle
    if kind == "alone":
        text = ngettext(
            "%d change of interval is recommended.",
            "%d changes of interval are recommended.",
            count,
        )
        return text % count
    if programme["is_change"]:
        why = programme["headline"]
    elif all(row["basis"] == "too_few_events" for row in rows):
        why = _("Not enough data to advise on any interval yet.")
    elif not any(row["costs"] for row in rows):
        why = _("These records cannot show which interval is best.")
    elif any(row["doubts"] for row in rows):
        why = _("The records leave the best interval in doubt.")
    else:
        return _("Keep today's intervals. No change is clearly better.")
    return _("Change no interval yet. %s") % why


def _grouped(rows: list[Recommendation]) -> list[Move]:
    """The rows come most urgent first, and so do the groups that are shown."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["action"], row["recommended_interval_days"]].append(row)
    room = _NAMES_IN_ALL_ROWS // min(len(groups) or 1, _MOST_ROWS)
    moves = [_move(own, room) for own in groups.values()]
    return sorted(moves[:_MOST_ROWS], key=lambda move: move.after or 0) + moves[_MOST_ROWS:]


def _move(rows: list[Recommendation], room: int) -> Move:
    names = _some([row["name"] for row in rows], room)
    days = sorted({row["current_interval_days"] or 0 for row in rows} - {0})
    today = wording.every(days[0]) if days else _("not set")
    if len(days) > 1:
        today = _("every %(least)d to %(most)d days") % {"least": days[0], "most": days[-1]}
    return Move(today, rows[0]["recommended_interval_days"], names, rows)


def _steps(overview: Overview, rows: list[Recommendation]) -> Iterator[str]:
    named: list[Recommendation] = [{**row, "name": _short(row["name"])} for row in rows]
    for step in first_steps(overview, named):
        yield f"{step.text}. {step.why} {step.detail}".strip()


def _risks(kind: Kind, overview: Overview, rows: list[Recommendation]) -> Iterator[str]:
    programme, until = overview["programme"], overview["until"]
    if until and timezone.localdate() - date.fromisoformat(until) > _OLD:
        yield _("These records end on %s, and “next year” counts from then.") % until
    if kind == "wait" and not has_intervals(rows):
        yield _("Nothing shows yet whether the vehicles are inspected too often or too seldom.")
    elif kind == "wait":
        yield _("Today's intervals are not shown to be the best. Waiting may leave a gain unused.")
    elif any(row["costs"] for row in rows):
        yield _("The gain rests on the costs used, and on next year being like the recent past.")
    notices = [
        notice for notice in overview["notices"] if notice not in map(str, wording.HINTS.values())
    ]
    yield from notices[:1]  # They come gravest first
    if kind == "programme" or programme["is_change"]:
        yield from reversed(programme["notices"])
    if kind != "wait":
        yield from _doubts(overview, rows)
    yield from notices[1:]


def _doubts(overview: Overview, rows: list[Recommendation]) -> Iterator[str]:
    for habit in (note.habit for note in open_questions.notes(overview, rows) if note.held):
        yield f"{_short(habit['depot'])}: {habit['seen']} {habit['record']}"
    yield from open_questions.programme_doubts(overview, rows)
    by_message = open_questions.names_by_doubt(overview, rows)
    for message, names in sorted(by_message.items(), key=lambda pair: -len(pair[1])):
        yield f"{_some(names, _NAME)}: {message}"


def _points(texts: Iterable[str], lines: int) -> Points:
    """The first that the lines hold."""
    points = [Truncator(text).chars(_POINT) for text in texts]
    for count, point in enumerate(points):
        lines -= -(-len(point) // _LINE)
        if lines < 0:
            return Points(points[:count], len(points) - count)
    return Points(points, 0)


def _some(names: list[str], room: int) -> str:
    """Such as "Doors, Brakes and 12 more"."""
    shown = [_short(names[0])]
    for name in map(_short, names[1:]):
        if len(", ".join([*shown, name])) > room:
            rest = {"names": ", ".join(shown), "count": len(names) - len(shown)}
            return _("%(names)s and %(count)d more") % rest
        shown.append(name)
    return ", ".join(shown)


def _short(name: str) -> str:
    return Truncator(name).chars(_NAME)
