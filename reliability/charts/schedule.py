"""The inspection minutes of each day of a plan."""

from collections.abc import Mapping
from datetime import date

from django.utils.translation import gettext as _

from reliability.charts import style
from reliability.charts.style import Chart
from reliability.scheduling.plans.calendar import Load


def daily_load(loads: Mapping[date, Load], capacity: float | None) -> Chart | None:
    if not loads:
        return None
    days = sorted(loads)
    traces: list[style.Json] = [
        {
            "type": "bar",
            "name": _("Planned"),
            "x": [day.isoformat() for day in days],
            "y": [loads[day].minutes for day in days],
            "marker": {"color": style.BLUE},
        }
    ]
    if capacity:
        level = [capacity] * len(days)
        traces.append(style.line(_("Capacity"), traces[0]["x"], level, style.RED, dash="dash"))
    return Chart(
        "load",
        _("Inspection minutes on each day"),
        _("The dashed line is the capacity.") if capacity else _("No capacity is stated."),
        style.figure(
            traces,
            style.axis(_("Day"), type="date"),
            style.axis(_("Minutes"), hoverformat=",.0f"),
        ),
    )
