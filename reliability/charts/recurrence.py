"""Repeated failures: their mean number, the first four, and the bathtub curve."""

import numpy as np
from django.utils.translation import gettext as _

from reliability.charts import style
from reliability.charts.style import Chart
from reliability.studies.repairs.findings import NthFailure, Place, Point, PowerLaw

_LINES = (
    (style.BLUE, "solid"),
    (style.RED, "dash"),
    (style.GREEN, "dot"),
    (style.PURPLE, "dashdot"),
)


def mean_cumulative(
    points: list[Point], law: PowerLaw | None, confidence: float, age_title: str
) -> Chart:
    times, values, lower, upper = _from_zero(points)
    traces = [
        *style.band(style.limits_name(confidence), times, lower, upper, shape="hv"),
        style.line(_("Recorded"), times, values, shape="hv"),
    ]
    if law:
        fitted = [(time / law["scale"]) ** law["shape"] for time in times]
        traces.append(style.line(_("Smoothed trend"), times, fitted, style.RED, dash="dash"))
    return Chart(
        "mean-cumulative",
        _("Failures so far, for an average part"),
        _("A straight line is a steady rate. A line that bends upwards is getting worse."),
        style.figure(traces, style.axis(age_title, hoverformat=",.0f"), style.axis(_("Failures"))),
    )


def successive(failures: list[NthFailure], time_title: str) -> Chart:
    traces = []
    for nth in failures:
        colour, dash = _LINES[nth["number"] - 1]
        times, values, *_limits = _from_zero(nth["curve"])
        traces.append(style.line(nth_name(nth), times, values, colour, dash=dash, shape="hv"))
    return Chart(
        "successive-failures",
        _("The chance of each failure"),
        _("The further left a curve lies, the sooner that failure follows the one before."),
        style.figure(traces, style.axis(time_title, hoverformat=",.0f"), style.probability_axis()),
    )


def nth_name(nth: NthFailure) -> str:
    return (_("1st"), _("2nd"), _("3rd"), _("4th"))[nth["number"] - 1]


def bathtub(place: Place) -> Chart:
    stages = {
        "early_failures": (0.1, _("Early<br>failures")),
        "useful_life": (0.5, _("Useful<br>life")),
        "wear_out": (0.9, _("Wear-out")),
    }
    ages = np.linspace(0, 1, 51)
    rates = 0.25 + (2 * ages - 1) ** 6
    age = stages[place][0]
    here = style.marker(_("This equipment"), age, float(np.interp(age, ages, rates)), size=16)
    curve = style.line("", ages.tolist(), rates.tolist(), style.GREY) | {"showlegend": False}
    ticks, labels = zip(*stages.values(), strict=True)
    return Chart(
        "bathtub",
        _("Its place on the bathtub curve"),
        _("The curve is a sketch of a typical life. Only the marker comes from your records."),
        style.figure(
            [curve, here],
            style.axis(_("Age"), tickvals=ticks, ticktext=labels, showgrid=False, zeroline=False),
            style.axis(_("Failure rate"), showticklabels=False, showgrid=False),
            hovermode=False,
            showlegend=True,
        ),
    )


def _from_zero(points: list[Point]) -> list[list[float]]:
    rows = [(point["time"], point["value"], point["lower"], point["upper"]) for point in points]
    return [list(column) for column in zip((0.0,) * 4, *rows, strict=True)]
