"""What gives a depot's habit of record-keeping away."""

from django.utils.translation import gettext as _

from reliability.analysis import habits
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.results import PaperworkNote


def habit(note: PaperworkNote, number: int) -> Chart:
    labels = [style.as_text(label) for label in note["labels"]]
    bars = {
        "type": "bar",
        "name": _("Recorded"),
        "x": labels,
        "y": note["observed"],
        "marker": {"color": style.BLUE},
    }
    expected = style.line(_("For comparison"), labels, note["expected"], style.RED, dash="dot")
    return Chart(
        f"paperwork-{number}",
        _("What the records show"),
        _how_to_read(note["code"]),
        style.figure(
            [bars, expected | {"mode": "lines+markers"}],
            style.axis(note["x_title"], type="category"),
            style.axis(note["y_title"]),
        ),
    )


def _how_to_read(code: str) -> str:
    on_the_day = _("Failures that came at random would follow the line. Day 0 stands above it.")
    return {
        habits.LATE: _("The line is an ordinary day. Faults above it look like late findings."),
        habits.WEEKDAY: _("The line is an ordinary weekday. One day stands far above it."),
        habits.EARLY: _("The line is an ordinary day. Faults above it come before their visit."),
        habits.BREAKDOWNS: on_the_day,
        habits.CROWDED: on_the_day,
        habits.HIDDEN: _("With no visit in the gap, faults would follow the line, even near 1."),
        habits.UNLOGGED: _(
            "The line is an ordinary day. If every finding were logged, day 0 would stand far "
            "above it."
        ),
        habits.BATCHED: _("Failures dated as they happen would follow the line."),
        habits.UNPLACED: _("Repairs between inspections would rise along the line."),
    }.get(code, _("The bars are your records, and the line is what to compare them with."))
