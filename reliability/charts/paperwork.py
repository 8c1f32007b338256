"""What gives a depot's habit of record-keeping away."""

from django.utils.translation import gettext as _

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
    expected = style.line(_("Expected"), labels, note["expected"], style.RED, dash="dot")
    return Chart(
        f"paperwork-{number}",
        _("What the records show"),
        _("The bars are your records, and the line is what to compare them with."),
        style.figure(
            [bars, expected | {"mode": "lines+markers"}],
            style.axis(note["x_title"], type="category"),
            style.axis(note["y_title"]),
        ),
    )
