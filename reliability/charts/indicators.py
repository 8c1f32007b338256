"""An indicator's whole months: the page's chart, and a tile's small one."""

from dataclasses import dataclass
from itertools import groupby

from django.utils.translation import gettext as _

from reliability.advice.indicators.reading import Indicator, Reading, month_title
from reliability.advice.indicators.shapes import IndicatorMonth
from reliability.charts import style
from reliability.charts.style import Chart

_CHART_MONTHS, _TILE_MONTHS = 36, 25
# A tile's chart is drawn in a square of this side, which the page stretches.
_SIDE = 100
# A month with one failure has an upper limit of twenty times its distance, which would flatten
# all the rest. The axis stops at so many times the highest value.
_HEADROOM = 1.6

_Point = tuple[IndicatorMonth, Reading | None]


def monthly_chart(
    indicator: Indicator, months: list[IndicatorMonth], confidence: float
) -> Chart | None:
    every = _points(indicator, months)
    points = every[-_CHART_MONTHS:]
    if not any(reading for _month, reading in points):
        return None
    x = [month["month"] for month, _reading in points]
    earlier = ([None] * 12 + [reading for _month, reading in every])[: len(every)][-_CHART_MONTHS:]
    values = [_value(reading) for _month, reading in points]
    limited = [
        reading.estimate if reading and None not in reading.estimate.values() else None
        for _month, reading in points
    ]
    main = style.estimates(indicator.title, x, limited, "lines+markers")
    traces = [main | {"y": values, "showlegend": False, "zorder": 1}]
    if any(earlier):
        before = [_value(reading) for reading in earlier]
        traces.append(style.line(_("A year before"), x, before, style.GREY, dash="dot", width=1.5))
    if indicator.target is not None:
        name = _("Target: %s") % indicator.target_words
        traces.append(style.line(name, x, [indicator.target] * len(x), style.GREEN, dash="dash"))
    traces += _signs(points)
    low, high = _extent(indicator, points, [_value(reading) for reading in earlier])
    pad = (high - low) / 20
    formats = {"tickformat": ".3~p", "hoverformat": ".1%"} if indicator.is_share else {}
    return Chart(
        indicator.name,
        indicator.title,
        _("The bars are %s. Part months are not drawn.") % style.limits_name(confidence),
        style.figure(
            traces,
            style.months_axis(len(x)),
            style.axis(
                indicator.axis,
                range=[low and low - pad, high + pad],
                **formats,
            ),
            showlegend=True,
        ),
    )


def _signs(points: list[_Point]) -> list[style.Json]:
    """Unusual months, and those with only a lower limit."""
    kinds: dict[tuple[str, str, str], list[tuple[str, float]]] = {}
    for month, reading in points:
        if reading is None:
            continue
        if _value(reading) is None:
            kind = _("No failure: at least this"), style.BLUE, "triangle-up-open"
            kinds.setdefault(kind, []).append((month["month"], reading.estimate["lower"]))
        if reading.mark:
            look = (style.RED, "diamond") if reading.mark == "worse" else (style.GREEN, "star")
            kinds.setdefault((reading.mark_words, *look), []).append(
                (month["month"], _height(reading))
            )
    return [
        style.marker(name, 0, 0, colour, symbol)
        | {"x": [x for x, _y in own], "y": [y for _x, y in own], "zorder": 2}
        for (name, colour, symbol), own in kinds.items()
    ]


@dataclass(frozen=True)
class SmallChart:
    """SVG paths, and the first and last month."""

    band: str
    line: str
    target: str
    unusual: str
    first: str
    last: str


def small_chart(indicator: Indicator, months: list[IndicatorMonth]) -> SmallChart | None:
    points = _points(indicator, months)[-_TILE_MONTHS:]
    if sum(bool(reading) for _month, reading in points) < 2:
        return None
    low, high = _extent(indicator, points, [])

    def at(index: float, value: float) -> str:
        height = (min(max(value, low), high) - low) / (high - low)
        return f"{_SIDE * index / (len(points) - 1):.1f},{_SIDE * (1 - height):.1f}"

    band, line, unusual = [], [], []
    for _known, run in groupby(enumerate(points), lambda item: bool(item[1][1])):
        own = [(index, reading) for index, (_month, reading) in run if reading]
        if not own:
            continue
        tops = [at(index, _upper(reading, high)) for index, reading in own]
        bottoms = [at(index, _lower(reading)) for index, reading in reversed(own)]
        band.append(f"M{' '.join(tops + bottoms)}Z")
        unusual += [f"M{at(index, _height(reading))}h0" for index, reading in own if reading.mark]
        for has_value, part in groupby(own, lambda item: _value(item[1]) is not None):
            if has_value:
                line.append(f"M{' '.join(at(index, _height(one)) for index, one in part)}h0")
    target = "" if indicator.target is None else f"M{at(0, indicator.target)}H{_SIDE}"
    first, last = (month_title(points[end][0], "M Y") for end in (0, -1))
    return SmallChart("".join(band), "".join(line), target, "".join(unusual), first, last)


def _points(indicator: Indicator, months: list[IndicatorMonth]) -> list[_Point]:
    """From the first month with a figure to the last whole month."""
    points = [(month, None if month["part_month"] else indicator.read(month)) for month in months]
    known = [index for index, (_month, reading) in enumerate(points) if reading]
    whole = [index for index, month in enumerate(months) if not month["part_month"]]
    return points[known[0] : whole[-1] + 1] if known else []


def _extent(
    indicator: Indicator, points: list[_Point], others: list[float | None]
) -> tuple[float, float]:
    readings = [reading for _month, reading in points if reading]
    besides = [value for value in (*others, indicator.target) if value is not None]
    if indicator.is_share:
        low = min(*map(_lower, readings), *besides, 0.99)
        return low, max([*(_upper(reading, 1) for reading in readings), *besides, low + 0.01])
    most = _HEADROOM * max(map(_height, readings)) or max(_upper(one, 1) for one in readings)
    return 0, max([*(min(_upper(reading, most), most) for reading in readings), *besides])


def _value(reading: Reading | None) -> float | None:
    return reading.estimate["value"] if reading else None


def _height(reading: Reading) -> float:
    value = _value(reading)
    return float(reading.estimate["lower"] if value is None else value)


def _lower(reading: Reading) -> float:
    lower = reading.estimate["lower"]
    return float(_height(reading) if lower is None else lower)


def _upper(reading: Reading, unbounded: float) -> float:
    if _value(reading) is None:
        return unbounded
    return float(reading.estimate["upper"] or _height(reading))
