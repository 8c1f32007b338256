"""Numbers in a calculator's sentences and charts. They are in the caller's own unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart, Json

_COLOURS = (style.BLUE, style.ORANGE, style.PURPLE, style.GREY, style.GREEN)
_DASHES = ("solid", "dash", "dot", "dashdot")
MOST_ROWS = 200


def figure(value: float | None, digits: int = 3) -> str:
    if value is None or not math.isfinite(value):
        return "–"
    if value and not 1e-6 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    shown = wording.rounded(value, digits)
    return shown.rstrip("0").rstrip(".") if "." in shown else shown


def chance(share: float) -> str:
    """Never rounded to a certainty either way."""
    if 0.999 < share < 0.9999999:
        return f"{100 * share:.{1 - math.floor(math.log10(100 - 100 * share))}f}".rstrip("0") + "%"
    return _("under 0.1%") if share < 0.001 else wording.chance(share)


def as_given(share: float) -> str:
    """A share that the caller chose, with all its digits."""
    return f"{100 * share:.12g}%"


def sentence(template: str, **values: Any) -> str:
    """Floats are rounded, and whole numbers are grouped."""
    return template % {name: _shown(each) for name, each in values.items()}


def _shown(value: Any) -> str:
    if isinstance(value, str | Promise):
        return str(value)
    return f"{value:,}" if type(value) is int else figure(value)


def curves(
    title: str,
    caption: str,
    axes: tuple[str | Json, str | Json],
    x: Any,
    lines: Mapping[str, Any],
    mark: tuple[float, float] | None = None,
    name: str = "curves",
) -> Chart:
    """Lines over the same `x`, with the answer marked."""
    traces = [
        style.line(label, x, y, colour, dash=dash)
        for (label, y), colour, dash in zip(lines.items(), cycle(_COLOURS), cycle(_DASHES))
    ]
    if mark:
        traces.append(style.marker(_("This answer"), *mark))
    across, up = (style.axis(each) if isinstance(each, str) else each for each in axes)
    drawn = style.figure(traces, {"hoverformat": ".3~r", **across}, up, showlegend=True)
    return Chart(name, title, caption, drawn)


def bars(
    title: str,
    caption: str,
    unit: str,
    names: Sequence[str],
    series: Mapping[str, Any],
    across: str = "",
) -> Chart:
    traces = [
        {
            "type": "bar",
            "name": label,
            "x": list(names),
            "y": list(values),
            "marker": {"color": colour, "pattern": {"shape": pattern}},
        }
        for (label, values), colour, pattern in zip(series.items(), _COLOURS, cycle(("", "/")))
    ]
    drawn = style.figure(traces, style.axis(across, type="category"), style.axis(unit))
    return Chart("bars", title, caption, drawn)


@dataclass(frozen=True)
class Table:
    title: str
    headers: list[str]
    rows: list[list[str]]
    rows_left_out: int


def facts(outputs: Mapping[str, Any], labels: Mapping[str, Any]) -> list[tuple[str, str]]:
    """An output with no label is left out, since another one shows it."""
    return [
        (labels[name], _text(value, labels))
        for name, value in outputs.items()
        if name in labels and value not in (None, []) and not _is_table(value)
    ]


def tables(outputs: Mapping[str, Any], labels: Mapping[str, Any]) -> list[Table]:
    return [
        Table(
            labels[name],
            [labels[key] for key in rows[0]],
            [[_text(cell, labels) for cell in row.values()] for row in rows[:MOST_ROWS]],
            max(len(rows) - MOST_ROWS, 0),
        )
        for name, rows in outputs.items()
        if _is_table(rows)
    ]


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _text(value: Any, labels: Mapping[str, Any]) -> str:
    match value:
        case int():
            return f"{value:,}"
        case str():
            return str(labels.get(value, value))
        case list():
            return "; ".join(_text(each, labels) for each in value)
        case {"lower": lower, "upper": upper} if len(value) == 2:
            if upper is None:
                return _("at least %s") % figure(lower)
            return _("%(lower)s to %(upper)s") % {"lower": figure(lower), "upper": figure(upper)}
        case dict():
            return "; ".join(f"{labels[key]}: {_text(each, labels)}" for key, each in value.items())
    if value and 1000 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    # A reliability just under 1 must not read as 1.
    return figure(value, 9 if value and 0.9995 < value < 1 else 4)
