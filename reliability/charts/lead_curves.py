"""P(t) and λ(t) as a type's page leads with them, with today's and the advised interval marked."""

from bisect import bisect_right

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.explaining import curve_captions
from reliability.advice.explaining.curve_reading import Reading
from reliability.charts import style
from reliability.charts.style import Chart, Json
from reliability.results import Band

# Where the axis of P(t) may start, so that a fall of a few in 100 can be seen.
_FLOORS = (0.95, 0.9, 0.75, 0.5, 0.0)
_LABEL_ROW = 19  # Pixels
# A step this narrow, and this many times higher than the rest, may run off the top of the chart.
_NARROW, _TOWERING = 0.03, 1.5


def draw(reading: Reading) -> list[Chart]:
    return [] if reading.is_empty else [_survival(reading), _hazard(reading)]


def _survival(reading: Reading) -> Chart:
    shown = bisect_right(reading.ages, reading.end)
    lowest = min(reading.survival["lower"][:shown])
    floor = next(each for each in _FLOORS if each <= lowest)
    y = style.probability_axis(_("Share with no line failure"))
    y |= {"range": [floor, 1 + (1 - floor) / 50], "rangemode": "normal"}
    return Chart(
        "survival",
        _("P(t): the chance of no line failure"),
        curve_captions.survival_caption(reading),
        _figure(reading, reading.ages, reading.survival, y),
    )


def _hazard(reading: Reading) -> Chart:
    steps, caption = reading.steps, curve_captions.hazard_caption(reading)
    rates = [step.rate for step in (*steps, steps[-1])]
    band: Band = {
        "value": [rate["value"] for rate in rates],
        "lower": [rate["lower"] for rate in rates],
        "upper": [rate["upper"] for rate in rates],
    }
    top = max(band["upper"])
    if len(steps) > 1 and steps[0].end < _NARROW * reading.end:
        rest = max(band["upper"][1:])
        if band["value"][0] > _TOWERING * rest:
            top = _TOWERING * rest
            caption += " " + _(
                "The first step, at %s, is too high for the chart."
            ) % wording.rounded(band["value"][0])
    y = style.axis(capfirst(curve_captions.rate_unit(reading)) or "", range=[0, 1.05 * top])
    edges = [*(step.start for step in steps), steps[-1].end]
    return Chart("hazard", _("λ(t): the failure rate"), caption, _figure(reading, edges, band, y))


def _figure(reading: Reading, ages: list[float], band: Band, y: Json) -> Json:
    name, shape, dash = (
        (_("Recorded"), "hv", "solid") if reading.clock else (_("If steady"), "linear", "dash")
    )
    limits = style.limits_name(reading.confidence)
    traces = [
        *style.band(limits, ages, band["lower"], band["upper"], shape),
        style.line(name, ages, band["value"], shape=shape, dash=dash),
    ]
    title = {
        ("repair", "days"): _("Days in service since a repair"),
        ("repair", "km"): _("Km since a repair"),
        ("inspection", "days"): _("Days in service since an inspection"),
        ("inspection", "km"): _("Km since an inspection"),
    }[reading.start, reading.unit]
    x = style.axis(title, range=[0, reading.end], hoverformat=",.3~r")
    margin = {"l": 10, "r": 10, "t": 8 + _LABEL_ROW * len(reading.intervals), "b": 10}
    return style.figure(traces, x, y, showlegend=False, margin=margin, **_marks(reading))


def _marks(reading: Reading) -> Json:
    """Flags above the plot. Each has a row of its own, so they cannot collide at any width."""
    marks, lines, labels = reading.intervals, [], []
    # The flags fly towards the middle, and the lower one away from the taller pole.
    fly_left = bool(marks) and marks[0].at > reading.end / 2
    for row, mark in enumerate(marks if fly_left else reversed(marks)):
        colour, dash = ("#00694d", "solid") if mark.is_advised else (style.GREY, "dot")
        line = {"color": colour, "width": 2, "dash": dash}
        pole = {"type": "line", "x0": mark.at, "x1": mark.at, "yref": "paper", "line": line}
        above = {"ysizemode": "pixel", "yanchor": 1, "y0": 0, "y1": _LABEL_ROW * (row + 1)}
        lines += [pole | {"y0": 0, "y1": 1}, pole | above]
        labels.append(
            {
                "text": f"{mark.name}: {reading.length(mark.at)}",
                "x": mark.at,
                "xanchor": "right" if mark.at > reading.end / 2 else "left",
                "xshift": -3 if mark.at > reading.end / 2 else 3,
                "y": 1,
                "yref": "paper",
                "yanchor": "bottom",
                "yshift": _LABEL_ROW * row,
                "showarrow": False,
                "borderpad": 0,
                "borderwidth": 0,
                "bgcolor": "white",
                "font": {"color": colour, "size": 12, "weight": 600},
            }
        )
    return {"shapes": lines, "annotations": labels}
