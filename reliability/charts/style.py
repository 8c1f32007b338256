"""The look that all charts share."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from django.utils.translation import gettext as _

from reliability import wording

# From Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
GREY = "#566070"
_BAND = "rgba(0, 114, 178, 0.16)"

Json = dict[str, Any]
Numbers = Sequence[float | None]


@dataclass(frozen=True)
class Chart:
    """The page shows the title and caption as text, where they can wrap and be read aloud."""

    name: str
    title: str
    caption: str
    figure: Json

    @property
    def is_3d(self) -> bool:
        return "scene" in self.figure["layout"]


def as_text(text: str) -> str:
    """Plotly reads some HTML in its labels."""
    return escape(text, quote=False)


def axis(title: str, **options: Any) -> Json:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 13}},
        "automargin": True,
        "separatethousands": True,
        "exponentformat": "none",
        "ticklabelstandoff": 4,
        "gridcolor": "#e6e9ee",
        "zerolinecolor": "#c5cbd4",
        **options,
    }


def probability_axis(title: str = "") -> Json:
    return axis(title or _("Probability"), range=[0, 1.02], tickformat=".0%", hoverformat=".1%")


def days_axis(title: str) -> Json:
    """Logarithmic, with ticks that a calendar would suggest."""
    ticks = [0.1, 0.3, 1, 3, 7, 14, 30, 90, 365, 1000, 3650, 10_000, 100_000]
    labels = [f"{tick:,}" for tick in ticks]
    return axis(title, type="log", tickvals=ticks, ticktext=labels, hoverformat=".3~r")


def months_axis(months: int) -> Json:
    step = next((n for n in (1, 3, 6, 12) if months <= 8 * n), 60)
    return axis(_("Month"), type="date", tickformat="%b %Y", hoverformat="%b %Y", dtick=f"M{step}")


def limits_name(confidence: float) -> str:
    return _("%s limits") % wording.percent(confidence)


def figure(traces: list[Json], x: Json, y: Json, **layout: Any) -> Json:
    return {
        "data": traces,
        "layout": {
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#2a3140"},
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hovermode": "x unified",
            "dragmode": False,
            "xaxis": x,
            "yaxis": {"rangemode": "tozero", "hoverformat": ".3~r", **y},
            **layout,
        },
    }


def line(name: str, x: Sequence[Any], y: Numbers, colour: str = BLUE, **style: Any) -> Json:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(x),
        "y": list(y),
        "line": {"color": colour, "width": 2, **style},
    }


def band(
    name: str, x: Sequence[Any], lower: Numbers, upper: Numbers, shape: str = "linear"
) -> list[Json]:
    """Confidence limits. Put them before the line that they surround."""
    top, bottom = (line(name, x, y, width=0, shape=shape) for y in (upper, lower))
    return [
        top | {"showlegend": False, "legendgroup": name},
        bottom | {"fill": "tonexty", "fillcolor": _BAND, "legendgroup": name, "legendrank": 2000},
    ]


def estimates(name: str, x: Sequence[Any], rows: Sequence[Any], mode: str = "markers") -> Json:
    """Points with their limits, for rows as in `error_bars`."""
    values = [row["value"] if row else None for row in rows]
    return line(name, x, values) | {"mode": mode, "error_y": _error_bars(rows)}


def marker(
    name: str, x: float, y: float, colour: str = RED, symbol: str = "diamond", size: int = 12
) -> Json:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [x],
        "y": [y],
        "cliponaxis": False,
        "marker": {
            "color": colour,
            "size": size,
            "symbol": symbol,
            "line": {"width": 2, "color": colour},
        },
        "hoverlabel": {"namelength": -1},
    }


def _error_bars(rows: Sequence[Any], colour: str = GREY) -> Json:
    """For rows with `value`, `lower` and `upper`, or None."""
    return {
        "array": [row and row["upper"] - row["value"] for row in rows],
        "arrayminus": [row and row["value"] - row["lower"] for row in rows],
        "color": colour,
        "thickness": 1,
        "width": 2,
    }
