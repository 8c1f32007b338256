"""Group reliability against the MTBF and the interval."""

from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart, Json
from reliability.results import GroupReliability

_COLOURS = (style.BLUE, style.ORANGE, style.PURPLE, style.GREY)
_DASHES = ("solid", "dash", "dot")
_SOLID_SYMBOLS = {"circle-open": "circle", "star": "diamond"}  # Plotly has no star in 3-D


def family(group: GroupReliability, advice_name: str) -> Chart:
    table = group["family"]
    lines = [
        style.line(
            wording.every(days),
            group["mtbf_days"],
            values,
            _COLOURS[place % len(_COLOURS)],
            dash=_DASHES[place % len(_DASHES)],
        )
        for place, (days, values) in enumerate(
            zip(table["interval_days"], table["reliability"], strict=True)
        )
    ]
    return Chart(
        f"family-{group['form']}",
        _("One curve for each interval"),
        _("Equipment that fails less often is further right. The marks are this type."),
        style.figure(
            [*lines, *(point for _days, point in _marks(group, advice_name))],
            style.days_axis(_("Average days between failures")),
            style.probability_axis(_("Group reliability")),
            hovermode="closest",
        ),
    )


def surface(group: GroupReliability, advice_name: str) -> Chart:
    hover = _(
        "%(x)s days between failures<br>Every %(y)s days<br>Reliability %(z)s<extra></extra>"
    ) % {
        "x": "%{x:.3~r}",
        "y": "%{y:.3~r}",
        "z": "%{z:.1%}",
    }
    sheet = {
        "type": "surface",
        "name": _("Group reliability"),
        "x": group["mtbf_days"],
        "y": group["surface"]["interval_days"],
        "z": group["surface"]["reliability"],
        "colorscale": [[0, "#eef4f9"], [1, style.BLUE]],
        "showscale": False,
        "opacity": 0.8,
        "hovertemplate": hover,
    }
    points = [
        {
            "type": "scatter3d",
            "mode": "markers",
            "name": point["name"],
            "x": point["x"],
            "y": [days],
            "z": point["y"],
            "marker": point["marker"]
            | {"size": 7, "symbol": _SOLID_SYMBOLS[point["marker"]["symbol"]]},
            "hovertemplate": hover,
        }
        for days, point in _marks(group, advice_name)
    ]
    scene = {
        "xaxis": {"title": {"text": _("Days between failures")}, "type": "log", "dtick": 1},
        "yaxis": {"title": {"text": _("Interval, days")}, "type": "log", "dtick": 1},
        "zaxis": {
            "title": {"text": _("Reliability")},
            "tickformat": ".0%",
            "tickvals": [0.25, 0.5, 0.75, 1],
        },
        "camera": {"eye": {"x": -1.5, "y": 1.7, "z": 0.9}, "center": {"z": -0.2}},
        "aspectmode": "cube",
        "dragmode": "turntable",
    }
    hidden = {"visible": False}
    return Chart(
        f"surface-{group['form']}",
        _("Every interval at once"),
        _("Drag to turn the surface. The marks are this type."),
        style.figure(
            [sheet, *points], hidden, hidden, scene=scene, hovermode="closest", showlegend=True
        ),
    )


def _marks(group: GroupReliability, advice_name: str) -> list[tuple[int, Json]]:
    looks = (
        (group["current"], _("Today"), style.RED, "circle-open", 18),
        (group["recommended"], advice_name, style.GREEN, "star", 14),
    )
    marks = []
    for point, name, colour, symbol, size in looks:
        if point:
            days, place = (
                point["interval_days"],
                (group["cautious_mtbf_days"], point["reliability"]),
            )
            label = f"{name}: {wording.days(days)}"
            marks.append((days, style.marker(label, *place, colour, symbol, size)))
    return marks
