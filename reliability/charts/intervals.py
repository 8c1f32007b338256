"""What each interval would cost and leave, and the habits of logging that cast doubt on it."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from reliability import money, wording
from reliability.advice.inspections import habits
from reliability.charts import style
from reliability.charts.style import Chart, Json
from reliability.results import Band, CostCurve, PaperworkNote


@dataclass(frozen=True)
class Mark:
    name: str
    days: float
    colour: str = style.GREEN
    symbol: str = "star"
    size: int = 16


def curves(
    curve: CostCurve, marks: list[Mark], cost_unit: str, confidence: float
) -> dict[str, Chart]:
    """Today's interval is always marked."""
    marks = [
        Mark(_("Today's interval"), curve["current_days"], style.RED, "circle-open", 18),
        *marks,
    ]

    def draw(band: Band, title: str) -> Json:
        days = curve["days"]
        traces = [
            *style.band(style.limits_name(confidence), days, band["lower"], band["upper"]),
            style.line(title, days, band["value"]) | {"showlegend": False},
            *(_placed(mark, float(np.interp(mark.days, days, band["value"]))) for mark in marks),
        ]
        x = style.days_axis(_("Days between inspections"))
        return style.figure(traces, x, style.axis(title, hoverformat=",.3~r"), hovermode="closest")

    return {
        "cost": Chart(
            "cost",
            _("Cost at each interval"),
            _("Inspections, faults and failures together, for the whole fleet. Lower is better."),
            draw(curve["cost"], _("Cost a year, %s") % money.unit_name(cost_unit)),
        ),
        "line_failures": Chart(
            "line-failures",
            _("Line failures at each interval"),
            _("For the whole fleet. The shaded band is how far off the curve could be."),
            draw(curve["line_failures"], _("Line failures in a year")),
        ),
    }


def _placed(mark: Mark, height: float) -> Json:
    name = f"{mark.name}: {wording.days(mark.days)}"
    return style.marker(name, mark.days, height, mark.colour, mark.symbol, mark.size)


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
        habits.DATED_LATE: _(
            "The line is an ordinary day. Faults above it look like late findings."
        ),
        habits.ON_ONE_WEEKDAY: _("The line is an ordinary weekday. One day stands far above it."),
        habits.DATED_EARLY: _(
            "The line is an ordinary day. Faults above it come before their visit."
        ),
        habits.SERVICES_AT_BREAKDOWNS: on_the_day,
        habits.FAILURES_ON_VISIT_DAYS: on_the_day,
        habits.VISITS_NOT_LOGGED: _(
            "With no visit in the gap, faults would follow the line, even near 1."
        ),
        habits.FINDINGS_NOT_LOGGED: _(
            "The line is an ordinary day. If every finding were logged, day 0 would stand far "
            "above it."
        ),
        habits.DATED_IN_BATCHES: _("Failures dated as they happen would follow the line."),
        habits.FAULTS_WITHOUT_PLACE: _("Repairs between inspections would rise along the line."),
    }.get(code, _("The bars are your records, and the line is what to compare them with."))
